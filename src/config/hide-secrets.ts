import { isJsonObject, type Json } from '../model/value.js';
import { childOf, type Declared } from './declare.js';
import { type Settings, SettingsSchema } from './settings.js';

const HIDDEN = '[hidden]';

function hideInUrl(url: string): string {
  return url
    .replace(/^((?:[^:/]+:\/\/)?[^:/@]*:).*@/s, `$1${HIDDEN}@`)
    .replace(/([?&][^=&]*(?:password|key|token|secret|sig)[^=&]*=)[^&]*/gi, `$1${HIDDEN}`);
}

function hide(declared: Declared | undefined, value: Json): Json {
  if (Array.isArray(value)) return value.map((item, index) => hide(childOf(declared, index), item));
  if (isJsonObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, hide(childOf(declared, key), child)]));
  }
  if (!declared?.secret || value === '') return value;
  return declared.secret === 'url' ? hideInUrl(String(value)) : HIDDEN;
}

/** The settings, fit to print. */
export function hideSecrets(settings: Settings): Json {
  return hide(SettingsSchema, settings);
}
