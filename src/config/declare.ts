// How a setting is declared: once, with its type, default and doc. Loading, checking and printing follow from that.
import { type TProperties, type TSchema, Type } from '@sinclair/typebox';

/** What a declaration may say beside JSON Schema's own keywords. */
export interface Notes {
  /** Finishes the sentence "… must be". */
  expected?: string;
  /** `config print` hides the value, or with `url` the password in it. */
  secret?: boolean | 'url';
  /** `~` is the home folder, and in a file a relative path starts at that file's folder. */
  path?: boolean;
  /** Further variables that set it. */
  alsoEnv?: string[];
  pattern?: string;
  minLength?: number;
}

export function section<Properties extends TProperties>(properties: Properties) {
  return Type.Object(properties, { additionalProperties: false, expected: 'a section of settings' });
}

/** With `fallback` undefined, as inside a list entry, there is no default. */
export function text(description: string, fallback: string | undefined, notes: Notes = {}) {
  return Type.String({ description, default: fallback, expected: 'text', ...notes });
}

export function flag(description: string, fallback: boolean, notes: Notes = {}) {
  return Type.Boolean({ description, default: fallback, expected: 'true or false', ...notes });
}

export function whole(description: string, fallback: number | undefined, minimum = 1, maximum = 2 ** 31 - 1) {
  return Type.Integer({
    description,
    default: fallback,
    minimum,
    maximum,
    expected: `a whole number from ${minimum} to ${maximum}`,
  });
}

export function amount(description: string, fallback?: number) {
  return Type.Number({ description, default: fallback, minimum: 0, maximum: 1e12, expected: 'a number, 0 or more' });
}

export function oneOf<const Choice extends string>(
  description: string,
  choices: readonly Choice[],
  fallback?: NoInfer<Choice>,
) {
  const literals = choices.map((choice) => Type.Literal(choice));
  return Type.Unsafe<Choice>(
    Type.Union(literals, { description, default: fallback, expected: `one of ${choices.join(', ')}` }),
  );
}

export function listOf<Item extends TSchema>(description: string, item: Item) {
  return Type.Array(item, { description, default: [], expected: 'a list' });
}

/** Keys are the user's own, and may hold dots. */
export function mapOf<Item extends TSchema>(description: string, item: Item) {
  return Type.Record(Type.String(), item, { description, default: {}, expected: 'a map' });
}
