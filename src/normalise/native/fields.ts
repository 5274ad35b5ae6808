// The kinds of field in the native protocol, with the checks that each needs.
import { messageOf, Refusal } from '../../model/errors.js';
import { pastLimit, type WireLimits } from '../../wire/limits.js';
import { BYTES, FIXED64, ProtoCursor, tag, VARINT } from '../../wire/proto-cursor.js';
import { unlessNil } from './ids.js';

const MAX_COUNT = BigInt(Number.MAX_SAFE_INTEGER);

/** Null when empty, since proto3 cannot tell that from absent. */
export function readText(cursor: ProtoCursor, name: string, limits: WireLimits): string | null {
  const text = cursor.text();
  if (text.length * 3 > limits.value_bytes && Buffer.byteLength(text) > limits.value_bytes) {
    throw new Error(pastLimit(name, 'value_bytes', limits));
  }
  return text || null;
}

export function readCount(cursor: ProtoCursor, name: string): number {
  const count = cursor.int64();
  if (count < 0n || count > MAX_COUNT) throw new Error(`${name} must be from 0 to ${MAX_COUNT}`);
  return Number(count);
}

export function readAmount(cursor: ProtoCursor, name: string): number {
  const amount = cursor.double();
  if (!(amount >= 0 && amount <= Number.MAX_SAFE_INTEGER)) throw new Error(`${name} must be from 0 to ${MAX_COUNT}`);
  return amount + 0;
}

/** `choices` are an enum's values from 1 on. Null is its 0, "unspecified". */
export function readChoice<Choice>(cursor: ProtoCursor, name: string, choices: readonly Choice[]): Choice | null {
  const number = cursor.int32();
  const choice = number === 0 ? null : choices[number - 1];
  if (choice === undefined) throw new Error(`${name} has no value ${number}`);
  return choice;
}

export function required<Value>(value: Value | null, name: string): Value {
  if (value === null) throw new Error(`${name} is missing`);
  return value;
}

interface Field<Value> {
  tag: number;
  read(cursor: ProtoCursor, name: string, limits: WireLimits, before: Value | null): Value | null;
}

export const text = (number: number): Field<string> => ({ tag: tag(number, BYTES), read: readText });
export const optionalId = (number: number): Field<string> => ({
  tag: tag(number, BYTES),
  read: (cursor, name, limits) => unlessNil(readText(cursor, name, limits)),
});
export const count = (number: number): Field<number> => ({ tag: tag(number, VARINT), read: readCount });
export const amount = (number: number): Field<number> => ({ tag: tag(number, FIXED64), read: readAmount });
export const nested = (number: number): Field<Buffer> => ({ tag: tag(number, BYTES), read: (at) => at.bytes() });

export const time = (number: number): Field<bigint> => ({
  tag: tag(number, FIXED64),
  read: (cursor) => cursor.fixed64() || null,
});

export const choice = <Choice>(number: number, choices: readonly Choice[]): Field<Choice> => ({
  tag: tag(number, VARINT),
  read: (cursor, name) => readChoice(cursor, name, choices),
});

export const textMap = (number: number): Field<Map<string, string>> => ({
  tag: tag(number, BYTES),
  read(cursor, name, limits, before) {
    const { key, value } = readMessage(cursor.bytes(), { key: text(1), value: text(2) }, limits);
    const map = (before ?? new Map<string, string>()).set(key ?? '', value ?? '');
    if (map.size > limits.attributes_per_span) throw new Error(pastLimit(name, 'attributes_per_span', limits));
    return map;
  },
});

type Message<Fields> = { [Name in keyof Fields]: Fields[Name] extends Field<infer Value> ? Value | null : never };

/** For the small messages. Spans, which come in thousands, have a reader of their own. */
export function readMessage<Fields extends Record<string, Field<unknown>>>(
  bytes: Buffer,
  fields: Fields,
  limits: WireLimits,
): Message<Fields> {
  const byTag = new Map(Object.entries(fields).map(([name, field]) => [field.tag, { name, field }]));
  const message: Record<string, unknown> = Object.fromEntries(Object.keys(fields).map((name) => [name, null]));
  const cursor = new ProtoCursor(bytes);
  for (let found = cursor.next(); found; found = cursor.next()) {
    const known = byTag.get(found);
    if (known) message[known.name] = known.field.read(cursor, known.name, limits, message[known.name]);
    else cursor.skip(found);
  }
  return message as Message<Fields>;
}

/** Makes a reader's faults the sender's: a refusal that names the message and the cause. */
export function refusing<Args extends unknown[], Result>(messageName: string, read: (...args: Args) => Result) {
  return (...args: Args): Result => {
    try {
      return read(...args);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw new Refusal('validation.bad_request', `The ${messageName} is not valid: ${messageOf(error)}.`);
    }
  };
}
