import type { Scope, Span } from '../model/span.js';
import { type Dialect, FIELDS, type Field, type KeyPattern, type Source } from './dialect.js';

/** The dialects that a span wears, merged. */
export interface Reading {
  dialects: Dialect[];
  sources: Record<Field, Source[]>;
  isContent(key: string): boolean;
  isContentEvent(name: string): boolean;
}

/** Senders choose the keys, so what is remembered about them is bounded. */
const MAX_REMEMBERED = 5000;
const MAX_REMEMBERED_KEY_LENGTH = 200;

function remembering<Key extends string | number, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    let result = results.get(key);
    if (result === undefined) {
      result = compute(key);
      if (results.size >= MAX_REMEMBERED) results.clear();
      if (String(key).length <= MAX_REMEMBERED_KEY_LENGTH) results.set(key, result);
    }
    return result;
  };
}

function matchesAny(patterns: KeyPattern[] = [], key: string): boolean {
  return patterns.some((pattern) => (pattern.endsWith('*') ? key.startsWith(pattern.slice(0, -1)) : key === pattern));
}

function merge(worn: Dialect[], all: Dialect[]): Reading {
  const content = [
    ...all.flatMap((dialect) => dialect.content ?? []),
    ...worn.flatMap((dialect) => dialect.plainContent ?? []),
  ];
  const contentEvents = all.flatMap((dialect) => dialect.contentEvents ?? []);
  const sources = FIELDS.map((field) => [field, worn.flatMap((dialect) => dialect[field] ?? [])]);
  return {
    dialects: worn,
    sources: Object.fromEntries(sources) as Record<Field, Source[]>,
    isContent: remembering((key: string) => matchesAny(content, key)),
    isContentEvent: (name) => matchesAny(contentEvents, name),
  };
}

/** Finds the dialects that a span wears. They are kept as bits, so that each combination is merged once. */
export function createRecogniser(dialects: Dialect[]): (span: Span) => Reading {
  if (dialects.length > 31) throw new Error('There are more dialects than bits to hold them.');
  const bitsWhere = (test: (dialect: Dialect) => boolean | undefined) =>
    dialects.reduce((bits, dialect, index) => (test(dialect) ? bits | (1 << index) : bits), 0);
  const bitsOfKey = remembering((key: string) => bitsWhere((dialect) => matchesAny(dialect.markers, key)));
  const readingOf = remembering((bits: number) =>
    merge(
      dialects.filter((_, index) => bits & (1 << index)),
      dialects,
    ),
  );
  // A Scope object belongs to one resource.
  const bitsOfScope = new WeakMap<Scope, number>();

  return (span) => {
    let bits = bitsOfScope.get(span.scope);
    if (bits === undefined) {
      bits = bitsWhere((dialect) => dialect.origin?.(span.scope, span.resource));
      bitsOfScope.set(span.scope, bits);
    }
    for (const key of span.attributes.keys()) bits |= bitsOfKey(key);
    return readingOf(bits);
  };
}
