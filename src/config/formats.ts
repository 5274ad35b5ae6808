// One value at a time goes through convict, which takes a dot in a key for a path, and so cannot hold maps of models.
import convict from 'convict';
import { isJsonObject, type Json } from '../model/value.js';
import type { Declared, Setting } from './declare.js';

const NUMBER = /^\s*([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|0x[\da-f]+|0o[0-7]+)\s*$/i;
const YES = /^(1|true|yes|on)$/i;
const NO = /^(0|false|no|off)$/i;

/** Follows the name of the setting in a message. */
export function complaint({ expected, secret }: Declared, value: unknown): string {
  if (value === null) return `is missing: it must be ${expected}`;
  if (secret || typeof value === 'object') return `must be ${expected}`;
  return `must be ${expected}, not ${typeof value === 'string' ? JSON.stringify(value) : value}`;
}

function validate(value: unknown, declared: convict.SchemaObj): void {
  if (!(declared as Setting).accepts(value)) throw new RangeError('not accepted');
}

// convict's own formats would read "0" as true, and "4 GB" as 4.
convict.addFormats({
  text: { validate },
  flag: { validate, coerce: (text: string) => (YES.test(text) ? true : NO.test(text) ? false : text) },
  quantity: { validate, coerce: (text: string) => (NUMBER.test(text) ? Number(text) : text) },
});

/** The value that is given, or that `variable` holds, or else the default, converted and checked. */
export function convert(setting: Setting, given: Json, env: NodeJS.ProcessEnv, variable?: string) {
  const config = convict<{ value: unknown }>({ value: { ...setting, env: variable } }, { env, args: [] });
  // convict converts only text, and would take a map's keys for settings.
  if (given !== null) config.set('value', Number.isFinite(given) ? String(given) : isJsonObject(given) ? {} : given);
  const value = config.get('value') as Json;
  try {
    config.validate();
    return { value };
  } catch {
    return { value, problem: complaint(setting, value) };
  }
}
