import { type Static, Type } from '@sinclair/typebox';
import { picoToUsd } from '../model/money.js';
import { msToNs } from '../model/time.js';
import type { Pricer } from '../pricing/pricer.js';
import { tokenWeights } from '../pricing/token-weights.js';
import { Count, Dollars, Time } from '../server/schema-parts.js';
import { type ModelRow, movedMost, usageOfModels } from '../store/usage/usage-change.js';
import { EFFECTS, explainChange, type ModelChange } from '../totals/cost-change.js';
import { labelNamesOf, refuseValuesPastLimit } from './usage-labels.js';
import { comparedPeriods, currentPeriod } from './usage-periods.js';
import { usageParameters, usageRoute } from './usage-route.js';

const DRIVERS_PER_DIMENSION = 10;

const dollarsFor = (description: string) => Type.Number({ description: `US dollars. ${description}` });

const Compared = Type.Object({
  from: Time,
  to: Time,
  embedding_cost: dollarsFor('As in a summary, embeddings are apart from the cost'),
  unpriced_call_count: Count,
  uncertain_call_count: Count,
});

const UsageChange = Type.Object(
  {
    previous_cost: Dollars,
    current_cost: Dollars,
    effects: Type.Object({
      calls: dollarsFor('More or fewer calls'),
      call_size: dollarsFor('More or fewer tokens in a call to the same model'),
      caching: dollarsFor('Another share of the input from the cache'),
      model_mix: dollarsFor('Calls that moved to other models or tiers'),
      prices: dollarsFor('Other prices for the same tokens'),
    }),
    drivers: Type.Array(Type.Object({ dimension: Type.String(), key: Type.String(), difference: Dollars }), {
      description: 'The agents, users, models and labels that moved most, up or down, largest first',
    }),
    previous: Compared,
    current: Compared,
  },
  { description: 'The effects add up to current_cost less previous_cost' },
);
export type UsageChange = Static<typeof UsageChange>;

/** Tokens are weighed at the prices of the earlier period's end, so that a new price moves no other effect. */
function pairModels(sides: Record<'previous' | 'current', ModelRow[]>, price: Pricer, startNs: bigint): ModelChange[] {
  const pairs = new Map<string, ModelChange>();
  for (const side of ['previous', 'current'] as const) {
    for (const row of sides[side]) {
      const call = { provider: row.provider || null, model: row.model || null, serviceTier: row.tier || null, startNs };
      const key = [row.provider, row.model, row.tier].join('\0');
      pairs.set(key, { ...(pairs.get(key) ?? { rates: tokenWeights(price, call) }), [side]: row });
    }
  }
  return Array.from(pairs.values());
}

export const usageChange = usageRoute({
  name: 'change',
  summary: 'Why a period cost more or less than the one before',
  query: Type.Object(usageParameters),
  answer: UsageChange,
  period: currentPeriod,
  async read(client, asked, _calendar, stages) {
    const periods = comparedPeriods(asked, Date.now());
    const earlier = { ...asked, ...periods.previous };
    const later = { ...asked, ...periods.current };
    await refuseValuesPastLimit(client, earlier);
    const [previous, current] = [await usageOfModels(client, earlier), await usageOfModels(client, later)];
    const sides = { previous: previous.models, current: current.models };
    const effects = explainChange(pairModels(sides, stages.price, msToNs(earlier.toMs - 1)));

    const drivers: UsageChange['drivers'] = [];
    for (const dimension of ['agent', 'user', 'model', ...labelNamesOf(stages).map((name) => `label.${name}`)]) {
      const moved = await movedMost(client, later, periods.previous, dimension, DRIVERS_PER_DIMENSION);
      drivers.push(...moved.map(({ key, difference }) => ({ dimension, key, difference: picoToUsd(difference) })));
    }
    const compared = (period: typeof earlier, usage: typeof previous) => ({
      from: new Date(period.fromMs).toISOString(),
      to: new Date(period.toMs).toISOString(),
      embedding_cost: picoToUsd(usage.embeddingCost),
      unpriced_call_count: usage.unpricedCalls,
      uncertain_call_count: usage.uncertainCalls,
    });
    return {
      previous_cost: picoToUsd(previous.cost),
      current_cost: picoToUsd(current.cost),
      effects: Object.fromEntries(EFFECTS.map((name) => [name, picoToUsd(effects[name])])) as UsageChange['effects'],
      drivers: drivers.sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference)),
      previous: compared(earlier, previous),
      current: compared(later, current),
    };
  },
  csv: ({ effects, drivers }) => [
    ['dimension', 'key', 'difference'],
    [...EFFECTS.map((key) => ({ dimension: 'effect', key, difference: effects[key] })), ...drivers],
  ],
});
