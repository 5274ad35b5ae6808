// From a price and what is known of a call to the rates that it pays, and to what is doubtful about them.
import { type Billing, type Caveat, STANDARD_TIER } from '../model/billing.js';
import { type RateCard, TERMS } from '../model/price.js';
import type { Span } from '../model/span.js';
import { completed, type OwnPrice } from './configured-prices.js';
import { countsOf, MODALITIES } from './cost.js';
import type { Discount } from './discounts.js';
import { DRAWS_ONLY, HAS_FREE_SEARCHES, LISTED_SEARCH_CONTEXT, SUPPLEMENTS } from './supplement.js';
import type { Moment, Tariff } from './tariff.js';
import { isTokens, type Rates, REQUESTS, rateOf, scaled, TERM_UNITS, THINKING } from './units.js';

/** All that is known of one model's prices. */
export interface Offers {
  configured: OwnPrice[];
  tariff: Tariff | undefined;
  discounts: Discount[];
}

export interface Quote {
  source: 'config' | 'catalogue';
  /** Null where a configured price cannot be made whole. */
  rates: RateCard | null;
  caveats: Caveat[];
}

export type Quoted = Pick<Span, 'provider' | 'usage' | 'units' | 'serviceTier' | 'billing'> & {
  /** An agent's usage, which may be that of many calls. */
  isSum: boolean;
};

/** Providers bill these as the rest of the input or output, unless they say otherwise. */
const BILLED_AS_TEXT = /^(input|cache)_(text|image|video|tool)_|^output_text_/;

/** A provider may serve these on the standard tier instead. Flex it serves or refuses. */
const MAY_FALL_BACK = ['priority', 'fast'];

const TERM_OF = new Map(TERMS.map((term) => [TERM_UNITS[term], term]));

/** What the call's speed and region do to its token rates. */
function upliftOf(entry: string, { provider, billing }: Quoted, caveats: Caveat[]): number {
  let uplift = 1;
  for (const fact of ['speed', 'region'] as const) {
    const value = billing?.[fact];
    if (value === undefined) continue;
    const factor = SUPPLEMENTS.find(
      (each) =>
        each.fact === fact &&
        each.entry.test(entry) &&
        (each.provider ?? provider) === provider &&
        (each.value ?? value) === value,
    )?.factor;
    if (factor) uplift *= factor;
    else caveats.push(`unknown_${fact}`);
  }
  return uplift;
}

function isOverlapUnknown({ usage, units, billing }: Quoted, rates: Rates): boolean {
  if (!usage.cacheRead || billing?.cache_by_modality) return false;
  const isOpen = (kind: string) => units?.[`input_${kind}_tokens`] && !units[`cache_${kind}_read_tokens`];
  return MODALITIES.some((kind) => isOpen(kind) && rates.has(`input_${kind}_tokens`));
}

/** For a model that is there to speak or draw, and has a rate for that. */
function lacksModalities({ usage, units }: Quoted, rates: Rates): boolean {
  const isMultimodal = MODALITIES.some((kind) => rates.has(`output_${kind}_tokens`));
  return isMultimodal && Boolean(usage.output) && !Object.keys(units ?? {}).some(isTokens);
}

function isFeeUnconfirmed(entry: string, units: string[], { search_context: size }: Billing, rates: Rates): boolean {
  if (HAS_FREE_SEARCHES.test(entry) && units.includes('web_searches')) return true;
  return rates.has(REQUESTS) && size !== undefined && size !== LISTED_SEARCH_CONTEXT;
}

/** The rates of a call at one moment. It depends on which units the call has, but not on how many. */
export function quote({ configured, tariff, discounts }: Offers, call: Quoted, moment: Moment): Quote | null {
  const tier = call.serviceTier ?? STANDARD_TIER;
  const billing = call.billing ?? {};
  const own = configured.find(({ holds }) => holds(moment));
  // A configured price is one for inputs of any length, and a long sum is most often one of short calls.
  const at = own || call.isSum ? { ...moment, inputTokens: 0 } : moment;
  const list = tariff?.at(at, tier, billing.route);
  const rates = own ? completed(own.rates, tariff?.at(at)?.rates, list?.rates) : list?.rates;
  if (!rates) return null;

  const source = own ? 'config' : 'catalogue';
  const entry = tariff?.pricedAs ?? '';
  const used = Array.from(countsOf(call.usage, call.units).keys());
  const isFree = Array.from(rates.values()).every((rate) => rate === 0);
  if (own && call.usage.output && !rates.has(TERM_UNITS.output)) return { source, rates: null, caveats: [] };
  if (!isFree && used.every((unit) => rateOf(unit, rates) === undefined)) return null;

  const caveats: Caveat[] = [];
  if (tier !== STANDARD_TIER && !list?.knowsTier) caveats.push('unknown_tier');
  else if (billing.tier_requested && MAY_FALL_BACK.includes(tier)) caveats.push('requested_tier');
  const uplift = upliftOf(entry, call, caveats);
  if (call.isSum && !own && tariff?.at(moment)?.above) caveats.push('unknown_call_size');
  const isUnsplit = lacksModalities(call, rates);
  if (isUnsplit) caveats.push('no_modality_counts');
  if (isOverlapUnknown(call, rates)) caveats.push('unknown_overlap');
  if (!own && isFeeUnconfirmed(entry, used, billing, rates)) caveats.push('unconfirmed_rate');

  const percent = own ? undefined : discounts.find(({ holds }) => holds(moment))?.percent;
  const card: RateCard = { priced_as: own?.pricedAs ?? entry, above_input_tokens: list?.above };
  if (percent) card.discount_percent = percent;
  const implied = [THINKING, REQUESTS].filter((unit) => rates.has(unit));
  // A span stores its rates, and those that it did not use would be a twentieth of its row.
  for (const unit of new Set([TERM_UNITS.input, TERM_UNITS.output, ...used, ...implied])) {
    const term = TERM_OF.get(unit);
    const isDrawn = isUnsplit && term === 'output' && DRAWS_ONLY.test(entry);
    const rate = rateOf(isDrawn ? 'output_image_tokens' : unit, rates);
    const isMissing = !rates.has(unit) && used.includes(unit) && !BILLED_AS_TEXT.test(unit);
    if (isMissing && (rate === undefined || isTokens(unit))) caveats.push(`no_rate:${term ?? unit}`);
    if (rate === undefined) continue;
    const paid = scaled(rate, (isTokens(unit) ? uplift : 1) * (1 - (percent ?? 0) / 100));
    if (term) card[term] = paid;
    else card.units = { ...card.units, [unit]: paid };
  }
  return { source, rates: card, caveats: isFree ? [] : caveats };
}
