import { NO_CAVEATS } from '../model/billing.js';
import { ByNames } from '../model/by-names.js';
import type { CostSource, Price, RateCard } from '../model/price.js';
import type { Span } from '../model/span.js';
import { nsToMs } from '../model/time.js';
import { hasTokens, type Usage } from '../model/usage.js';
import type { Catalogue } from './catalogue.js';
import { ConfiguredPrices, canonicalKey, type ModelPrice } from './configured-prices.js';
import { costOf } from './cost.js';
import { type ModelName, readingsOf } from './model-id.js';
import { providerId } from './providers.js';
import type { Tariff } from './tariff.js';

/** All that a price depends on. It is all stored, so that a span can be priced again. */
export type Priceable = Pick<
  Span,
  | 'provider'
  | 'model'
  | 'requestModel'
  | 'usage'
  | 'serviceTier'
  | 'units'
  | 'billing'
  | 'startNs'
  | 'reportedCost'
  | 'reportedCostTrusted'
>;

/** Null is unknown, which is not zero. */
export type Pricer = (span: Priceable) => Price | null;

/** Hears of a configured price that lacks a rate. */
export type PriceWarner = (model: string, message: string) => void;

interface Found {
  configured: RateCard | undefined;
  tariff: Tariff | undefined;
}

/** Senders choose the model names, so the lookups that are remembered are bounded. */
const MAX_REMEMBERED = 10_000;

const cardsWithoutCache = new WeakMap<RateCard, RateCard>();

/** A span stores its rates, and those of a cache that it did not use would be a twentieth of its row. */
function priceAt(card: RateCard, source: CostSource, usage: Usage): Price {
  const cost = costOf(usage, card);
  if (usage.cacheRead || usage.cacheWrite || usage.cacheWrite1h)
    return { cost, source, rates: card, caveats: NO_CAVEATS };
  let rates = cardsWithoutCache.get(card);
  if (!rates) {
    const { priced_as, above_input_tokens, input, output } = card;
    rates = { priced_as, above_input_tokens, input, output };
    cardsWithoutCache.set(card, rates);
  }
  return { cost, source, rates, caveats: NO_CAVEATS };
}

interface PricingOptions {
  models: Record<string, ModelPrice>;
  aliases: Record<string, string>;
}

export function createPricer(settings: PricingOptions, catalogue: Catalogue, warn: PriceWarner): Pricer {
  const configured = new ConfiguredPrices(settings.models);
  const aliases = new Map(Object.entries(settings.aliases).map(([from, to]) => [canonicalKey(from), to.toLowerCase()]));
  const read = (name: ModelName) => readingsOf(name, (id) => catalogue.knowsProvider(id));
  let remembered = new ByNames<Found>();
  const warned = new Set<RateCard>();

  function aliasOf(readings: ModelName[]): ModelName[] | undefined {
    for (const { provider, model } of readings) {
      const target = aliases.get(`${provider}/${model}`) ?? aliases.get(canonicalKey(model));
      if (target !== undefined) return read({ provider, model: target });
    }
    return undefined;
  }

  function lookUp(span: Priceable): Found {
    const provider = span.provider ? providerId(span.provider.toLowerCase()) : undefined;
    const sent = [span.model, span.requestModel].flatMap((model) =>
      model ? [{ provider, model: model.trim().toLowerCase() }] : [],
    );
    const own = sent.map((name) => [name, ...read(name)]);
    const aliased = own.map(aliasOf);
    // An aliased name stands for its target alone, even where it looks like a model that the catalogue knows.
    const listed = own.map((readings, index) => aliased[index] ?? readings.slice(1));
    return {
      configured: configured.find(own.flatMap((readings, index) => [...readings, ...(aliased[index] ?? [])])),
      tariff: listed.map((readings) => catalogue.find(readings)).find(Boolean),
    };
  }

  function find(span: Priceable): Found {
    const names = [span.provider, span.model, span.requestModel];
    if (remembered.values.length >= MAX_REMEMBERED) remembered = new ByNames();
    return remembered.get(names) ?? remembered.add(names, lookUp(span));
  }

  function warnOfFreeCache(usage: Usage, rates: RateCard): void {
    const missing = [
      usage.cacheRead && rates.cache_read === undefined ? 'cache_read_per_million' : '',
      usage.cacheWrite && rates.cache_creation === undefined ? 'cache_create_per_million' : '',
    ].filter(Boolean);
    if (missing.length === 0 || warned.has(rates)) return;
    warned.add(rates);
    const message = `The price of ${rates.priced_as} has no ${missing.join(' or ')}, so those cache tokens add no cost.`;
    warn(rates.priced_as, message);
  }

  return (span) => {
    const { usage, reportedCost } = span;
    // Emitters write zero when they do not know the price.
    const reported: Price | null = reportedCost
      ? { cost: reportedCost, source: 'reported', rates: null, caveats: NO_CAVEATS }
      : null;
    if (!hasTokens(usage)) return reported;
    const found = find(span);
    if (found.configured) {
      warnOfFreeCache(usage, found.configured);
      return priceAt(found.configured, 'config', usage);
    }
    if (reported && span.reportedCostTrusted) return reported;
    const rates = found.tariff?.(nsToMs(span.startNs), usage.input ?? 0);
    return rates ? priceAt(rates, 'catalogue', usage) : reported;
  };
}
