interface Model {
  provider: string | null;
  model: string;
  isEmbedding: boolean;
  isCached: boolean;
}

function priceLine({ provider, model, isEmbedding, isCached }: Model): string {
  const key = JSON.stringify(provider ? `${provider}/${model}` : model);
  const rates = ['input_per_million: RATE', `output_per_million: ${isEmbedding ? 0 : 'RATE'}`];
  if (isCached) rates.push('cache_read_per_million: RATE', 'cache_create_per_million: RATE');
  return [`    ${key}:`, ...rates.map((rate) => `      ${rate}`)].join('\n');
}

/** The settings that would price these models. The rates are words, so that an unedited copy makes nothing free. */
export const priceSettings = (models: Model[]): string =>
  ['pricing:', '  models:', ...models.map(priceLine)].join('\n');
