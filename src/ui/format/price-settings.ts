interface Model {
  provider: string | null;
  model: string;
  isEmbedding: boolean;
}

function priceLine({ provider, model, isEmbedding }: Model): string {
  const key = JSON.stringify(provider ? `${provider}/${model}` : model);
  const rates = ['input_per_million: RATE', `output_per_million: ${isEmbedding ? 0 : 'RATE'}`];
  if (!isEmbedding) rates.push(...['read', 'create', 'create_1h'].map((term) => `cache_${term}_per_million: RATE`));
  return [`    ${key}:`, ...rates.map((rate) => `      ${rate}`)].join('\n');
}

/** The settings that would price these models. The rates are words, so that an unedited copy makes nothing free. */
export const priceSettings = (models: Model[]): string =>
  ['pricing:', '  models:', ...models.map(priceLine)].join('\n');
