import type { ConditionalPrice, ModelInfo, ModelPrice } from '@pydantic/genai-prices';
import { STANDARD_TIER } from '../model/billing.js';
import { type Rates, unitOfPriceKey } from './units.js';

/** When a call started, and how long its input was. */
export interface Moment {
  atMs: number;
  inputTokens: number;
}

/** Something on which rates turn. Two calls that meet the same conditions have the same rates. */
export type Condition = (moment: Moment) => boolean;

export interface ListPrice {
  rates: Rates;
  /** The start of the long-context tier, where the input is past one. The whole call is then billed at that tier. */
  above: number | undefined;
  /** False where the service tier has no price, so that these are the standard rates. */
  knowsTier: boolean;
}

/** All that the catalogue says of one model's prices. */
export interface Tariff {
  pricedAs: string;
  conditions: Condition[];
  /** None where it lists no rate: the cost is then unknown, not zero. */
  at(moment: Moment, tier?: string, route?: string): ListPrice | undefined;
}

const DAY_MS = 86_400_000;
const FREE: ModelPrice = { input_mtok: 0, output_mtok: 0, cache_read_mtok: 0, cache_write_mtok: 0 };

function inForce(constraint: ConditionalPrice['constraint']): Condition {
  if (!constraint) return () => true;
  if ('start_date' in constraint) {
    const startMs = Date.parse(constraint.start_date);
    return ({ atMs }) => atMs >= startMs;
  }
  const msOfDay = (time: string) => (Date.parse(`1970-01-02T${time}`) + DAY_MS) % DAY_MS;
  const [from, to] = [msOfDay(constraint.start_time), msOfDay(constraint.end_time)];
  return ({ atMs }) => {
    const now = atMs % DAY_MS;
    return from <= to ? now >= from && now < to : now >= from || now < to;
  };
}

const tiersOf = (price: ModelPrice[string]) => (typeof price === 'object' ? price.tiers : []);

function ratesFor(prices: ModelPrice, inputTokens: number): Pick<ListPrice, 'rates' | 'above'> {
  const rates: Rates = new Map();
  let above: number | undefined;
  for (const [key, price] of Object.entries(prices)) {
    if (price === undefined) continue;
    const [reached] = tiersOf(price)
      .filter(({ start }) => inputTokens > start)
      .sort((a, b) => b.start - a.start);
    if (reached) above = Math.max(above ?? 0, reached.start);
    rates.set(unitOfPriceKey(key), typeof price === 'object' ? (reached?.price ?? price.base) : price);
  }
  return { rates, above };
}

/** A model that one provider borrows from another's list has only that list's standard prices. */
export function tariffOf(providerId: string, model: ModelInfo, isBorrowed: boolean): Tariff {
  const dated = <Entry extends ConditionalPrice>(entry: Entry) => ({ ...entry, holds: inForce(entry.constraint) });
  const periods = (Array.isArray(model.prices) ? model.prices : [{ prices: model.prices }]).map(dated);
  const variants = isBorrowed ? [] : (model.price_variants ?? []).map(dated);
  const entries = [...periods, ...variants];
  const starts = entries.flatMap(({ prices }) => Object.values(prices).flatMap(tiersOf)).map(({ start }) => start);
  return {
    pricedAs: `${providerId}/${model.id}`,
    conditions: [
      ...entries.flatMap(({ constraint, holds }) => (constraint ? holds : [])),
      ...Array.from(new Set(starts), (start) => (moment: Moment) => moment.inputTokens > start),
    ],
    at(moment, tier = STANDARD_TIER, route) {
      const period = periods.findLast(({ holds }) => holds(moment)) ?? periods[0];
      const context: Record<string, string | undefined> = { [tier === 'batch' ? 'processing' : 'service_tier']: tier };
      context.route = route;
      const applying = variants.filter(
        ({ when, holds }) => holds(moment) && Object.entries(when).every(([key, value]) => context[key] === value),
      );
      // For each key, the first variant that has it wins.
      const standard = model.id.endsWith(':free') ? { ...FREE, ...period?.prices } : period?.prices;
      const prices: ModelPrice = Object.assign({}, standard, ...applying.map((each) => each.prices).reverse());
      const found = ratesFor(prices, moment.inputTokens);
      const knowsTier = tier === STANDARD_TIER || applying.some(({ when }) => Object.values(when).includes(tier));
      return found.rates.size > 0 ? { ...found, knowsTier } : undefined;
    },
  };
}
