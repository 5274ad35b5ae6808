import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import convict from 'convict';
import { messageOf } from '../model/errors.js';
import { isJsonObject, type Json, type JsonObject } from '../model/value.js';
import { childPath, unknownKey, wrongSettings } from './check.js';
import type { Declared, Setting } from './declare.js';
import { complaint } from './formats.js';
import { labelProblems } from './label-problems.js';
import { readSettingsFile } from './read-file.js';
import { type Settings, SettingsSchema } from './settings.js';

type Environment = Record<string, string | undefined>;

/** The file, or a variable. */
interface Source {
  /** How messages name a setting. */
  name(path: string): string;
  /** Where relative paths start. */
  baseDir: string;
  /** The variables that may override it. None does inside a list or a map. */
  env: Environment;
  variable?: string;
}

/** One value for convict, which takes a dot in a key for a path, and so cannot hold maps of model names itself. */
interface Leaf {
  setting: Setting;
  given: Json;
  path: string;
  source: Source;
  put(value: Json): void;
}

/** Compose files set variables to nothing to mean unset, so an empty one counts only where empty is the default. */
function variableFor(declared: Declared, path: string, env: Environment): string | undefined {
  if (declared.format === 'section' || declared.format === 'map') return undefined;
  if ('item' in declared && declared.item.format !== 'text') return undefined;
  const others = ('alsoEnv' in declared && declared.alsoEnv) || [];
  const names = [`SPANLEDGER_${path.replaceAll('.', '_').toUpperCase()}`, ...others];
  return names.find((name) => env[name] || (env[name] === '' && declared.default === ''));
}

/** Takes sections, lists and maps apart. Gives what is wrong with their shape as text. */
function* leavesOf(declared: Declared, at: Omit<Leaf, 'setting'>): Generator<Leaf | string> {
  const { path, source, put } = at;
  // A key with nothing after it is null in YAML, and means what leaving it out does.
  const given = at.given ?? (declared.format === 'section' ? {} : declared.default);
  const inner = { ...source, env: {} };
  if ('accepts' in declared) {
    yield { ...at, setting: declared };
  } else if (declared.format === 'list' && declared.orOne && !Array.isArray(given)) {
    yield* leavesOf(declared.item, at);
  } else if (declared.format === 'list' && Array.isArray(given)) {
    const list = [...given];
    put(list);
    for (const [index, item] of given.entries()) {
      const place = { given: item, path: `${path}[${index}]`, source: inner };
      yield* leavesOf(declared.item, { ...place, put: (value) => (list[index] = value) });
    }
  } else if (declared.format !== 'list' && isJsonObject(given)) {
    const isMap = 'item' in declared;
    const fields = isMap ? Object.fromEntries(Object.keys(given).map((key) => [key, declared.item])) : declared.fields;
    for (const key in given) if (!Object.hasOwn(fields, key)) yield source.name(unknownKey(declared, path, key));
    const wanted = Object.entries(fields).filter(([key, field]) => given[key] != null || !field.optional);
    const values: JsonObject = Object.fromEntries(wanted.map(([key]) => [key, null]));
    put(values);
    for (const [key, field] of wanted) {
      const place = { given: given[key] ?? null, path: childPath(path, key), source: isMap ? inner : source };
      yield* leavesOf(field, { ...place, put: (value) => (values[key] = value) });
    }
  } else {
    yield `${source.name(path)} ${complaint(declared, given)}`;
  }

  const variable = variableFor(declared, path, source.env);
  if (!variable) return;
  const items = source.env[variable]?.split(',').flatMap((item) => item.trim() || []);
  yield* leavesOf(declared, {
    ...at,
    given: declared.format === 'list' ? (items ?? []) : null,
    source: { name: (inside) => `${variable} (${inside})`, baseDir: process.cwd(), env: {}, variable },
  });
}

/** Has convict fill in defaults, read variables, and convert and check each value. Gives the problems in order. */
function settle(found: (Leaf | string)[], env: Environment): string[] {
  const schema: convict.Schema<Record<string, unknown>> = {};
  const given: JsonObject = {};
  for (const [id, leaf] of found.entries()) {
    if (typeof leaf === 'string') continue;
    const { setting, source } = leaf;
    // The items of a variable's list are given already.
    const variable = leaf.given === null ? source.variable : undefined;
    // Sensitive, as the formats decide which values a message may quote. Null defaults would take quadratic time.
    schema[id] = { ...setting, default: setting.default ?? '', env: variable, sensitive: true };
    // convict converts only text, and would take a map's keys for settings.
    if (Number.isFinite(leaf.given)) given[id] = String(leaf.given);
    else if (leaf.given !== null || setting.default === null) given[id] = isJsonObject(leaf.given) ? {} : leaf.given;
  }
  const config = convict(schema, { env, args: [] }).load(given);
  const complaints = new Map<number, string>();
  try {
    config.validate();
  } catch (error) {
    for (const [, id, text = ''] of messageOf(error).matchAll(/^(\d+): ([^\n]*)/gm)) complaints.set(Number(id), text);
    if (complaints.size === 0) throw error;
  }
  const values = config.getProperties() as JsonObject;
  return found.flatMap((leaf, id) => {
    if (typeof leaf === 'string') return leaf;
    const { setting, source, path, put } = leaf;
    if (complaints.has(id)) return `${source.name(path)} ${complaints.get(id)}`;
    const value = values[id] ?? null;
    put(setting.path && value ? resolve(source.baseDir, String(value).replace(/^~(?=$|\/)/, homedir)) : value);
    return [];
  });
}

/** Checks settings that are in hand, lays the variables over them, and fills in the defaults. */
export function settingsFrom(given: Json, variables: Environment, file?: string): Settings {
  if (given !== null && !isJsonObject(given))
    throw wrongSettings(`${file} must hold a map of settings, such as "http: { port: 4318 }"`);
  // An env file saved on Windows leaves a CR at the end of each value.
  const env = Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, value?.trim()]));
  const name = (path: string) => (file ? `In ${file}, ${path}` : path);
  const source = { name, baseDir: file ? dirname(resolve(file)) : process.cwd(), env };
  let settings: unknown;
  const leaves = leavesOf(SettingsSchema, { given, path: '', source, put: (value) => (settings = value) });
  // Variables come last, and so beat the file.
  const rank = (leaf: Leaf | string) => Number(typeof leaf !== 'string' && leaf.source.variable !== undefined);
  const inOrder = [...leaves].sort((one, other) => rank(one) - rank(other));
  const problems = settle(inOrder, env);
  if (problems.length === 0) problems.push(...Array.from(labelProblems(settings as Settings), name));
  if (problems.length > 0) throw wrongSettings(problems.map((problem) => wrongSettings(problem).message).join('\n'));
  return settings as Settings;
}

/** Defaults, then the file, then variables. Throws an error that lists every problem. */
export function loadSettings(file: string | undefined, env: Environment = process.env): Settings {
  return settingsFrom(file ? readSettingsFile(file, SettingsSchema) : null, env, file);
}
