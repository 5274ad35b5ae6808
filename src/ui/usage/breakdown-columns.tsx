import type { UsageRow, UsageTotals } from '../../api/usage-json.js';
import type { Query } from '../data/query.js';
import { filterOf, titleOf } from '../format/dimensions.js';
import { count, shortCount } from '../format/numbers.js';
import { midnight } from '../format/period.js';
import { iso } from '../format/time.js';
import { Bar } from '../parts/bar.js';
import { RowLabel } from '../parts/label.js';
import type { Column } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { tracesLink } from './traces-link.js';

export const CALENDAR_UNITS = ['day', 'week', 'month'];
/** The sum of the keys past a limit, which no filter can name. */
const REST = '(other)';

export const keyOfRow = ({ keys }: UsageRow): string => JSON.stringify(keys);
export const callsOf = (row: UsageRow): number => row.llm_call_count || row.embedding_call_count;

/** The part of the period that lies in the day, week or month of that name. */
function calendarRange(unit: string, name: string, { from, to }: Query): Query {
  const start = new Date(`${unit === 'month' ? `${name}-01` : name}T00:00`);
  const endMs =
    unit === 'month'
      ? new Date(start.getFullYear(), start.getMonth() + 1).getTime()
      : midnight(start.getTime(), unit === 'week' ? 7 : 1);
  return {
    from: iso(Math.max(start.getTime(), Date.parse(String(from)))),
    to: iso(Math.min(endMs, Date.parse(String(to)))),
  };
}

/** To the traces behind a row, if filters can name them. */
function linkOf(row: UsageRow, scope: Query): string | undefined {
  const narrowed: Query = callsOf(row) > 0 ? { ...scope } : { ...scope, match: null };
  for (const [grouping, key] of Object.entries(row.keys)) {
    if (key === REST || (key === null && narrowed.without)) return undefined;
    if (key === null) narrowed.without = filterOf(grouping);
    else if (CALENDAR_UNITS.includes(grouping)) Object.assign(narrowed, calendarRange(grouping, key, narrowed));
    else narrowed[filterOf(grouping)] = key;
  }
  return tracesLink(scope, narrowed);
}

export function keyColumns(groupings: string[], scope: Query): Column<UsageRow>[] {
  return groupings.map((grouping, at) => ({
    title: titleOf(grouping),
    class: groupings.length > 1 ? 'fill half' : 'fill',
    cell: (row) => <RowLabel text={row.keys[grouping]} href={at === 0 ? linkOf(row, scope) : undefined} />,
  }));
}

/** `counts` is the class of the calls and tokens. */
export const figureColumns = (whole: UsageTotals, counts = 'number'): Column<UsageRow>[] => [
  { title: 'Calls', class: counts, cell: (row) => count(callsOf(row)) },
  {
    title: 'Tokens',
    class: counts,
    cell: (row) => shortCount(row.input_tokens + row.output_tokens || row.embedding_tokens),
  },
  { title: 'Cost', class: 'number strong', cell: (row) => <TotalCost of={row} /> },
  {
    title: 'Share',
    class: 'wide-only',
    cell: (row) => <Bar to={row.total_cost + row.embedding_cost} most={whole.cost + whole.embedding_cost} />,
  },
];
