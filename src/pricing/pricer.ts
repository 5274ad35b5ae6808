import { type Caveat, NO_CAVEATS } from '../model/billing.js';
import { ByNames } from '../model/by-names.js';
import type { Price, RateCard } from '../model/price.js';
import { bareModel, billerOf, isBedrockId, providerId } from '../model/providers.js';
import type { Span } from '../model/span.js';
import { nsToMs } from '../model/time.js';
import { hasTokens } from '../model/usage.js';
import type { Catalogue } from './catalogue.js';
import { ConfiguredPrices, canonicalKey, type WrittenPrice } from './configured-prices.js';
import { advisorUsage, costOf, ownUsage } from './cost.js';
import { discountsOn, type WrittenDiscount } from './discounts.js';
import { type ModelName, readingsOf } from './model-id.js';
import { type Offers, type Quote, quote } from './quote.js';
import type { Condition } from './tariff.js';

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
> &
  Partial<Pick<Span, 'type'>>;

/** Null is unknown, which is not zero. */
export type Pricer = (span: Priceable) => Price | null;

export interface PricingOptions {
  models: Record<string, WrittenPrice | WrittenPrice[]>;
  discounts: WrittenDiscount[];
  aliases: Record<string, string>;
}

interface Found extends Offers {
  biller: string | null;
  conditions: Condition[];
  /** For calls that have only tokens, by all that their rates turn on. */
  quotes: Map<string, Quote | null>;
}

/** Senders choose the model names, so the lookups that are remembered are bounded. */
const MAX_REMEMBERED = 10_000;
const MAX_QUOTES = 32;

const joined = (...lists: (readonly Caveat[] | undefined)[]): readonly Caveat[] =>
  lists.some((list) => list?.length) ? Array.from(new Set(lists.flatMap((list) => list ?? []))) : NO_CAVEATS;

function reportedPrice({ reportedCost: cost, billing }: Priceable): Price | null {
  // Emitters write zero when they do not know the price.
  if (!cost) return null;
  // The sender knew the counts that its span leaves out.
  const sampled = billing?.caveats?.filter((caveat) => caveat === 'sampled');
  return { cost, source: 'reported', rates: null, caveats: joined(billing?.reported_caveats, sampled) };
}

export function createPricer(settings: PricingOptions, catalogue: Catalogue): Pricer {
  const own = new ConfiguredPrices(settings.models);
  const aliases = new Map(Object.entries(settings.aliases).map(([from, to]) => [canonicalKey(from), to.toLowerCase()]));
  const read = (name: ModelName) => readingsOf(name, (id) => catalogue.knowsProvider(id));
  let remembered = new ByNames<Found>();

  function aliasOf(readings: ModelName[]): ModelName[] | undefined {
    for (const { provider, model } of readings) {
      const target = aliases.get(`${provider}/${model}`) ?? aliases.get(canonicalKey(model));
      if (target !== undefined) return read({ provider, model: target });
    }
    return undefined;
  }

  /** An aliased name stands for its target alone, even where it looks like a model that the catalogue knows. */
  function resolve(name: ModelName) {
    const readings = read(name);
    const aliased = aliasOf([name, ...readings]);
    const all = [name, ...readings, ...(aliased ?? [])];
    return { model: name.model, all, tariff: catalogue.find(aliased ?? readings) };
  }

  /** The model that replied, and then the one asked for, unless that is known to be another. */
  function modelsOf({ model, requestModel }: Priceable, provider: string | undefined) {
    const models = [model, requestModel].flatMap((id) =>
      id ? resolve({ provider, model: id.trim().toLowerCase() }) : [],
    );
    const [replied, asked] = models;
    if (!replied?.tariff || !asked?.tariff || replied.tariff.pricedAs === asked.tariff.pricedAs) return models;
    if (bareModel(replied.model) !== bareModel(asked.model)) return [replied];
    // Bedrock's price turns on the region in the id, which its reply leaves out.
    return isBedrockId(asked.model.replace(/^.*\//, '')) ? [asked, replied] : models;
  }

  function lookUp(span: Priceable): Found {
    const biller = billerOf(span.provider, span.model, span.requestModel);
    const models = modelsOf(span, biller ? providerId(biller) : undefined);
    const all = models.flatMap((each) => each.all);
    const tariff = models.find((each) => each.tariff)?.tariff;
    const configured = own.find(biller, all);
    const discounts = discountsOn(settings.discounts, biller ?? tariff?.pricedAs.split('/')[0] ?? '', all);
    const conditions = [...(tariff?.conditions ?? []), ...[...configured, ...discounts].map(({ holds }) => holds)];
    return { biller, configured, tariff, discounts, conditions, quotes: new Map() };
  }

  function quoteFor(span: Priceable): Quote | null {
    const names = [span.provider, span.model, span.requestModel];
    if (remembered.values.length >= MAX_REMEMBERED) remembered = new ByNames();
    const found = remembered.get(names) ?? remembered.add(names, lookUp(span));
    const { units, billing, serviceTier } = span;
    const usage = ownUsage(span);
    const moment = { atMs: nsToMs(span.startNs), inputTokens: usage.input ?? 0 };
    const isSum = span.type === 'agent';
    const work = () => quote(found, { provider: found.biller, usage, units, billing, serviceTier, isSum }, moment);
    if (units) return work();

    let key = `${+!usage.input}${+!usage.output}${+!usage.cacheRead}${+!usage.cacheWrite}${+!usage.cacheWrite1h}`;
    if (isSum) key += 's';
    for (const holds of found.conditions) key += +holds(moment);
    key += billing ? JSON.stringify([serviceTier, billing]) : (serviceTier ?? '');
    if (found.quotes.size >= MAX_QUOTES) found.quotes.clear();
    if (!found.quotes.has(key)) found.quotes.set(key, work());
    return found.quotes.get(key) ?? null;
  }

  /** An advisor without a price costs what the call's own model does. */
  function withAdvisors(span: Priceable, rates: RateCard, caveats: readonly Caveat[]): [RateCard, readonly Caveat[]] {
    const billing = { region: span.billing?.region };
    const quotes = (span.billing?.advisors ?? []).map((advisor) => {
      const call = { ...span, model: advisor.model, requestModel: null, usage: advisorUsage(advisor), units: null };
      const found = quoteFor({ ...call, billing });
      return found?.rates ? { ...found, rates: found.rates } : { rates, caveats: ['no_rate:advisor' as const] };
    });
    const advisors = quotes.map((each) => each.rates);
    return [{ ...rates, advisors }, joined(caveats, ...quotes.map((each) => each.caveats))];
  }

  return (span) => {
    if (!hasTokens(span.usage) && !span.units) return reportedPrice(span);
    const found = quoteFor(span);
    if (!found?.rates || (found.source === 'catalogue' && span.reportedCostTrusted && span.reportedCost)) {
      return reportedPrice(span);
    }
    const doubts = joined(found.caveats, span.billing?.caveats);
    const [rates, caveats] = span.billing?.advisors ? withAdvisors(span, found.rates, doubts) : [found.rates, doubts];
    return { cost: costOf(span, rates), source: found.source, rates, caveats };
  };
}
