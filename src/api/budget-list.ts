import { type Static, Type } from '@sinclair/typebox';
import { type Budget, nameOf, quartersOf, spendUnder, withStoredIds } from '../alerts/budgets.js';
import { minuteNow } from '../alerts/minute-counts.js';
import { picoToUsd, usdToPico } from '../model/money.js';
import { Count, Dollars, nullable, Time } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import { route } from './route.js';
import type { UsageOptions } from './usage-route.js';

const Spender = Type.Object({
  key: Type.String(),
  spent_usd: Dollars,
  remaining_usd: Dollars,
  unpriced_call_count: Count,
  uncertain_call_count: Count,
});

const Listed = Type.Object({
  name: Type.String(),
  by: Type.String(),
  limit_usd: Dollars,
  resets_at: nullable(Time, { description: 'The end of its calendar period. Null for a window' }),
  spender_count: Count,
  spenders: Type.Array(Spender, { description: 'Those that spent most' }),
});

const Answer = Type.Object({ budgets: Type.Array(Listed) }, { description: "The organisation's budgets" });
export type BudgetList = Static<typeof Answer>;

async function listed(client: Client, budget: Budget, limit: number): Promise<Static<typeof Listed>> {
  const { by, limit_usd, period } = budget;
  const nowMinute = minuteNow();
  const spent = (await spendUnder(client, budget, nowMinute)).sort((a, b) => Number(b.cost - a.cost));
  return {
    name: nameOf(budget),
    by,
    limit_usd,
    resets_at: period ? new Date(quartersOf(budget, nowMinute).toMs).toISOString() : null,
    spender_count: spent.length,
    spenders: spent.slice(0, limit).map(({ org, spender, cost, unpricedCalls, uncertainCalls }) => ({
      key: spender || org,
      spent_usd: picoToUsd(cost),
      remaining_usd: Math.max(picoToUsd(usdToPico(limit_usd) - cost), 0),
      unpriced_call_count: unpricedCalls,
      uncertain_call_count: uncertainCalls,
    })),
  };
}

export const budgetList = ({ read, stages }: UsageOptions) =>
  route('GET /v1/budgets/spenders', {
    access: 'read',
    tags: ['usage'],
    summary: 'Every budget, with who has spent how much of it',
    querystring: Type.Object({
      limit: Type.Integer({ minimum: 1, maximum: 1_000_000, default: 20, description: 'Spenders of each budget' }),
    }),
    answer: Answer,
    handler({ query, caller: { org } }) {
      const { recipe, redactor } = stages();
      const own = recipe.settings.alerts.budgets.filter(
        (budget) => org === (budget.org ?? org) && (budget.by !== 'org' || org === (budget.only ?? org)),
      );
      return read(async (client) => {
        const budgets = [];
        for (const budget of own) {
          budgets.push(await listed(client, { ...withStoredIds(budget, redactor), org }, query.limit));
        }
        return { budgets };
      });
    },
  });
