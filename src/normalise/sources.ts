// The ways in which a dialect says where a value is.

import type { Resource, SpanType } from '../model/span.js';
import { quoteBareValues } from '../wire/json-to-protobuf.js';
import type { Finder, Source } from './dialect.js';
import { asAmount, dig, parseEmbedded, type SpanView } from './span-view.js';

export const everywhere = (): boolean => true;

export const serviceOf = (resource: Resource): string => {
  const name = resource.attributes.get('service.name');
  return typeof name === 'string' ? name : '';
};

export function readSource(source: Source, view: SpanView): unknown {
  return typeof source === 'string' ? view.get(source) : source(view);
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

export const under = (prefix: string, ...names: string[]): string[] => names.map((name) => `${prefix}.${name}`);

export const usage = (...names: string[]): string[] => under('gen_ai.usage', ...names);

export const spanName: Source = (view) => view.span.name;

/** A value inside an attribute that holds JSON. */
export function inJson(key: string, ...path: (string | number)[]): Finder {
  return (view) => dig(view.json(key), ...path);
}

/** The same for an id, which may be a number of 64 bits that the first reading has rounded. */
export function idInJson(key: string, name: string): Finder {
  return (view) => {
    const id = dig(view.json(key), name);
    const isRounded = typeof id === 'number' && !Number.isSafeInteger(id);
    return isRounded ? (dig(parseEmbedded(quoteBareValues(view.text(key) ?? '')), name) ?? id) : id;
  };
}

const FINISH_REASON_PATHS = [
  [0, 'finish_reason'],
  ['choices', 0, 'finish_reason'],
  ['candidates', 0, 'finish_reason'],
  ['stop_reason'],
  ['stopReason'],
  ['generations', 0, 0, 'generation_info', 'finish_reason'],
];

/** Where the providers' replies say why they ended, for a model call that records its reply under `key`. */
export function finishReasonsIn(key: string): Source[] {
  return FINISH_REASON_PATHS.map((path) => when((view) => view.span.type === 'llm_call', inJson(key, ...path)));
}

/** A number inside an attribute that holds JSON, or a dict as Python prints it. */
export function inDict(key: string, ...path: string[]): Finder {
  // A printed dict may hold objects that no parser reads, so the number is found by its own name.
  const printed = new RegExp(`[ ({,]'?${path.at(-1)}'?(?:: ?|=)(\\d+)`);
  return (view) => {
    const json = view.json(key);
    return typeof json === 'string' ? printed.exec(json)?.[1] : dig(json, ...path);
  };
}

/** Structure that was flattened into numbered attributes. */
export function flattened(prefix: string): Source {
  return (view) => view.unflatten(prefix);
}

export function onResource(key: string): Source {
  return Object.assign((view: SpanView) => view.span.resource.attributes.get(key), { resourceKey: key });
}

/** An attribute of the latest span event that has it, and this name if one is given. */
export function onEvent(key: string, name?: string): Source {
  return ({ span: { events } }) =>
    events.length === 0
      ? undefined
      : events.findLast((event) => (!name || event.name === name) && event.attributes.has(key))?.attributes.get(key);
}

export const onSpanOrEvent = (...keys: string[]): Source[] => keys.flatMap((key) => [key, onEvent(key)]);

export function when(test: (view: SpanView) => unknown, source: Source): Source {
  return (view) => (test(view) ? readSource(source, view) : undefined);
}

/** Whether an attribute is one of these words, in any letter case and with or without JSON's quotes. */
export function isOneOf(key: string, ...words: string[]): (view: SpanView) => true | undefined {
  return (view) => {
    const value = view.json(key);
    return (typeof value === 'string' && words.includes(value.toLowerCase())) || undefined;
  };
}

/** The sum of those amounts that are there. */
export function sumOf(...sources: Source[]): Source {
  return (view) => {
    let sum: number | undefined;
    for (const source of sources) {
      const amount = asAmount(readSource(source, view));
      if (amount !== undefined) sum = (sum ?? 0) + amount;
    }
    return sum;
  };
}

/** Text that is known to be the reply itself, even where it looks like JSON. */
export function reply(source: Source): Source {
  return (view) => {
    const text = readSource(source, view);
    return typeof text === 'string' && text ? { role: 'assistant', content: text } : undefined;
  };
}

/** An attribute's list of JSON texts, each parsed. */
export function eachParsed(key: string): Source {
  return (view) => {
    const list = view.json(key);
    return Array.isArray(list) ? list.map((item) => (typeof item === 'string' ? parseEmbedded(item) : item)) : list;
  };
}

/** The span type that a value stands for, in any letter case. `otherwise` is for values that the table lacks. */
export function typeFrom(source: Source, types: Record<string, SpanType>, otherwise?: SpanType): Source {
  const table = new Map(Object.entries(types).map(([name, type]) => [name.toLowerCase(), type]));
  return (view) => {
    const value = readSource(source, view);
    return typeof value === 'string' && value ? (table.get(value.toLowerCase()) ?? otherwise) : undefined;
  };
}
