// Tiers, regions and the names of units are stored without redaction, so only short words pass for one.
import { type Advisor, type Billing, type Caveat, STANDARD_TIER, type Units } from '../../model/billing.js';
import type { Usage } from '../../model/usage.js';
import { isJsonObject, type Json } from '../../model/value.js';
import { asAmount, asCount, asText } from '../span-view.js';

const WORD = /^[a-z][a-z0-9_/-]{0,23}$/;
const UNIT = /^[a-z][a-z0-9_]{0,39}$/;
/** These have keys and terms of their own. */
const NOT_UNITS =
  /^(input|output|reported|cache_(read|creation(_1h)?)|(input|output(_reasoning)?|cache_(read|write(_1h)?))_tokens)$/;
const MOST_UNITS = 32;
const MOST_ADVISORS = 8;

/** Undefined for one of the words that say nothing. */
function asWord(found: unknown, silent: RegExp): string | undefined {
  const word = typeof found === 'string' ? found.trim().toLowerCase().replace(/^"|"$/g, '') : '';
  if (/^(|none|null)$/.test(word) || silent.test(word)) return undefined;
  return WORD.test(word) ? word : 'other';
}

export function asTier(found: unknown): string | undefined {
  // Gemini's are enums, such as `ON_DEMAND_FLEX`, and Python prints their class too.
  const bare = typeof found === 'string' ? found.replace(/^(\w+\.)?(service_tier_|on_demand_)?/i, '') : found;
  const tier = asWord(bare, /^auto$|unspecified$/);
  return tier && /^(standard(_only)?|on_demand|normal)$/.test(tier) ? STANDARD_TIER : tier;
}

export const asSpeed = (found: unknown): string | undefined => asWord(found, /^(standard|normal)$/);
export const asRegion = (found: unknown): string | undefined => asWord(found, /^(global|not_available)$/);
export const asChoice = (found: unknown): string | undefined => asWord(found, /^$/);

export const isUnit = (name: string): boolean => UNIT.test(name) && !NOT_UNITS.test(name) && name !== 'constructor';

/** Without zeros, and with no more tokens of a kind than the call has. */
export function asUnits(found: Record<string, unknown>, usage: Usage): Units | null {
  const entries = Object.entries(found).flatMap(([unit, value]): [string, number][] => {
    if (!value || !isUnit(unit)) return [];
    const isTokens = unit.endsWith('_tokens');
    const ofCache = unit.includes('_read_') ? usage.cacheRead : usage.cacheWrite;
    const whole = unit.startsWith('cache_') ? ofCache : unit.startsWith('output_') ? usage.output : usage.input;
    const quantity = isTokens ? Math.min(asCount(value) ?? 0, whole ?? 0) : asAmount(value);
    return quantity ? [[unit, quantity]] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries.slice(0, MOST_UNITS)) : null;
}

/** One for each model. */
export function asAdvisors(found: unknown): Advisor[] | undefined {
  const byModel = new Map<string, Advisor>();
  for (const each of Array.isArray(found) ? (found as Json[]) : []) {
    if (!isJsonObject(each)) continue;
    const model = /^claude-[\w.-]{1,40}$/.exec(asText(each.model) ?? '')?.[0] ?? 'unknown';
    const sum = byModel.get(model) ?? { model, input: 0, output: 0, cache_read: 0, cache_creation: 0 };
    for (const kind of ['input', 'output', 'cache_read', 'cache_creation'] as const)
      sum[kind] += asCount(each[kind]) ?? 0;
    if (byModel.size < MOST_ADVISORS) byModel.set(model, sum);
  }
  return byModel.size > 0 ? Array.from(byModel.values()) : undefined;
}

function asCaveats(found: unknown): Caveat[] | undefined {
  const caveats = Array.isArray(found)
    ? found.filter((each) => /^[a-z_]{1,24}(:\w{1,40})?$/.test(asText(each) ?? ''))
    : [];
  return caveats.length > 0 ? (Array.from(new Set(caveats.slice(0, MOST_UNITS).map(asText))) as Caveat[]) : undefined;
}

/** Null where nothing is known, as for most calls. */
export function asBilling(found: Partial<Record<keyof Billing, unknown>>): Billing | null {
  const billing: Billing = {
    tier_requested: found.tier_requested ? true : undefined,
    region: asRegion(found.region),
    speed: asSpeed(found.speed),
    route: asChoice(found.route),
    search_context: asChoice(found.search_context),
    cache_by_modality: found.cache_by_modality ? true : undefined,
    advisors: asAdvisors(found.advisors),
    caveats: asCaveats(found.caveats),
    reported_caveats: asCaveats(found.reported_caveats),
  };
  const known = Object.entries(billing).filter(([, value]) => value !== undefined);
  return known.length > 0 ? Object.fromEntries(known) : null;
}
