import { dirname, resolve } from 'node:path';
import convict from 'convict';
import { isJsonObject, type Json, type JsonObject } from '../model/value.js';
import { check, wrongSettings } from './check.js';
import { readSettingsFile } from './read-file.js';
import { type Settings, SettingsSchema } from './settings.js';
import { type Variable, variablesOf } from './variables.js';

type Environment = Record<string, string | undefined>;

/** Compose files set variables to nothing to mean unset, so an empty one counts only where empty is the default. */
function nameInUse({ names, schema }: Variable, env: Environment): string | undefined {
  return names.find((name) => env[name]?.trim() || (env[name] !== undefined && schema.default === ''));
}

function holderOf(settings: JsonObject, path: string[]): JsonObject {
  return path.slice(0, -1).reduce((holder, key) => {
    const child = holder[key];
    return isJsonObject(child) ? child : {};
  }, settings);
}

/**
 * Lays the variables over the file's values. Only settings that have a variable go through convict:
 * it takes a dot in a key for a path, and the keys of maps are model names with dots.
 */
function applyVariables(settings: JsonObject, env: Environment, problems: string[]): void {
  const variables = variablesOf(SettingsSchema).map((variable) => ({
    ...variable,
    id: variable.path.join('/'),
    key: variable.path.at(-1) ?? '',
    holder: holderOf(settings, variable.path),
    name: nameInUse(variable, env),
  }));
  const schema = variables.map(({ id, schema: { description, default: fallback, type }, name }) => [
    id,
    { doc: description, default: fallback ?? null, format: type === 'array' ? Array : '*', env: name },
  ]);
  const layers = convict<Record<string, unknown>>(Object.fromEntries(schema), { env, args: [] });
  layers.load(Object.fromEntries(variables.map(({ id, holder, key }) => [id, holder[key]])));
  const layered = layers.getProperties();
  for (const { id, key, holder, name, schema: declared, path } of variables) {
    if (!name) continue;
    const value = layered[id] as Json;
    // An env file saved on Windows leaves a CR at the end of each value.
    const given = Array.isArray(value) ? value.map((item) => String(item).trim()).filter(Boolean) : env[name]?.trim();
    holder[key] = check(declared, given, `${name} (${path.join('.')})`, { baseDir: process.cwd(), problems }) ?? null;
  }
}

/** Checks settings that are in hand, lays the variables over them, and fills in the defaults. */
export function settingsFrom(given: Json, env: Environment, file?: string): Settings {
  if (given !== null && !isJsonObject(given))
    throw wrongSettings(`${file} must hold a map of settings, such as "http: { port: 4318 }"`);
  const problems: string[] = [];
  const settings = check(SettingsSchema, given, '', {
    baseDir: file ? dirname(resolve(file)) : process.cwd(),
    problems,
  });
  const located = problems.splice(0).map((problem) => (file ? `In ${file}, ${problem}` : problem));
  if (isJsonObject(settings)) applyVariables(settings, env, problems);
  const all = [...located, ...problems];
  if (all.length > 0) throw wrongSettings(all.map((problem) => wrongSettings(problem).message).join('\n'));
  return settings as Settings;
}

/** Defaults, then the file, then variables. Throws an error that lists every problem. */
export function loadSettings(file: string | undefined, env: Environment = process.env): Settings {
  return settingsFrom(file ? readSettingsFile(file, SettingsSchema) : null, env, file);
}
