import type { Resource, Scope, SpanType } from '../model/span.js';
import { dig, type SpanView } from './span-view.js';

/** Where a value may be: an attribute's name, or a function that finds it. */
export type Source = string | ((view: SpanView) => unknown);

/** An attribute's name, or with a final `*` the start of one. */
export type KeyPattern = string;

export const FIELDS = [
  'spanType',
  'provider',
  'model',
  'requestModel',
  'responseId',
  'finishReason',
  'toolName',
  'toolCallId',
  'agentId',
  'userId',
  'sessionKey',
  'runId',
  'channel',
  'inputTokens',
  'outputTokens',
  'totalTokens',
  'cacheReadTokens',
  'cacheWriteTokens',
  'cacheWrite1hTokens',
  'thinkingTokens',
  /** In US dollars. */
  'cost',
  /** A cost that the sender states on purpose, or knows better: it outranks the catalogue. */
  'trustedCost',
  'systemInstructions',
  'input',
  'output',
] as const;
export type Field = (typeof FIELDS)[number];

/** A call's counts as they were sent. One that was not sent is 0. */
export interface SentCounts {
  view: SpanView;
  /** Empty when unknown. */
  provider: string;
  model: string;
  input: number;
  output: number;
  /** Reads and writes together. */
  cache: number;
  thinking: number;
  total: number;
}

/**
 * How one instrumentation spells things. Each field lists its sources, best first. A span may wear several
 * dialects; for each field and each question, the first in the list of dialects that has an answer gives it.
 */
export interface Dialect extends Partial<Record<Field, Source[]>> {
  name: string;
  /** A span wears the dialect if it has one of these attributes, */
  markers?: KeyPattern[];
  /** or if it comes from here. */
  origin?(scope: Scope, resource: Resource): boolean;
  /** Undefined leaves the question to the next dialect. */
  inputExcludesCache?(counts: SentCounts): boolean | undefined;
  outputExcludesThinking?(counts: SentCounts): boolean | undefined;
  /** Attributes that hold content. They leave every span and span event, whether or not it wears the dialect. */
  content?: KeyPattern[];
  /** The same for names so plain that they mean content only where the dialect is worn. */
  plainContent?: KeyPattern[];
  /** Span events whose attributes are all content. */
  contentEvents?: KeyPattern[];
  /** Mends what the emitter gets wrong, before anything is read. */
  repair?(view: SpanView): void;
}

export const everywhere = (): boolean => true;

/** A value inside an attribute that holds JSON. */
export function inJson(key: string, ...path: (string | number)[]): Source {
  return (view) => dig(view.json(key), ...path);
}

/** Structure that was flattened into numbered attributes. */
export function flattened(prefix: string): Source {
  return (view) => view.unflatten(prefix);
}

export function onResource(key: string): Source {
  return (view) => view.span.resource.attributes.get(key);
}

/** An attribute of the latest span event of this name that has it. */
export function onEvent(name: string, key: string): Source {
  return (view) =>
    view.span.events.findLast((event) => event.name === name && event.attributes.has(key))?.attributes.get(key);
}

export function readSource(source: Source, view: SpanView): unknown {
  return typeof source === 'string' ? view.get(source) : source(view);
}

/** The span type that a value stands for, in any letter case. `otherwise` is for values that the table lacks. */
export function typeFrom(source: Source, types: Record<string, SpanType>, otherwise?: SpanType): Source {
  const table = new Map(Object.entries(types).map(([name, type]) => [name.toLowerCase(), type]));
  return (view) => {
    const value = readSource(source, view);
    return typeof value === 'string' ? (table.get(value.toLowerCase()) ?? otherwise) : undefined;
  };
}

/** The first source that `convert` accepts. */
export function firstOf<Result>(
  sources: Source[],
  view: SpanView,
  convert: (found: unknown) => Result | undefined,
): Result | undefined {
  for (const source of sources) {
    const found = readSource(source, view);
    const result = found === undefined || found === null ? undefined : convert(found);
    if (result !== undefined) return result;
  }
  return undefined;
}
