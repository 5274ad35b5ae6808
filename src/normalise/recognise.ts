import { remembering } from '../model/remember.js';
import type { ContentMarks, Scope, Span } from '../model/span.js';
import { type Dialect, FIELDS, type KeyPattern } from './dialect.js';
import { createNarrower, type Sources } from './shapes.js';
import { everywhere } from './sources.js';

/** The dialects that a span wears, merged. */
export interface Reading extends ContentMarks {
  dialects: Dialect[];
  sources: Sources;
}

/** Senders choose the combinations, so what is remembered of them is bounded. */
const MOST_READINGS = 1000;

function matchesAny(patterns: KeyPattern[] = [], key: string): boolean {
  return patterns.some((pattern) => {
    if (typeof pattern !== 'string') return pattern.test(key);
    return pattern.endsWith('*') ? key.startsWith(pattern.slice(0, -1)) : key === pattern;
  });
}

function merge(worn: Dialect[], all: Dialect[]): Reading {
  const content = [
    ...all.flatMap((dialect) => dialect.content ?? []),
    ...worn.flatMap((dialect) => dialect.plainContent ?? []),
  ];
  const vectors = all.flatMap((dialect) => dialect.vectors ?? []);
  const contentEvents = all.flatMap((dialect) => dialect.contentEvents ?? []);
  const sources = FIELDS.map((field) => [field, worn.flatMap((dialect) => dialect[field] ?? [])]);
  return {
    dialects: worn,
    sources: Object.fromEntries(sources) as Sources,
    holdingOf: remembering((key: string) => {
      if (matchesAny(vectors, key)) return 'vector';
      return matchesAny(content, key) ? 'content' : 'metadata';
    }),
    isContentEvent: (name) => matchesAny(contentEvents, name),
  };
}

/** Finds the dialects that a span wears. They are kept as bits, so that each combination is merged once. */
export function createRecogniser(dialects: Dialect[]): (span: Span) => Reading {
  const optional = dialects.filter(({ origin }) => origin !== everywhere);
  if (optional.length > 32) throw new Error('There are more dialects than bits to hold them.');
  const bitsWhere = (test: (dialect: Dialect) => boolean | undefined) =>
    optional.reduce((bits, dialect, index) => (test(dialect) ? bits | (1 << index) : bits), 0);
  const bitsOfKey = remembering((key: string) => bitsWhere((dialect) => matchesAny(dialect.markers, key)));
  const readings = new Map<number, Reading>();
  function readingOf(bits: number): Reading {
    const known = readings.get(bits);
    if (known) return known;
    if (readings.size >= MOST_READINGS) readings.clear();
    const worn = dialects.filter((each) => !optional.includes(each) || bits & (1 << optional.indexOf(each)));
    const reading = merge(worn, dialects);
    readings.set(bits, reading);
    return reading;
  }
  const tests = optional.flatMap(({ wornBy }, index) => (wornBy ? [{ wornBy, bit: 1 << index }] : []));
  // A Scope object belongs to one resource.
  const bitsOfScope = new WeakMap<Scope, number>();

  const narrow = createNarrower(dialects);
  const repairing = bitsWhere((dialect) => dialect.repair !== undefined);

  return (span) => {
    let bits = bitsOfScope.get(span.scope);
    if (bits === undefined) {
      bits = bitsWhere((dialect) => dialect.origin?.(span.scope, span.resource));
      bitsOfScope.set(span.scope, bits);
    }
    for (const key of span.attributes.keys()) bits |= bitsOfKey(key);
    for (const { wornBy, bit } of tests) if (wornBy(span)) bits |= bit;
    const reading = readingOf(bits);
    // A repair may yet add attributes.
    if (bits & repairing) return reading;
    const { dialects: worn, sources, holdingOf, isContentEvent } = reading;
    return { dialects: worn, sources: narrow(sources, span), holdingOf, isContentEvent };
  };
}
