import type { TSchema } from '@sinclair/typebox';
import { isJsonObject, type Json } from '../model/value.js';
import { childSchema } from './check.js';
import { type Settings, SettingsSchema } from './settings.js';

const HIDDEN = '[hidden]';

function hideInUrl(url: string): string {
  return url
    .replace(/^((?:[^:/]+:\/\/)?[^:/@]*:).*@/s, `$1${HIDDEN}@`)
    .replace(/([?&][^=&]*(?:password|key|token|secret|sig)[^=&]*=)[^&]*/gi, `$1${HIDDEN}`);
}

function hide(schema: TSchema | undefined, value: Json): Json {
  if (!schema) return value;
  if (Array.isArray(value)) return value.map((item) => hide(schema.items, item));
  if (isJsonObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, child]) => [key, hide(childSchema(schema, key), child)]),
    );
  }
  if (!schema.secret || value === '') return value;
  return schema.secret === 'url' ? hideInUrl(String(value)) : HIDDEN;
}

/** The settings, fit to print. */
export function hideSecrets(settings: Settings): Json {
  return hide(SettingsSchema, settings);
}
