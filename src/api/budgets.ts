import { type Static, Type } from '@sinclair/typebox';
import { type Budget, nameOf, quartersOf, spendUnder, withStoredIds } from '../alerts/budgets.js';
import { minuteNow } from '../alerts/minute-counts.js';
import { isLabelDimension, LABEL_FILTER, labelNameOf } from '../model/labels.js';
import { picoToUsd, usdToPico } from '../model/money.js';
import { filtersLike } from '../model/open-filters.js';
import { label } from '../redact/capture.js';
import { Dollars, nullable, Time, textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import { isPastLimit } from '../store/usage/label-values.js';
import { route } from './route.js';
import { refuseUnknownLabels } from './usage-labels.js';
import { labelNamesOf, type UsageOptions } from './usage-route.js';

const Query = Type.Object({
  user_id: textFilter('Ask the budgets by user of this one'),
  agent_id: textFilter('Ask the budgets by agent of this one'),
  model: textFilter('Ask the budgets by model of this one'),
  [LABEL_FILTER]: textFilter('Ask the budgets by the label NAME of this value'),
});
const PARAMETERS: Record<string, string> = { user: 'user_id', agent: 'agent_id' };

const Standing = Type.Object({
  name: Type.String(),
  by: Type.String(),
  key: Type.String({ description: 'Whose spending it is' }),
  limit_usd: Dollars,
  spent_usd: nullable(Dollars, { description: 'Null for a value of a label that came past its limit of values' }),
  remaining_usd: nullable(Dollars, { description: 'Never below 0' }),
  resets_at: nullable(Time, { description: 'The end of its calendar period. Null for a window' }),
});

const Answer = Type.Object(
  {
    allowed: Type.Boolean({ description: 'False when any of the budgets has nothing left' }),
    budgets: Type.Array(Standing),
  },
  { description: "The budgets of those who were named, and the organisation's own" },
);

async function standingOf(
  client: Client,
  budget: Budget & { org: string; only: string },
): Promise<Static<typeof Standing>> {
  const { by, org, only, limit_usd, period } = budget;
  const nowMinute = minuteNow();
  const quarters = quartersOf(budget, nowMinute);
  const spent = (await spendUnder(client, budget, nowMinute))[0]?.cost ?? 0n;
  const left = usdToPico(limit_usd) - spent;
  // What is known of it may use the budget up all the same.
  const isUnknown =
    left > 0n && isLabelDimension(by) && (await isPastLimit(client, { org, ...quarters }, [labelNameOf(by), only]));
  return {
    name: nameOf(budget),
    by,
    key: only,
    limit_usd,
    spent_usd: isUnknown ? null : picoToUsd(spent),
    remaining_usd: isUnknown ? null : picoToUsd(left > 0n ? left : 0n),
    resets_at: period ? new Date(quarters.toMs).toISOString() : null,
  };
}

export const budgetStandings = (options: UsageOptions) =>
  route('GET /v1/budgets', {
    access: 'any',
    tags: ['usage'],
    summary: 'Whether a user, agent, model or label may go on spending',
    querystring: Query,
    answer: Answer,
    async handler({ query, caller: { org } }) {
      const { recipe, redactor } = options.stages();
      const asked = recipe.settings.alerts.budgets.flatMap((budget) => {
        const { by } = budget;
        const named = by === 'org' ? org : (query as Record<string, string | undefined>)[PARAMETERS[by] ?? by];
        const [only, limited] = [named, budget.only].map((id) =>
          label(withStoredIds({ ...budget, only: id }, redactor).only ?? null),
        );
        return only && only === (limited ?? only) && org === (budget.org ?? org) ? [{ ...budget, org, only }] : [];
      });
      const labels = filtersLike(query, LABEL_FILTER).map(([name]) => name);
      const budgets = await options.read(async (client) => {
        await refuseUnknownLabels(client, org, labels, labelNamesOf(options));
        const standings = [];
        for (const budget of asked) standings.push(await standingOf(client, budget));
        return standings;
      });
      return { allowed: budgets.every(({ remaining_usd }) => remaining_usd !== 0), budgets };
    },
  });
