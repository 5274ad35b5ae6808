import type { RateCard } from '../model/price.js';
import { type ModelName, withoutBedrockMarks } from './model-id.js';
import { providerId } from './providers.js';

/** `aws.bedrock/x` and `bedrock/X` are one key. */
export function canonicalKey(key: string): string {
  return key
    .trim()
    .toLowerCase()
    .replace(/^[^/]+(?=\/)/, providerId);
}

export interface ModelPrice {
  input_per_million: number;
  output_per_million?: number;
  cache_read_per_million?: number;
  cache_create_per_million?: number;
  cache_create_1h_per_million?: number;
}

/** The prices in `pricing.models`. */
export class ConfiguredPrices {
  private readonly cards = new Map<string, RateCard>();

  constructor(models: Record<string, ModelPrice>) {
    for (const [key, price] of Object.entries(models)) {
      this.cards.set(canonicalKey(key), {
        priced_as: key,
        input: price.input_per_million,
        output: price.output_per_million,
        cache_read: price.cache_read_per_million,
        cache_creation: price.cache_create_per_million,
        cache_creation_1h: price.cache_create_1h_per_million ?? price.cache_create_per_million,
      });
    }
  }

  /** A key that names the provider beats one that does not. */
  find(readings: ModelName[]): RateCard | undefined {
    const names = readings.flatMap(withoutBedrockMarks);
    const keys = [
      ...names.flatMap(({ provider, model }) => (provider ? [`${provider}/${model}`] : [])),
      ...names.map(({ model }) => canonicalKey(model)),
    ];
    return keys.map((key) => this.cards.get(key)).find(Boolean);
  }
}
