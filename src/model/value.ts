/** An attribute value. A `bigint` is an integer and a `number` is a double, so that 1 and 1.0 stay apart. */
export type Value = string | boolean | bigint | number | Uint8Array | Value[] | Attributes | null;

/** A Map, because senders choose the keys and `__proto__` is a fair one. */
export type Attributes = Map<string, Value>;

export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function fitsJsonNumber(integer: bigint): boolean {
  return integer <= MAX_SAFE && integer >= -MAX_SAFE;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value as users see it. What a JSON number cannot hold is a string, and bytes are base64. */
export function valueToJson(value: Value): Json {
  if (typeof value === 'bigint') return fitsJsonNumber(value) ? Number(value) : String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(valueToJson);
  return value instanceof Map ? attributesToJson(value) : Buffer.from(value).toString('base64');
}

export function attributesToJson(attributes: Attributes): JsonObject {
  return Object.fromEntries(Array.from(attributes, ([key, value]) => [key, valueToJson(value)]));
}

function copyValue(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyValue);
  return value instanceof Map ? copyAttributes(value) : value;
}

export function copyAttributes(attributes: Attributes): Attributes {
  return new Map(Array.from(attributes, ([key, value]) => [key, copyValue(value)]));
}
