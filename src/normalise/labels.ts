// Finds the user's labels among attributes.
import type { Attributes, Json } from '../model/value.js';
import { quoteBareValues } from '../wire/json-to-protobuf.js';
import { asText, dig, embeddedJson } from './span-view.js';

/** Under which frameworks keep their user's metadata, as JSON or as a key for each entry. */
const METADATA = [
  'metadata',
  'langfuse.observation.metadata',
  'langfuse.trace.metadata',
  'langsmith.metadata',
  'ai.telemetry.metadata',
  'traceloop.association.properties',
  'mastra.metadata',
  'logfire.metadata',
];

export interface FoundLabel {
  name: string;
  /** The attribute, and the keys that lead from there to the value. */
  path: string[];
  value: string;
}

interface Place {
  name: string;
  /** Lower is better. */
  rank: number;
  /** The key inside the attribute's JSON, if the attribute is not the value itself. */
  inner: string | undefined;
}

/** A dot may be part of a key or lead into an object, so each way to cut a key in two is tried, the longest first. */
function cuts(key: string): [head: string, rest: string | undefined][] {
  const steps = key.split('.');
  return steps.map((_, index) => [
    steps.slice(0, steps.length - index).join('.'),
    index === 0 ? undefined : steps.slice(-index).join('.'),
  ]);
}

function valueAt(json: Json | undefined, key: string | undefined): Omit<FoundLabel, 'name'> | undefined {
  if (json === undefined || json === null) return undefined;
  if (key === undefined) {
    const value = typeof json === 'boolean' ? String(json) : asText(json);
    return value === undefined ? undefined : { path: [], value };
  }
  for (const [head, rest] of cuts(key)) {
    const found = valueAt(dig(json, head), rest);
    if (found) return { path: [head, ...found.path], value: found.value };
  }
  return undefined;
}

/** `keysOf` gives each label's keys, best first. A key is looked for as it is written, and then in metadata. */
export function createLabelFinder(keysOf: Record<string, string[]>): (attributes: Attributes) => FoundLabel[] {
  const places = new Map<string, Place[]>();
  for (const [name, keys] of Object.entries(keysOf)) {
    const spellings = keys.flatMap((key) => [key, ...METADATA.map((at) => `${at}.${key.replace(/^metadata\./, '')}`)]);
    for (const [rank, [attribute, inner]] of Array.from(new Set(spellings)).flatMap(cuts).entries()) {
      places.set(attribute, [...(places.get(attribute) ?? []), { name, rank, inner }]);
    }
  }
  return (attributes) => {
    const best = new Map<string, FoundLabel & { rank: number }>();
    for (const [attribute, value] of attributes) {
      const here = places.get(attribute);
      if (!here) continue;
      const json = embeddedJson(typeof value === 'string' ? quoteBareValues(value) : value);
      for (const { name, rank, inner } of here) {
        const found = rank < (best.get(name)?.rank ?? Infinity) && valueAt(json, inner);
        if (found) best.set(name, { name, rank, path: [attribute, ...found.path], value: found.value });
      }
    }
    return Array.from(best.values());
  };
}
