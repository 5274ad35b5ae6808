import type { Attributed } from '../../model/span.js';
import {
  type Attributes,
  attributesToJson,
  fitsJsonNumber,
  type Json,
  type JsonObject,
  type Value,
} from '../../model/value.js';

/**
 * Attributes are stored as plain JSON, which is what SQL users want. JSON cannot tell 1.0 from 1, or bytes, NaN and
 * huge integers from strings, so those values' types are noted beside it, by key or index.
 */
export type TypeNote = 'int' | 'double' | 'bytes' | TypeNotes;
export type TypeNotes = { [key: string]: TypeNote };

function noteOf(value: Value): TypeNote | undefined {
  if (typeof value === 'bigint') return fitsJsonNumber(value) ? undefined : 'int';
  if (typeof value === 'number') return Number.isInteger(value) || !Number.isFinite(value) ? 'double' : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  return value instanceof Uint8Array ? 'bytes' : typeNotes(value);
}

export function typeNotes(values: Attributes | Value[]): TypeNotes | undefined {
  let notes: [string | number, TypeNote][] | undefined;
  values.forEach((value: Value, key: string | number) => {
    const note = noteOf(value);
    if (!note) return;
    notes ??= [];
    notes.push([key, note]);
  });
  return notes && Object.fromEntries(notes);
}

function restoreValue(json: Json, note: TypeNote | undefined): Value {
  if (note === 'int') return BigInt(String(json));
  if (note === 'double') return Number(json);
  if (note === 'bytes') return Buffer.from(String(json), 'base64');
  if (typeof json === 'number') return Number.isInteger(json) ? BigInt(json) : json;
  if (typeof json !== 'object' || json === null) return json;
  return Array.isArray(json)
    ? json.map((item, index) => restoreValue(item, note?.[index]))
    : restoreAttributes(json, note);
}

export function restoreAttributes(json: JsonObject, notes: TypeNotes = {}): Attributes {
  const noteFor = (key: string) => (Object.hasOwn(notes, key) ? notes[key] : undefined);
  return new Map(Object.entries(json).map(([key, value]) => [key, restoreValue(value, noteFor(key))]));
}

/** The attributes of a resource, scope, event or link, inside its JSON column. */
export interface StoredAttributed {
  attributes?: JsonObject;
  types?: TypeNotes;
  dropped_attributes_count?: number;
}

export function storeAttributed({ attributes, droppedAttributes }: Attributed): StoredAttributed {
  return {
    attributes: attributes.size > 0 ? attributesToJson(attributes) : undefined,
    types: typeNotes(attributes),
    dropped_attributes_count: droppedAttributes || undefined,
  };
}

export function restoreAttributed(stored: StoredAttributed): Attributed {
  return {
    attributes: restoreAttributes(stored.attributes ?? {}, stored.types),
    droppedAttributes: stored.dropped_attributes_count ?? 0,
  };
}
