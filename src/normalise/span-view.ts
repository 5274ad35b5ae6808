import type { Span } from '../model/span.js';
import { storableText } from '../model/text.js';
import { isJsonObject, type Json, type JsonObject, type Value, valueToJson } from '../model/value.js';

/** Follows keys and indexes into JSON, through own properties only. */
export function dig(json: Json | undefined, ...path: (string | number)[]): Json | undefined {
  let found = json;
  for (const step of path) {
    if (typeof found !== 'object' || found === null || !Object.hasOwn(found, step)) return undefined;
    found = (found as JsonObject)[step];
  }
  return found;
}

/** The JSON inside a string, or the string itself where it holds none. */
export function parseEmbedded(text: string): Json {
  if (!/^\s*[[{"]/.test(text)) return text;
  try {
    return JSON.parse(text) as Json;
  } catch {
    return text;
  }
}

/** A value as JSON, whether it was sent as structure, as text or as the bytes of text. */
export function embeddedJson(value: Value): Json {
  if (value instanceof Uint8Array) return parseEmbedded(Buffer.from(value).toString());
  return typeof value === 'string' ? parseEmbedded(value) : valueToJson(value);
}

/** Short text for a field. JSON escapes can spell a NUL or half a pair, so this cleans as the wire reader does. */
export function asText(found: unknown): string | undefined {
  if (typeof found === 'string') return storableText(found) || undefined;
  if (typeof found === 'number' || typeof found === 'bigint') return String(found);
  return Array.isArray(found) && !Array.isArray(found[0]) ? asText(found[0]) : undefined;
}

/** A number that is finite and not negative, in any type that senders use for one. */
export function asAmount(found: unknown): number | undefined {
  const numeric =
    typeof found === 'number' || typeof found === 'bigint' || (typeof found === 'string' && /\d/.test(found));
  const amount = numeric ? Number(found) : Number.NaN;
  return amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount + 0 : undefined;
}

export function asCount(found: unknown): number | undefined {
  const amount = asAmount(found);
  return amount === undefined ? undefined : Math.round(amount);
}

const MAX_FLATTENED_DEPTH = 12;

/** Objects whose keys are all indexes become arrays. */
function withArrays(json: Json): Json {
  if (!isJsonObject(json)) return json;
  const entries = Object.entries(json).map(([key, value]) => [key, withArrays(value)] as const);
  const isList = entries.length > 0 && entries.every(([key]) => /^\d+$/.test(key));
  return isList ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}

/** A span as a dialect reads it. */
export class SpanView {
  private readonly parsed: { key: string; json: Json }[] = [];

  constructor(readonly span: Span) {}

  get(key: string): Value | undefined {
    return this.span.attributes.get(key) ?? undefined;
  }

  text(key: string): string | undefined {
    return asText(this.get(key));
  }

  count(key: string): number | undefined {
    return asCount(this.get(key));
  }

  /** An attribute as JSON, whether it was sent as structure or as text. */
  json(key: string): Json | undefined {
    const value = this.get(key);
    if (value === undefined) return undefined;
    if (typeof value !== 'string') return embeddedJson(value);
    for (const known of this.parsed) if (known.key === key) return known.json;
    const json = parseEmbedded(value);
    this.parsed.push({ key, json });
    return json;
  }

  /** Rebuilds what was flattened into keys such as `prefix.0.message.role`. */
  unflatten(prefix: string): Json | undefined {
    let tree: JsonObject | undefined;
    for (const [key, value] of this.span.attributes) {
      if (key[prefix.length] !== '.' || !key.startsWith(prefix)) continue;
      const path = key.slice(prefix.length + 1).split('.', MAX_FLATTENED_DEPTH);
      const leaf = path.pop() ?? '';
      tree ??= Object.create(null) as JsonObject;
      let node = tree;
      for (const step of path) {
        const child = node[step];
        const branch = isJsonObject(child) ? child : (Object.create(null) as JsonObject);
        node[step] = branch;
        node = branch;
      }
      node[leaf] = valueToJson(value);
    }
    return tree && withArrays(tree);
  }
}
