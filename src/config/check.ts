import { closest } from 'fastest-levenshtein';
import { OperatorError } from '../model/errors.js';
import type { Declared } from './declare.js';

export function wrongSettings(message: string): OperatorError {
  return new OperatorError(/[.?]$/.test(message) ? message : `${message}.`, { exitCode: 2 });
}

export function childPath(path: string, key: string): string {
  if (!/^[\w-]+$/.test(key)) return `${path}[${JSON.stringify(key)}]`;
  return path ? `${path}.${key}` : key;
}

function pathsBeneath(declared: Declared, path: string): string[] {
  if (declared.format !== 'section') return [];
  return Object.entries(declared.fields).flatMap(([key, child]) => [
    childPath(path, key),
    ...pathsBeneath(child, childPath(path, key)),
  ]);
}

export function unknownKey(section: Declared, path: string, key: string): string {
  const unknown = path ? `${path}.${key}` : key;
  const known = pathsBeneath(section, path);
  const misplaced = known.filter((each) => each.endsWith(`.${key}`));
  const nearest = closest(unknown.toLowerCase(), misplaced.length > 0 ? misplaced : known);
  if (nearest === unknown) return `${unknown} must be written as nested keys, not as one key with dots`;
  return `${unknown} is not a setting: did you mean ${nearest}?`;
}
