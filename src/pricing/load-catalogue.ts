import { readFile, stat } from 'node:fs/promises';
import { type Provider, waitForUpdate } from '@pydantic/genai-prices';
import { Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { messageOf, OperatorError } from '../model/errors.js';
import { decodeText } from '../wire/text-encoding.js';

/** No field dates the data, so this is when the package was published. A test keeps the two in step. */
export const BUNDLED = { version: '0.1.13', date: '2026-10-15' };

const isPattern = (text: string): boolean => Boolean(new RegExp(text));

const Rule = Type.Recursive((Self) =>
  Type.Union([
    ...['or', 'and'].map((key) => Type.Object({ [key]: Type.Array(Self) })),
    ...['equals', 'contains', 'starts_with', 'ends_with', 'regex'].map((key) => Type.Object({ [key]: Type.String() })),
  ]),
);
const Rate = Type.Number({ minimum: 0 });
const Tiered = Type.Object({ base: Rate, tiers: Type.Array(Type.Object({ start: Type.Number(), price: Rate })) });
const Prices = Type.Record(Type.String(), Type.Union([Rate, Tiered]));
const Constraint = Type.Union([
  Type.Object({ start_date: Type.String() }),
  Type.Object({ start_time: Type.String(), end_time: Type.String() }),
]);
const History = Type.Array(Type.Object({ constraint: Type.Optional(Constraint), prices: Prices }));
const Variant = Type.Object({
  when: Type.Record(Type.String(), Type.String()),
  constraint: Type.Optional(Constraint),
  prices: Prices,
});
const Model = Type.Object({
  id: Type.String(),
  match: Rule,
  prices: Type.Union([History, Prices]),
  price_variants: Type.Optional(Type.Array(Variant)),
});
const Providers = Type.Array(
  Type.Object({
    id: Type.String(),
    model_match: Type.Optional(Rule),
    provider_match: Type.Optional(Rule),
    fallback_model_providers: Type.Optional(Type.Array(Type.String())),
    models: Type.Array(Model),
  }),
  { minItems: 1 },
);

async function readProviders(path: string): Promise<Provider[]> {
  try {
    const json: unknown = JSON.parse(decodeText(await readFile(path)), (key, value: unknown) =>
      // A pattern that does not compile must fail now, not when the first span meets it.
      key === 'regex' && typeof value === 'string' && isPattern(value) ? value : (value ?? undefined),
    );
    const fault = Value.Errors(Providers, json).First();
    if (fault) throw new Error(`${fault.message} at ${fault.path || 'the top'}`);
    return json as Provider[];
  } catch (error) {
    const advice = 'point it at prices/new_data/v2/data.json of the genai-prices project, or leave it empty';
    throw new OperatorError(`pricing.catalogue (${path}) cannot be used (${messageOf(error)}): ${advice}.`, {
      exitCode: 2,
    });
  }
}

/** The copy at `path`, or with an empty path the bundled one. Nothing is downloaded. */
export async function loadProviders(path: string): Promise<Provider[]> {
  return path ? readProviders(path) : ((await waitForUpdate()) ?? []);
}

/** The day of the catalogue in use. A copy's is the day on which its file was written. */
export async function catalogueDate(path: string): Promise<string> {
  return path ? (await stat(path)).mtime.toISOString().slice(0, 10) : BUNDLED.date;
}
