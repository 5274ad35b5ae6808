import { amount, listOf, mapOf, NOT_EMPTY, oneOrListOf, optional, section, text } from '../declare.js';

const WRITTEN_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;

/** `Date.parse` would take the 30th of February for a day in March. */
function isDate(written: string): boolean {
  const day = written.slice(0, 10);
  return WRITTEN_DATE.test(written) && Date.parse(written) >= 0 && new Date(day).toJSON()?.startsWith(day) === true;
}

const date = (doc: string) =>
  optional(text(doc, undefined, { pattern: { test: isDate }, expected: 'a date such as 2026-11-01' }));

const ModelPrice = section({
  from: date('The day on which this price starts, in UTC, or an RFC 3339 time.'),
  input_per_million: amount('Dollars per million input tokens that were not cached.'),
  output_per_million: optional(amount('Dollars per million output tokens, thinking included.')),
  cache_read_per_million: optional(amount('Dollars per million tokens read from the cache.')),
  cache_create_per_million: optional(amount('Dollars per million tokens written to the cache.')),
  cache_create_1h_per_million: optional(amount('The same for writes that are kept for an hour.')),
  per_unit: optional(mapOf('Prices of other units, such as `web_searches`.', amount('Dollars for one.'))),
});

const Discount = section({
  provider: text('Who gives it.', undefined, { pattern: NOT_EMPTY }),
  model: optional(text('Only these models. `*` stands for any text.', undefined, { pattern: NOT_EMPTY })),
  percent: amount('How much is taken off.', undefined, 100),
  from: date('Its first day, in UTC.'),
  to: date('The first day without it.'),
});

export const pricingSettings = {
  pricing: section({
    models: mapOf(
      'Your own prices, by provider/model or by model. They beat the catalogue.',
      oneOrListOf('One price, or a list by date.', ModelPrice),
    ),
    discounts: listOf("Taken off the catalogue's prices. The first that matches a call applies.", Discount),
    aliases: mapOf(
      'Other names for models, such as those of Azure deployments.',
      text('The model, or provider/model.', undefined, { pattern: NOT_EMPTY }),
    ),
    catalogue: text("A newer copy of the genai-prices project's v2/data.json. Empty: the bundled one.", '', {
      path: true,
    }),
  }),
};
