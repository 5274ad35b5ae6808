import { type Static, type TObject, type TProperties, Type } from '@sinclair/typebox';
import type { ToolAnswer } from './compact.js';

export type Arguments = Record<string, unknown>;

/** Asks a route of the API, and throws its message if it refuses. */
export type Get = <Answer>(path: string, parameters: Arguments) => Promise<Answer>;

export interface Tool {
  name: string;
  description: string;
  input: TObject;
  run(given: Arguments, get: Get): Promise<ToolAnswer>;
}

/** Other arguments go to the route, which takes those such as `label.NAME` and names any that it does not know. */
export function tool<Properties extends TProperties>(
  name: string,
  description: string,
  properties: Properties,
  run: (given: Static<TObject<Properties>>, get: Get) => Promise<ToolAnswer>,
): Tool {
  return { name, description, input: Type.Object(properties, { additionalProperties: true }), run } as Tool;
}

// Without the format date-time, which would refuse a plain date.
const time = (what: string) => Type.Optional(Type.String({ description: `${what}: RFC 3339, or a date in UTC` }));
const range = { from: time('At or after'), to: time('Before') };

/** A route's parameters as a tool's, less the templates, which a model would take for names. */
export function argumentsOf(parameters: TProperties, ...without: string[]): TProperties {
  const plain = Object.entries(parameters).filter(([name]) => !name.includes('.') && !without.includes(name));
  const optional = plain.map(([name, schema]) => [name, Type.Optional(schema)]);
  return { ...Object.fromEntries(optional), ...range };
}

export const Limit = Type.Optional(
  Type.Integer({ minimum: 1, maximum: 1000, description: 'Rows to give. Fewer come if the answer would be long' }),
);
