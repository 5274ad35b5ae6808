import type { ConditionalPrice, ModelInfo, ModelPrice } from '@pydantic/genai-prices';
import type { RateCard } from '../model/price.js';

/** The rates of one model for a call that started then, with that much input. */
export type Tariff = (atMs: number, inputTokens: number) => RateCard | undefined;

const DAY_MS = 86_400_000;

function inForce(constraint: ConditionalPrice['constraint']): (atMs: number) => boolean {
  if (!constraint) return () => true;
  if ('start_date' in constraint) {
    const startMs = Date.parse(constraint.start_date);
    return (atMs) => atMs >= startMs;
  }
  const msOfDay = (time: string) => (Date.parse(`1970-01-02T${time}`) + DAY_MS) % DAY_MS;
  const [from, to] = [msOfDay(constraint.start_time), msOfDay(constraint.end_time)];
  return (atMs) => {
    const now = atMs % DAY_MS;
    return from <= to ? now >= from && now < to : now >= from || now < to;
  };
}

/** Past a tier's start, the whole call is billed at that tier's rates. */
function cardAbove(pricedAs: string, prices: ModelPrice, threshold: number | undefined): RateCard {
  const rate = (key: string): number | undefined => {
    const price = prices[key];
    if (typeof price !== 'object') return price;
    const reached = price.tiers.filter((tier) => threshold !== undefined && tier.start <= threshold);
    return reached.sort((a, b) => b.start - a.start)[0]?.price ?? price.base;
  };
  // A provider that lists no cache rate gives no discount: those tokens cost what other input does.
  const input = rate('input_mtok') ?? 0;
  const cacheWrite = rate('cache_write_mtok') ?? input;
  return {
    priced_as: pricedAs,
    above_input_tokens: threshold,
    input,
    output: rate('output_mtok'),
    cache_read: rate('cache_read_mtok') ?? input,
    cache_creation: cacheWrite,
    cache_creation_1h: rate('cache_write_1h_mtok') ?? cacheWrite,
  };
}

/** The dearest tier first. None for a model that is not billed by the token: its cost is unknown, not zero. */
function cardsOf(pricedAs: string, prices: ModelPrice): RateCard[] {
  if (prices.input_mtok === undefined && !pricedAs.endsWith(':free')) return [];
  const starts = Object.values(prices).flatMap((price) =>
    typeof price === 'object' ? price.tiers.map((tier) => tier.start) : [],
  );
  const thresholds = Array.from(new Set(starts)).sort((a, b) => b - a);
  return [...thresholds, undefined].map((threshold) => cardAbove(pricedAs, prices, threshold));
}

export function tariffOf(providerId: string, model: ModelInfo): Tariff {
  const history = Array.isArray(model.prices) ? model.prices : [{ prices: model.prices }];
  const periods = history.map((period: ConditionalPrice) => ({
    inForce: inForce(period.constraint),
    cards: cardsOf(`${providerId}/${model.id}`, period.prices),
  }));
  return (atMs, inputTokens) => {
    const period = periods.findLast((each) => each.inForce(atMs)) ?? periods[0];
    return period?.cards.find((card) => inputTokens > (card.above_input_tokens ?? -1));
  };
}
