import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { isJsonObject, type Json } from '../model/value.js';
import { childPath, unknownKey, wrongSettings } from './check.js';
import { conflictsIn } from './conflicts.js';
import type { Declared } from './declare.js';
import { complaint, convert } from './formats.js';
import { readSettingsFile } from './read-file.js';
import { type Settings, SettingsSchema } from './settings.js';

/** The file, or a variable. */
interface Source {
  /** How messages name a setting. */
  name(path: string): string;
  /** Where relative paths start. */
  baseDir: string;
  /** The variables that may override it. None does inside a list or a map. */
  env: NodeJS.ProcessEnv;
  variable?: string;
  problems: Record<'inFile' | 'inVariables', string[]>;
}

/** Compose files set variables to nothing to mean unset, so an empty one counts only where empty is the default. */
function variableFor(declared: Declared, path: string, env: NodeJS.ProcessEnv): string | undefined {
  if (declared.format === 'section' || declared.format === 'map') return undefined;
  if ('item' in declared && declared.item.format !== 'text') return undefined;
  const others = ('alsoEnv' in declared && declared.alsoEnv) || [];
  const names = [`SPANLEDGER_${path.replaceAll('.', '_').toUpperCase()}`, ...others];
  return names.find((name) => env[name] || (env[name] === '' && declared.default === ''));
}

/** What is written is checked even where a variable beats it. */
function read(declared: Declared, written: Json, path: string, source: Source): Json {
  const value = check(declared, written, path, source);
  const variable = variableFor(declared, path, source.env);
  if (!variable) return value;
  const name = (inside: string) => `${variable} (${inside})`;
  const overriding = { ...source, name, baseDir: process.cwd(), variable };
  const items = source.env[variable]?.split(',').flatMap((item) => item.trim() || []) ?? [];
  return check(declared, declared.format === 'list' ? items : null, path, overriding);
}

/** The value with its defaults filled in. What is wrong with it goes to the source's `problems`. */
function check(declared: Declared, written: Json, path: string, source: Source): Json {
  const problems = source.problems[source.variable ? 'inVariables' : 'inFile'];
  if ('accepts' in declared) {
    const { value, problem } = convert(declared, written, source.env, source.variable);
    if (problem) problems.push(`${source.name(path)} ${problem}`);
    return declared.path && value ? resolve(source.baseDir, String(value).replace(/^~(?=$|\/)/, homedir)) : value;
  }
  // A key with nothing after it is null in YAML, and means what leaving it out does.
  const given = written ?? (declared.format === 'section' ? {} : declared.default);
  const inner = { ...source, env: {} };
  if (declared.format === 'list') {
    if (Array.isArray(given)) return given.map((item, at) => read(declared.item, item, `${path}[${at}]`, inner));
    if (declared.orOne) return read(declared.item, written, path, source);
  } else if (isJsonObject(given)) {
    const isMap = 'item' in declared;
    const fields = isMap ? Object.fromEntries(Object.keys(given).map((key) => [key, declared.item])) : declared.fields;
    for (const key in given)
      if (!Object.hasOwn(fields, key)) problems.push(source.name(unknownKey(declared, path, key)));
    const wanted = Object.entries(fields).filter(([key, field]) => given[key] != null || !field.optional);
    return Object.fromEntries(
      wanted.map(([key, field]) => [
        key,
        read(field, given[key] ?? null, childPath(path, key), isMap ? inner : source),
      ]),
    );
  }
  problems.push(`${source.name(path)} ${complaint(declared, given)}`);
  return null;
}

/** Checks settings that are in hand, lays the variables over them, and fills in the defaults. */
export function settingsFrom(given: Json, variables: NodeJS.ProcessEnv, file?: string): Settings {
  if (given !== null && !isJsonObject(given))
    throw wrongSettings(`${file} must hold a map of settings, such as "http: { port: 4318 }"`);
  // An env file saved on Windows leaves a CR at the end of each value.
  const env = Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, value?.trim()]));
  const name = (path: string) => (file ? `In ${file}, ${path}` : path);
  const baseDir = file ? dirname(resolve(file)) : process.cwd();
  const source: Source = { name, baseDir, env, problems: { inFile: [], inVariables: [] } };
  const settings = read(SettingsSchema, given, '', source) as Settings;
  const problems = Object.values(source.problems).flat();
  if (problems.length === 0) problems.push(...conflictsIn(settings).map(name));
  if (problems.length > 0) throw wrongSettings(problems.map((problem) => wrongSettings(problem).message).join('\n'));
  return settings;
}

/** Defaults, then the file, then variables. Throws an error that lists every problem. */
export function loadSettings(file: string | undefined, env: NodeJS.ProcessEnv = process.env): Settings {
  return settingsFrom(file ? readSettingsFile(file) : null, env, file);
}
