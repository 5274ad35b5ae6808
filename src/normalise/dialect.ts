import type { Billing, Caveat } from '../model/billing.js';
import { IDENTITIES } from '../model/dimensions.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { TOKENS } from '../model/usage.js';
import type { SpanView } from './span-view.js';

/** Where a value may be: an attribute's name, or a function that finds it. */
export type Source = string | Finder;

export interface Finder {
  (view: SpanView): unknown;
  /** Set where it finds nothing unless the resource has this attribute. */
  resourceKey?: string;
}

/** An attribute's name, the start of one with a final `*`, or a test such as an expression. */
export type KeyPattern = string | Pick<RegExp, 'test'>;

export const FIELDS = [
  'spanType',
  'provider',
  'model',
  'requestModel',
  'responseId',
  'finishReason',
  'toolName',
  'toolCallId',
  ...IDENTITIES.map(({ field }) => field),
  ...TOKENS.map(({ kind }) => `${kind}Tokens` as const),
  /** With the one-hour writes, it stands in for a count of all writes. */
  'cacheWrite5mTokens',
  'totalTokens',
  /** Of a model call: the time to its first token. */
  'ttftMs',
  /** In US dollars. */
  'cost',
  /** A cost that the sender states on purpose, or knows better: it outranks the catalogue. */
  'trustedCost',
  /** The one that served. */
  'serviceTier',
  'requestedTier',
  'speed',
  'region',
  /** A host name or URL that the call went to. */
  'host',
  /** The request's parameters, as JSON. */
  'parameters',
  /** The provider's reply or its usage, as JSON or as Python prints it, in any framework's wrapping. All are read. */
  'reply',
  /** For an outcome that the OTLP status does not show. */
  'status',
  'error',
  /** True where the output is made of prompts or documents, as a template's or a retriever's is. */
  'echoesInput',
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
  /** if it comes from here, */
  origin?(scope: Scope, resource: Resource): boolean;
  /** or if it passes this test, which runs on every span and must be cheap. */
  wornBy?(span: Span): boolean;
  /** True where this dialect's counts need no conversion, and no other's are to be read. */
  countsAreFinal?(view: SpanView): boolean;
  /** Undefined leaves the question to the next dialect. */
  inputExcludesCache?(counts: SentCounts): boolean | undefined;
  outputExcludesThinking?(counts: SentCounts): boolean | undefined;
  /** Quantities beyond the token keys, by the catalogue's names. */
  units?(view: SpanView): Record<string, unknown>;
  /** What the emitter leaves in doubt about a model call whose usage has been read. */
  caveats?(span: Span): (Caveat | false)[];
  /** Facts of the bill that beat those read elsewhere. */
  billing?(view: SpanView): Partial<Record<keyof Billing, unknown>> | undefined;
  /** Attributes that hold content. They leave every span in either capture mode, whether or not it wears the dialect. */
  content?: KeyPattern[];
  /** The same for names so plain that they mean content only where the dialect is worn. */
  plainContent?: KeyPattern[];
  /** Embedding vectors, which are not even withheld. */
  vectors?: KeyPattern[];
  /** Span events whose attributes are all content. */
  contentEvents?: KeyPattern[];
  /** Mends what the emitter gets wrong, before anything is read. */
  repair?(view: SpanView): void;
}
