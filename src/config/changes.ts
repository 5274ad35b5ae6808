import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json } from '../model/value.js';
import { childPath } from './check.js';
import type { Declared } from './declare.js';
import { type Settings, SettingsSchema } from './settings.js';

/** The sections and settings that a reload puts in force. */
const RELOADED = [
  'pricing',
  'capture',
  'redaction',
  'dialect',
  'labels',
  'exporters',
  'outbox',
  'alerts',
  'metrics.operator_org',
  'sources',
  'auth',
  'trust',
  'audit',
  'http.allowed_origins',
  'http.allowed_hosts',
];

function differences(declared: Declared, path: string, before: Json | undefined, after: Json | undefined): string[] {
  if (isDeepStrictEqual(before, after)) return [];
  // A list or a map is named as a whole: its keys are values too.
  if (declared.format !== 'section' || !isJsonObject(before) || !isJsonObject(after)) return [path];
  return Object.entries(declared.fields).flatMap(([key, child]) =>
    differences(child, childPath(path, key), before[key], after[key]),
  );
}

/** The names of the settings that differ. */
export function changedSettings(before: Settings, after: Settings): string[] {
  return differences(SettingsSchema, '', before, after);
}

/** A listener can take other certificates, but cannot begin or cease to use or ask for them. */
export function sameTlsMode(one: Settings['http']['tls'], other: Settings['http']['tls']): boolean {
  return !one.cert_file === !other.cert_file && !one.client_ca_file === !other.client_ca_file;
}

/** The names of the settings in `next` that a daemon started with `started` cannot put in force. */
export function needingRestart(started: Settings, next: Settings): string[] {
  const certificates = (['grpc', 'http'] as const).filter((name) => sameTlsMode(started[name].tls, next[name].tls));
  const reloaded = [...RELOADED, ...certificates.map((name) => `${name}.tls`)];
  return changedSettings(started, next).filter((name) => !reloaded.some((each) => `${name}.`.startsWith(`${each}.`)));
}
