import { type Static, Type } from '@sinclair/typebox';
import { type Budget, nameOf, quartersOf, spendUnder, withStoredIds } from '../alerts/budgets.js';
import { minuteNow } from '../alerts/minute-counts.js';
import { isLabelDimension, LABEL_FILTER, labelNameOf } from '../model/labels.js';
import { type PicoUsd, picoToUsd, usdToPico } from '../model/money.js';
import { label } from '../redact/capture.js';
import { Count, Dollars, nullable, Time, textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import { isPastLimit } from '../store/usage/label-values.js';
import { route } from './route.js';

const Query = Type.Object({
  user_id: textFilter('Ask the budgets by user of this one'),
  agent_id: textFilter('Ask the budgets by agent of this one'),
  model: textFilter('Ask the budgets by model of this one'),
  [LABEL_FILTER]: textFilter('Ask the budgets by the label NAME of this value'),
});
const PARAMETERS: Record<string, string> = { user: 'user_id', agent: 'agent_id' };

const terms = {
  name: Type.String(),
  by: Type.String(),
  limit_usd: Dollars,
  resets_at: nullable(Time, { description: 'The end of its calendar period. Null for a window' }),
};

function termsOf(budget: Budget, nowMinute: number) {
  const resets_at = budget.period ? new Date(quartersOf(budget, nowMinute).toMs).toISOString() : null;
  return { name: nameOf(budget), by: budget.by, limit_usd: budget.limit_usd, resets_at };
}

const balanceOf = ({ limit_usd }: Budget, spent: PicoUsd) => ({
  spent_usd: picoToUsd(spent),
  remaining_usd: Math.max(picoToUsd(usdToPico(limit_usd) - spent), 0),
});

const Standing = Type.Object({
  ...terms,
  key: Type.String({ description: 'Whose spending it is' }),
  spent_usd: nullable(Dollars, { description: 'Null for a value of a label that came past its limit of values' }),
  remaining_usd: nullable(Dollars, { description: 'Never below 0' }),
});

const Answer = Type.Object(
  {
    allowed: Type.Boolean({ description: 'False when any of the budgets has nothing left' }),
    budgets: Type.Array(Standing),
  },
  { description: "The budgets of those who were named, and the organisation's own" },
);

async function standingOf(client: Client, budget: Budget & { org: string; only: string }) {
  const { by, org, only } = budget;
  const nowMinute = minuteNow();
  const balance = balanceOf(budget, (await spendUnder(client, budget, nowMinute))[0]?.cost ?? 0n);
  // What is known of it may use the budget up all the same.
  const isUnknown =
    balance.remaining_usd > 0 &&
    isLabelDimension(by) &&
    (await isPastLimit(client, { org, ...quartersOf(budget, nowMinute) }, [labelNameOf(by), only]));
  const shown = isUnknown ? { spent_usd: null, remaining_usd: null } : balance;
  return { ...termsOf(budget, nowMinute), key: only, ...shown };
}

export const budgetStandings = route('GET /v1/budgets', {
  access: 'any',
  tags: ['usage'],
  summary: 'Whether a user, agent, model or label may go on spending',
  querystring: Query,
  answer: Answer,
  async handler({ query, caller: { org } }, { read, stages }) {
    const { recipe, redactor } = stages();
    const asked = recipe.settings.alerts.budgets.flatMap((budget) => {
      const { by } = budget;
      const named = by === 'org' ? org : (query as Record<string, string | undefined>)[PARAMETERS[by] ?? by];
      const [only, limited] = [named, budget.only].map((id) =>
        label(withStoredIds({ ...budget, only: id }, redactor).only ?? null),
      );
      return only && only === (limited ?? only) && org === (budget.org ?? org) ? [{ ...budget, org, only }] : [];
    });
    const budgets = await read(async (client) => {
      const standings = [];
      for (const budget of asked) standings.push(await standingOf(client, budget));
      return standings;
    });
    return { allowed: budgets.every(({ remaining_usd }) => remaining_usd !== 0), budgets };
  },
});

const Spender = Type.Object({
  key: Type.String(),
  spent_usd: Dollars,
  remaining_usd: Dollars,
  unpriced_call_count: Count,
  uncertain_call_count: Count,
});

const Listed = Type.Object({
  ...terms,
  spender_count: Count,
  spenders: Type.Array(Spender, { description: 'Those that spent most' }),
});

const List = Type.Object({ budgets: Type.Array(Listed) }, { description: "The organisation's budgets" });
export type BudgetList = Static<typeof List>;

async function listed(client: Client, budget: Budget, limit: number): Promise<Static<typeof Listed>> {
  const nowMinute = minuteNow();
  const spent = (await spendUnder(client, budget, nowMinute)).sort((a, b) => Number(b.cost - a.cost));
  return {
    ...termsOf(budget, nowMinute),
    spender_count: spent.length,
    spenders: spent.slice(0, limit).map(({ org, spender, cost, unpricedCalls, uncertainCalls }) => ({
      key: spender || org,
      ...balanceOf(budget, cost),
      unpriced_call_count: unpricedCalls,
      uncertain_call_count: uncertainCalls,
    })),
  };
}

export const budgetList = route('GET /v1/budgets/spenders', {
  access: 'read',
  tags: ['usage'],
  summary: 'Every budget, with who has spent how much of it',
  querystring: Type.Object({
    limit: Type.Integer({ minimum: 1, maximum: 1_000_000, default: 20, description: 'Spenders of each budget' }),
  }),
  answer: List,
  handler({ query, caller: { org } }, { read, stages }) {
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
