import { providerId, providerName } from '../model/providers.js';
import { type ModelName, withoutBedrockMarks } from './model-id.js';
import type { Condition } from './tariff.js';
import { quotedPer, type Rates, scaled, TERM_UNITS } from './units.js';

export interface WrittenPrice {
  from?: string;
  input_per_million: number;
  output_per_million?: number;
  cache_read_per_million?: number;
  cache_create_per_million?: number;
  cache_create_1h_per_million?: number;
  per_unit?: Record<string, number>;
}

export interface OwnPrice {
  pricedAs: string;
  holds: Condition;
  rates: Rates;
}

const keyBy = (nameOf: (provider: string) => string) => (key: string) =>
  key
    .trim()
    .toLowerCase()
    .replace(/^[^/]+(?=\/)/, nameOf);

/** `aws.bedrock/x` and `bedrock/X` are one key. */
export const canonicalKey = keyBy(providerId);
/** Tells Gemini from Vertex, which share one list in the catalogue. */
const billerKey = keyBy(providerName);

function ratesOf(price: WrittenPrice): Rates {
  const written: [string, number | undefined][] = [
    ...Object.entries(price.per_unit ?? {}).map(([unit, rate]): [string, number] => [
      unit,
      scaled(rate, quotedPer(unit)),
    ]),
    [TERM_UNITS.input, price.input_per_million],
    [TERM_UNITS.output, price.output_per_million],
    [TERM_UNITS.cache_read, price.cache_read_per_million],
    [TERM_UNITS.cache_creation, price.cache_create_per_million],
    [TERM_UNITS.cache_creation_1h, price.cache_create_1h_per_million],
  ];
  return new Map(written.flatMap(([unit, rate]) => (rate === undefined ? [] : [[unit, rate]])));
}

/** The latest first. */
function historyOf(pricedAs: string, prices: WrittenPrice[]): OwnPrice[] {
  return prices
    .map((price) => ({ fromMs: price.from ? Date.parse(price.from) : -Number.MAX_VALUE, rates: ratesOf(price) }))
    .sort((a, b) => a.fromMs - b.fromMs)
    .map(({ fromMs, rates }): OwnPrice => ({ pricedAs, rates, holds: ({ atMs }) => atMs >= fromMs }))
    .reverse();
}

/** The prices in `pricing.models`. */
export class ConfiguredPrices {
  private readonly byKey = new Map<string, OwnPrice[]>();
  private readonly byBiller = new Map<string, OwnPrice[]>();

  constructor(models: Record<string, WrittenPrice | WrittenPrice[]>) {
    for (const [key, prices] of Object.entries(models)) {
      const history = historyOf(key, [prices].flat());
      this.byKey.set(canonicalKey(key), history);
      this.byBiller.set(billerKey(key), history);
    }
  }

  /** Of these, the first that holds is the price. A key that names the provider beats one that does not. */
  find(biller: string | null, readings: ModelName[]): OwnPrice[] {
    const names = readings.flatMap(withoutBedrockMarks);
    const named = names.flatMap(({ provider, model }) => {
      const isBillers = biller !== null && provider === providerId(biller);
      return [isBillers && this.byBiller.get(`${biller}/${model}`), provider && this.byKey.get(`${provider}/${model}`)];
    });
    const unnamed = names.map(({ model }) => this.byKey.get(canonicalKey(model)));
    return Array.from(new Set([...named, ...unnamed].flatMap((history) => history || [])));
  }
}

/**
 * A configured price, with what it leaves out in the catalogue's proportion to the input rate. `served` is the list
 * price on the call's tier, which changes each rate as it changes the list's.
 */
export function completed(own: Rates, standard: Rates | undefined, served: Rates | undefined): Rates {
  const rates = new Map(own);
  const ownInput = own.get(TERM_UNITS.input) ?? 0;
  const listInput = standard?.get(TERM_UNITS.input);
  for (const [unit, rate] of served ?? []) {
    const [written, listed] = [own.get(unit), standard?.get(unit)];
    if (written !== undefined) rates.set(unit, listed ? scaled(written, rate / listed) : written);
    else if (listInput && ownInput) rates.set(unit, scaled(rate, ownInput / listInput));
  }
  return rates;
}
