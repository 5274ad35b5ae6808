import { amount, mapOf, NOT_EMPTY, optional, section, text } from '../declare.js';

const ModelPrice = section({
  input_per_million: amount('Dollars per million input tokens that were not cached.'),
  output_per_million: optional(amount('Dollars per million output tokens, thinking included.')),
  cache_read_per_million: optional(amount('Dollars per million tokens read from the cache.')),
  cache_create_per_million: optional(amount('Dollars per million tokens written to the cache.')),
  cache_create_1h_per_million: optional(amount('The same for writes that are kept for an hour.')),
});

export const pricingSettings = {
  pricing: section({
    models: mapOf('Your own prices, by provider/model or by model. They beat the catalogue.', ModelPrice),
    aliases: mapOf(
      'Other names for models, such as those of Azure deployments.',
      text('The model, or provider/model.', undefined, { pattern: NOT_EMPTY }),
    ),
    catalogue: text('A newer data.json of the genai-prices project. Empty: the bundled copy.', '', { path: true }),
  }),
};
