// Senders' JSON may have any shape, so each field is asked for as the type that is needed, and is null otherwise.
import { type PicoUsd, usdToPico } from '../../model/money.js';
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';

type Field = Json | undefined;

export const objectOf = (value: Field): JsonObject => (isJsonObject(value) ? value : {});

export function textOf(value: Field): string | null {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value !== '' ? value : null;
}

/** A number of 0 or more, also one written as text. */
export function amountOf(value: Field): number | null {
  const amount = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof amount === 'number' && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : null;
}

export function countOf(value: Field): number | null {
  const amount = amountOf(value);
  return amount === null ? null : Math.round(amount);
}

export function dollarsOf(value: Field): PicoUsd | null {
  const dollars = amountOf(value);
  return dollars === null ? null : usdToPico(dollars);
}

export function millisecondsOf(value: Field): bigint | null {
  const ms = amountOf(value);
  return ms === null ? null : BigInt(Math.round(ms * 1e6));
}

/** Text as it is, and anything else as JSON. */
export function contentOf(value: Field): string | null {
  if (value === undefined || value === null) return null;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Those of the named fields that are there, as attributes under a prefix. */
export function attributesOf(prefix: string, data: JsonObject, names: string[]): JsonObject {
  const attributes: JsonObject = {};
  for (const name of names) {
    const value = data[name];
    if (value !== undefined && value !== null) attributes[`${prefix}.${name}`] = value;
  }
  return attributes;
}
