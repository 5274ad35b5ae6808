import { FormatRegistry, KindGuard, type TSchema } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { closest, distance } from 'fastest-levenshtein';
import { Refusal } from '../model/errors.js';
import { filledIn } from '../model/open-filters.js';
import { storableText } from '../model/text.js';
import { parseTime } from '../model/time.js';

/** A `+` that was not escaped arrives as a space. */
function parseQueryTime(text: string): bigint | undefined {
  const ns = parseTime(text.replace(/(?<=[Tt][\d:.]+) (?=\d\d(:?\d\d)?$)/, '+'));
  // Postgres has no year 0, and an offset can push the first and last days out of range.
  return ns !== undefined && /^(?!0000|0001-01-01.+\+|9999-12-31.+-)/.test(text) ? ns : undefined;
}

FormatRegistry.Set('date-time', (text) => parseQueryTime(text) !== undefined);

function convert(schema: TSchema, text: string): unknown {
  if (schema.type === 'integer' || schema.type === 'number') {
    return /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
  }
  if (schema.type === 'boolean' && /^(true|false|1|0)$/.test(text)) return text === 'true' || text === '1';
  return storableText(text);
}

function expectation(schema: TSchema): string {
  if (KindGuard.IsUnion(schema)) return `one of ${schema.anyOf.map((choice) => choice.const).join(', ')}`;
  if (schema.format === 'date-time') return 'a time such as 2026-03-02T09:00:00Z, or a date';
  if (schema.type === 'boolean') return 'true or false';
  if (schema.type === 'number' && schema.minimum === undefined) return 'a number';
  const range =
    schema.maximum === undefined ? `, ${schema.minimum} or more` : ` from ${schema.minimum} to ${schema.maximum}`;
  if (schema.type === 'integer') return `a whole number${range}`;
  return schema.type === 'number' ? `a number${range}` : 'text';
}

export function badFilter(message: string): Refusal {
  return new Refusal('validation.bad_filter', message);
}

/** A guess is for a slip of the hand: `period` is not helped by `user_id`. */
function unknownParameter(name: string, known: string[]): Refusal {
  const nearest = closest(name, known);
  const isSlip = nearest && distance(name, nearest) < name.length / 2;
  const hint = isSlip ? `: did you mean ${nearest}?` : `, which takes ${known.join(', ') || 'none'}.`;
  return badFilter(`${JSON.stringify(name)} is not a parameter of this route${hint}`);
}

export function checkParameters(schema: TSchema, given: Record<string, unknown>): unknown {
  const declared: Record<string, TSchema> = schema.properties;
  const values: Record<string, unknown> = {};
  for (const [name, text] of Object.entries(given)) {
    const parameter = Object.hasOwn(declared, name)
      ? declared[name]
      : Object.entries(declared).find(([template]) => filledIn(template, name))?.[1];
    if (!parameter) throw unknownParameter(name.slice(0, 80), Object.keys(declared));
    if (typeof text !== 'string') throw badFilter(`${name} is given more than once.`);
    // A form sends its blank fields too.
    if (text === '') continue;
    const value = convert(parameter, text);
    if (!Value.Check(parameter, value)) throw badFilter(`${name} must be ${expectation(parameter)}.`);
    values[storableText(name)] = value;
  }
  const filled = Value.Default(schema, values) as Record<string, unknown>;
  const required: string[] = schema.required ?? [];
  const missing = required.find((name) => filled[name] === undefined);
  if (missing) throw badFilter(`${missing} is required.`);
  return filled;
}

function checkBody(schema: TSchema, body: unknown): unknown {
  const filled = Value.Default(schema, body ?? {});
  const fault = Value.Errors(schema, filled).First();
  if (fault)
    throw new Refusal(
      'validation.bad_request',
      `${fault.path.slice(1) || 'The body'}: ${fault.message.toLowerCase()}.`,
    );
  return filled;
}

/** Fastify's validator. Unlike the stock one it ignores nothing, and its messages name the parameter. */
export function compileQueryCheck({ schema, httpPart }: { schema: unknown; httpPart?: string }) {
  const check = httpPart === 'body' ? checkBody : checkParameters;
  return (given: Record<string, unknown>) => ({ value: check(schema as TSchema, given) });
}

/** The `from` and `to` of a checked query. */
export function timeRange(query: { from?: string; to?: string }): { fromNs?: bigint; toNs?: bigint } {
  const [fromNs, toNs] = [query.from, query.to].map((text) => (text === undefined ? undefined : parseQueryTime(text)));
  if (fromNs !== undefined && toNs !== undefined && fromNs > toNs) throw badFilter('from must not be later than to.');
  return { fromNs, toNs };
}
