// convict's own formats would read "0" as true, and "4 GB" as 4.
import convict from 'convict';
import type { Declared, Setting } from './declare.js';

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
const YES = /^(1|true|yes|on)$/i;
const NO = /^(0|false|no|off)$/i;

/** Follows the name of the setting in a message. */
export function complaint({ expected, secret }: Declared, value: unknown): string {
  if (value === null) return `is missing: it must be ${expected}`;
  if (secret || typeof value === 'object') return `must be ${expected}`;
  return `must be ${expected}, not ${typeof value === 'string' ? JSON.stringify(value) : value}`;
}

function validate(value: unknown, declared: convict.SchemaObj): void {
  const setting = declared as Setting;
  if (!setting.accepts(value)) throw new Error(complaint(setting, value));
}

convict.addFormats({
  text: { validate },
  flag: { validate, coerce: (text: string) => (YES.test(text) ? true : NO.test(text) ? false : text) },
  quantity: { validate, coerce: (text: string) => (DECIMAL.test(text) ? Number(text) : text) },
});
