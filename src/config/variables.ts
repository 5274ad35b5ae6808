import { KindGuard, type TSchema } from '@sinclair/typebox';

/** A setting that a variable can hold: a scalar, or a list of text with commas between. */
export interface Variable {
  path: string[];
  schema: TSchema;
  /** Its own name, and then its other ones. */
  names: string[];
}

export function variablesOf(schema: TSchema, path: string[] = []): Variable[] {
  if (KindGuard.IsObject(schema)) {
    return Object.entries(schema.properties).flatMap(([key, child]) => variablesOf(child, [...path, key]));
  }
  if (KindGuard.IsRecord(schema) || (KindGuard.IsArray(schema) && !KindGuard.IsString(schema.items))) return [];
  const others: string[] = schema.alsoEnv ?? [];
  return [{ path, schema, names: [`SPANLEDGER_${path.join('_').toUpperCase()}`, ...others] }];
}
