import type { UsageBreakdown, UsageRow } from '../../api/usage-json.js';
import type { Query } from '../data/query.js';
import { titleOf } from '../format/dimensions.js';
import { count, decimal, UNKNOWN } from '../format/numbers.js';
import { TableCard } from '../parts/card.js';
import { Cost } from '../parts/cost.js';
import type { Column } from '../parts/table.js';
import { callsCost, TotalCost } from '../parts/total-cost.js';
import { changedLink, go } from '../shell/route.js';
import { CALENDAR_UNITS, callsOf, figureColumns, keyColumns, keyOfRow } from '../usage/breakdown-columns.js';
import { UsageCsv } from '../usage/usage-csv.js';
import type { Asked } from './report.js';

const ROWS_AT_A_TIME = 100;

const SCORE_COLUMNS: Column<UsageRow>[] = [
  { title: 'Calls', class: 'number wide-only', cell: (row) => count(callsOf(row)) },
  { title: 'Scores', class: 'number wide-only', cell: (row) => count(row.score_count ?? 0) },
  {
    title: 'Mean score',
    class: 'number strong',
    cell: ({ score_mean: mean }) => (typeof mean === 'number' ? decimal(mean) : <span class="muted">{UNKNOWN}</span>),
  },
  {
    title: 'Cost per call',
    class: 'number wide-only',
    cell: (row) => <Cost {...callsCost(row)} cost={row.total_cost / (row.llm_call_count || 1)} />,
  },
  { title: 'Cost', class: 'number strong', cell: (row) => <TotalCost of={row} /> },
];

export async function loadRows(asked: Asked, address: Query, score?: string) {
  const groupings = Array.from(new Set([String(address.by || 'model'), String(address.then_by ?? '')])).filter(Boolean);
  const query = { group_by: groupings.join(), score };
  const shown = Number(address.rows) || ROWS_AT_A_TIME;
  // Days read in their order, which takes all of them. The daemon gives the dearest first.
  const unit = groupings.find((grouping) => CALENDAR_UNITS.includes(grouping));
  const { rows } = await asked.get<UsageBreakdown>('breakdown', { ...query, limit: unit ? null : shown + 1 });
  if (unit) rows.sort((a, b) => (b.keys[unit] ?? '').localeCompare(a.keys[unit] ?? ''));
  return { groupings, query, rows: rows.slice(0, shown), hasMore: rows.length > shown };
}

export function BreakdownTable(found: Asked & Awaited<ReturnType<typeof loadRows>>) {
  const { groupings, query, rows, hasMore, scope, current } = found;
  const title = `${query.score ?? 'Cost'} by ${groupings.map((each) => titleOf(each).toLowerCase()).join(' and ')}`;
  const name = `${query.score ?? 'usage'}-by-${groupings.join('-')}`;
  const aside = <UsageCsv route="breakdown" asked={found} query={query} name={name} />;
  const figures = query.score ? SCORE_COLUMNS : figureColumns(current, 'number wide-only');
  const columns = [...keyColumns(groupings, scope), ...figures];
  const showMore = hasMore && (() => go(changedLink({ rows: rows.length + ROWS_AT_A_TIME })));
  return <TableCard {...{ title, aside, columns, rows, showMore }} keyOf={keyOfRow} none="No usage in this period." />;
}
