import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { KindGuard, type TSchema } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { closest } from 'fastest-levenshtein';
import { OperatorError } from '../model/errors.js';
import { isJsonObject, type Json } from '../model/value.js';

export interface Checking {
  /** Where relative paths start. */
  baseDir: string;
  problems: string[];
}

export function wrongSettings(message: string): OperatorError {
  return new OperatorError(/[.?]$/.test(message) ? message : `${message}.`, { exitCode: 2 });
}

export function childPath(path: string, key: string): string {
  if (!/^[\w-]+$/.test(key)) return `${path}[${JSON.stringify(key)}]`;
  return path ? `${path}.${key}` : key;
}

/** The schema of a map's values. */
export function mapItem(schema: TSchema): TSchema | undefined {
  return KindGuard.IsRecord(schema) ? Object.values(schema.patternProperties)[0] : undefined;
}

/** The schema of what a section or a map holds under `key`. */
export function childSchema(schema: TSchema, key: string): TSchema | undefined {
  return KindGuard.IsObject(schema) ? schema.properties[key] : mapItem(schema);
}

function pathsBeneath(schema: TSchema, path: string): string[] {
  if (!KindGuard.IsObject(schema)) return [];
  return Object.entries(schema.properties).flatMap(([key, child]) => [
    childPath(path, key),
    ...pathsBeneath(child, childPath(path, key)),
  ]);
}

function unknownKey(schema: TSchema, path: string, key: string): string {
  const unknown = path ? `${path}.${key}` : key;
  const known = pathsBeneath(schema, path);
  const misplaced = known.filter((each) => each.endsWith(`.${key}`));
  const nearest = closest(unknown.toLowerCase(), misplaced.length > 0 ? misplaced : known);
  if (nearest === unknown) return `${unknown} must be written as nested keys, not as one key with dots`;
  return `${unknown} is not a setting: did you mean ${nearest}?`;
}

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

/** Variables are always text, and a number or a flag may be quoted. */
function coerce(schema: TSchema, value: Json): Json {
  if (schema.type === 'string' && typeof value === 'number') return String(value);
  if (schema.type === 'boolean' && /^(1|true|yes|on)$/i.test(String(value))) return true;
  if (schema.type === 'boolean' && /^(0|false|no|off)$/i.test(String(value))) return false;
  const numeric = schema.type === 'integer' || schema.type === 'number';
  return numeric && typeof value === 'string' && DECIMAL.test(value) ? Number(value) : value;
}

function resolvePath(path: string, baseDir: string): string {
  return resolve(baseDir, path.replace(/^~(?=$|\/)/, homedir));
}

/** Checks a value against its declaration, and returns it with defaults filled in and paths made absolute. */
export function check(schema: TSchema, given: Json | undefined, path: string, checking: Checking): Json | undefined {
  // A key with nothing after it is null in YAML, and means what leaving it out does.
  const found: Json | undefined = given ?? schema.default ?? (KindGuard.IsObject(schema) ? {} : undefined);
  if (found === undefined) {
    checking.problems.push(`${path} is missing: it must be ${schema.expected}`);
    return undefined;
  }
  if (KindGuard.IsObject(schema) && isJsonObject(found)) {
    const strangers = Object.keys(found).filter((key) => !Object.hasOwn(schema.properties, key));
    checking.problems.push(...strangers.map((key) => unknownKey(schema, path, key)));
    const wanted = Object.entries(schema.properties).filter(
      ([key, child]) => found[key] != null || !KindGuard.IsOptional(child),
    );
    return Object.fromEntries(
      wanted.map(([key, child]) => [key, check(child, found[key], childPath(path, key), checking) ?? null]),
    );
  }
  const item = mapItem(schema);
  if (item && isJsonObject(found)) {
    return Object.fromEntries(
      Object.entries(found).map(([key, value]) => [key, check(item, value, childPath(path, key), checking) ?? null]),
    );
  }
  if (KindGuard.IsArray(schema) && Array.isArray(found)) {
    return found.map((value, index) => check(schema.items, value, `${path}[${index}]`, checking) ?? null);
  }
  const value = coerce(schema, found);
  if (!Value.Check(schema, value)) {
    const shown =
      schema.secret || typeof value === 'object'
        ? ''
        : `, not ${typeof value === 'string' ? JSON.stringify(value) : value}`;
    checking.problems.push(`${path} must be ${schema.expected}${shown}`);
    return undefined;
  }
  return schema.path && typeof found === 'string' && found !== ''
    ? resolvePath(found, checking.baseDir)
    : (value as Json);
}
