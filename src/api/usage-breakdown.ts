import { Type } from '@sinclair/typebox';
import { badFilter } from '../server/query-check.js';
import { textFilter } from '../server/schema-parts.js';
import { scoreMeans } from '../store/scores/score-means.js';
import { usageBy } from '../store/usage/usage-breakdown.js';
import { GROUP_BY_FORMS, type GroupBy, parseGroupBy } from '../totals/groupings.js';
import { UsageBreakdown, UsageRow } from './usage-json.js';
import { closedPeriod } from './usage-periods.js';
import { usageParameters, usageRoute } from './usage-route.js';

const FIGURE_COLUMNS = Object.keys(UsageRow.properties).filter((column) => column !== 'key' && column !== 'keys');

function groupingsOf(query: { group_by: string }): GroupBy[] {
  const groupings = parseGroupBy(query.group_by);
  if (!groupings) throw badFilter(`group_by must be ${GROUP_BY_FORMS}.`);
  if (groupings.includes('model') && groupings.includes('embedding_model')) {
    throw badFilter('group_by takes model or embedding_model, since no call has both.');
  }
  return groupings;
}

export const usageBreakdown = usageRoute({
  name: 'breakdown',
  summary: 'Usage by up to three dimensions',
  query: Type.Object({
    group_by: Type.String({ default: 'provider', description: `By ${GROUP_BY_FORMS}` }),
    limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 1_000_000, description: 'Only the dearest rows' })),
    offset: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, default: 0, description: 'Rows to skip' }),
    score: textFilter('Adds the mean of the scores of this name, in the traces that are stored'),
    ...usageParameters,
  }),
  answer: UsageBreakdown,
  period: closedPeriod,
  async read(client, asked, calendar) {
    const groupings = groupingsOf(asked);
    const { rows, otherCount } = await usageBy(client, asked, groupings, calendar, asked);
    const meanOf = asked.score && (await scoreMeans(client, asked, asked.score, groupings, calendar));
    if (meanOf) for (const row of rows) Object.assign(row, meanOf(Object.values(row.keys)));
    return { rows, other_count: otherCount || undefined };
  },
  csv({ rows }, query) {
    const groupings = groupingsOf(query);
    const figures = FIGURE_COLUMNS.filter((column) => query.score || !column.startsWith('score_'));
    const columns = [...(groupings.length === 1 ? ['key'] : groupings), ...figures];
    return [columns, rows.map(({ keys, ...row }) => ({ ...keys, ...row }))];
  },
});
