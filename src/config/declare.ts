// How a setting is declared: once, with its type, default and doc. Loading, checking and printing follow from that.
import type { Json } from '../model/value.js';

interface Notes<Value> {
  /** Finishes the sentence "… must be". */
  expected: string;
  /** No error quotes the value, and `config print` hides it, or with `url` the password in it. */
  secret?: boolean | 'url';
  /** It may be left out, though it has no default. */
  optional?: boolean;
  /** Never set: it only carries the type. */
  value?: Value;
}

/** A setting as convict takes it. The formats are in `formats.ts`. */
export interface Setting<Value = unknown> extends Notes<Value> {
  format: 'text' | 'flag' | 'quantity';
  doc: string;
  default: Json;
  accepts(value: unknown): boolean;
  choices?: readonly string[];
  /** `~` is the home folder, and in a file a relative path starts at that file's folder. */
  path?: boolean;
  /** Further variables that set it. */
  alsoEnv?: string[];
}

export interface Section<Value = unknown> extends Notes<Value> {
  format: 'section';
  fields: Record<string, Declared>;
}

export interface Collection<Value = unknown> extends Notes<Value> {
  format: 'list' | 'map';
  doc: string;
  default: Json;
  item: Declared;
  /** One item may stand in place of the list. */
  orOne?: boolean;
}

export type Declared = Setting | Section | Collection;
export type ValueOf<Of extends Declared> = Required<Of>['value'];

type Values<Fields extends Record<string, Declared>> = {
  [Key in keyof Fields as Fields[Key] extends { optional: true } ? never : Key]: ValueOf<Fields[Key]>;
} & { [Key in keyof Fields as Fields[Key] extends { optional: true } ? Key : never]?: ValueOf<Fields[Key]> };

export function section<Fields extends Record<string, Declared>>(fields: Fields): Section<Values<Fields>> {
  return { format: 'section', fields, expected: 'a section of settings' };
}

export const optional = <Of extends Declared>(setting: Of) => ({ ...setting, optional: true as const });

type TextNotes = Partial<Setting<string>> & { pattern?: { test(text: string): boolean } };

export const NOT_EMPTY = /./s;

/** With `fallback` undefined, as inside a list entry, there is no default. */
export function text(
  doc: string,
  fallback: string | undefined,
  { pattern, ...notes }: TextNotes = {},
): Setting<string> {
  const accepts = (value: unknown) => typeof value === 'string' && (pattern?.test(value) ?? true);
  return { format: 'text', doc, default: fallback ?? null, accepts, expected: 'text', ...notes };
}

export function flag(doc: string, fallback: boolean, notes?: Pick<Setting, 'alsoEnv'>): Setting<boolean> {
  const accepts = (value: unknown) => typeof value === 'boolean';
  return { format: 'flag', doc, default: fallback, accepts, expected: 'true or false', ...notes };
}

export function whole(doc: string, fallback: number | undefined, least = 1, most = 2 ** 31 - 1): Setting<number> {
  const accepts = (value: number) => Number.isInteger(value) && value >= least && value <= most;
  const expected = `a whole number from ${least} to ${most}`;
  return { format: 'quantity', doc, default: fallback ?? null, accepts, expected };
}

export function amount(doc: string, fallback?: number, most?: number): Setting<number> {
  const accepts = (value: number) => Number.isFinite(value) && value >= 0 && value <= (most ?? 1e12);
  const expected = most ? `a number from 0 to ${most}` : 'a number, 0 or more';
  return { format: 'quantity', doc, default: fallback ?? null, accepts, expected };
}

export function oneOf<const Choice extends string>(
  doc: string,
  choices: readonly Choice[],
  fallback?: NoInfer<Choice>,
): Setting<Choice> {
  const accepts = (value: Choice) => choices.includes(value);
  return { format: 'text', doc, default: fallback ?? null, accepts, choices, expected: `one of ${choices.join(', ')}` };
}

export function listOf<Item extends Declared>(doc: string, item: Item): Collection<ValueOf<Item>[]> {
  return { format: 'list', doc, default: [], item, expected: 'a list' };
}

export function oneOrListOf<Item extends Section>(
  doc: string,
  item: Item,
): Collection<ValueOf<Item> | ValueOf<Item>[]> {
  return { ...listOf(doc, item), default: {}, orOne: true };
}

/** Keys are the user's own, and may hold dots. */
export function mapOf<Item extends Declared>(doc: string, item: Item): Collection<Record<string, ValueOf<Item>>> {
  return { format: 'map', doc, default: {}, item, expected: 'a map' };
}

/** The declaration of what a section, a map or a list holds under `key`. */
export function childOf(declared: Declared | undefined, key: string | number): Declared | undefined {
  if (declared?.format === 'section') return declared.fields[key];
  return declared && 'item' in declared ? declared.item : undefined;
}
