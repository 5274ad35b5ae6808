import { remembering } from '../model/remember.js';
import type { ContentMarks, Scope, Span } from '../model/span.js';
import { type Dialect, FIELDS, type KeyPattern } from './dialect.js';
import { createNarrower, type Sources } from './shapes.js';

/** The dialects that a span wears, merged. */
export interface Reading extends ContentMarks {
  dialects: Dialect[];
  sources: Sources;
}

/** Some dialects, and the combinations that one more makes of them. */
interface Combination {
  reading: Reading;
  isRepairing: boolean;
  plus: Map<Dialect, Combination>;
}

/** Senders choose the combinations, so what is remembered of them is bounded. */
const MOST_COMBINATIONS = 1000;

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

/** Finds the dialects that a span wears. Each combination of them is merged once. */
export function createRecogniser(dialects: Dialect[]): (span: Span) => Reading {
  const combinations = new Map<string, Combination>();
  function combinationOf(worn: Dialect[]): Combination {
    const key = worn.map((dialect) => dialects.indexOf(dialect)).join();
    const isRepairing = worn.some(({ repair }) => repair);
    const combination = combinations.get(key) ?? { reading: merge(worn, dialects), isRepairing, plus: new Map() };
    combinations.set(key, combination);
    return combination;
  }
  function add(to: Combination, dialect: Dialect): Combination {
    const known = to.plus.get(dialect);
    if (known) return known;
    const next = combinationOf(dialects.filter((each) => each === dialect || to.reading.dialects.includes(each)));
    to.plus.set(dialect, next);
    return next;
  }
  const markedBy = remembering((key: string) => dialects.filter(({ markers }) => matchesAny(markers, key)));
  const tested = dialects.filter(({ wornBy }) => wornBy);
  // A Scope object belongs to one resource.
  let byScope = new WeakMap<Scope, Combination>();
  const narrow = createNarrower(dialects);

  return (span) => {
    if (combinations.size >= MOST_COMBINATIONS) {
      combinations.clear();
      byScope = new WeakMap();
    }
    let found = byScope.get(span.scope);
    if (!found) {
      found = combinationOf(dialects.filter((dialect) => dialect.origin?.(span.scope, span.resource)));
      byScope.set(span.scope, found);
    }
    for (const key of span.attributes.keys()) for (const dialect of markedBy(key)) found = add(found, dialect);
    for (const dialect of tested) if (dialect.wornBy?.(span)) found = add(found, dialect);
    // A repair may yet add attributes.
    if (found.isRepairing) return found.reading;
    const { dialects: worn, sources, holdingOf, isContentEvent } = found.reading;
    return { dialects: worn, sources: narrow(sources, span), holdingOf, isContentEvent };
  };
}
