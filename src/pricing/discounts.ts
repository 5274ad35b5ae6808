import { keyMatcher } from '../model/key-pattern.js';
import { providerId, providerName } from '../model/providers.js';
import { type ModelName, withoutBedrockMarks } from './model-id.js';
import type { Condition } from './tariff.js';

export interface WrittenDiscount {
  provider: string;
  model?: string;
  percent: number;
  from?: string;
  to?: string;
}

export interface Discount {
  percent: number;
  holds: Condition;
}

/** The discounts that a biller gives on a model at any time. Of these, the first that holds is taken. */
export function discountsOn(discounts: WrittenDiscount[], biller: string, readings: ModelName[]): Discount[] {
  const models = readings.flatMap(withoutBedrockMarks).map(({ model }) => model);
  return discounts.flatMap(({ provider, model = '*', percent, from, to }) => {
    // `google` stands for both of its billers.
    const isBiller = providerName(provider) === providerName(biller) || provider.toLowerCase() === providerId(biller);
    if (!isBiller || !models.some(keyMatcher([model.toLowerCase()]))) return [];
    const [fromMs, toMs] = [from ? Date.parse(from) : -Infinity, to ? Date.parse(to) : Infinity];
    return { percent, holds: ({ atMs }) => atMs >= fromMs && atMs < toMs };
  });
}
