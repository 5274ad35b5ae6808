import { useState } from 'preact/hooks';
import type { UsageRow } from '../../api/usage-json.js';
import { count, shortCount } from '../format/numbers.js';
import { Card } from '../parts/card.js';
import { type Column, Table } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { asPercent } from '../trace/time-window.js';
import type { Split, Usage } from './load-usage.js';
import { tracesLink } from './traces-link.js';

export const FIRST_ROWS = 8;
const MORE_ROWS = 50;

const callsOf = (row: UsageRow) => row.llm_call_count + row.embedding_call_count;

function columnsFor({ column, title }: Split, { scope, current }: Usage): Column<UsageRow>[] {
  function nameCell(row: UsageRow) {
    const { key } = row;
    const named = key === null ? { without: column } : { [column]: key };
    const href = tracesLink(scope, callsOf(row) > 0 ? named : { ...named, match: null });
    return (
      <a class="row-link" href={href} title={key ?? undefined}>
        {key ?? <span class="muted">Not named</span>}
      </a>
    );
  }
  const whole = current.cost + current.embedding_cost || 1;
  const shareCell = (row: UsageRow) => (
    <span class="share">
      <i style={{ width: asPercent((row.total_cost + row.embedding_cost) / whole) }} />
    </span>
  );
  return [
    { title, class: 'fill', cell: (row) => <div class="name-cell">{nameCell(row)}</div> },
    { title: 'Calls', class: 'number', cell: (row) => count(row.llm_call_count || row.embedding_call_count) },
    {
      title: 'Tokens',
      class: 'number',
      cell: (row) => shortCount(row.input_tokens + row.output_tokens || row.embedding_tokens),
    },
    { title: 'Cost', class: 'number strong', cell: (row) => <TotalCost of={row} /> },
    { title: 'Share', class: 'wide-only', cell: shareCell },
  ];
}

interface BreakdownProps {
  split: Split;
  usage: Usage;
  needRows(count: number): void;
}

export function Breakdown({ split, usage, needRows }: BreakdownProps) {
  const [shown, setShown] = useState(FIRST_ROWS);
  const rows = usage.breakdowns[split.name] ?? [];
  const title = `By ${split.title.toLowerCase()}`;
  if (rows.length === 0) return null;

  function showMore() {
    setShown(shown + MORE_ROWS);
    needRows(shown + MORE_ROWS);
  }

  return (
    <Card title={title}>
      <Table
        label={title}
        columns={columnsFor(split, usage)}
        rows={rows.slice(0, shown)}
        keyOf={({ key }) => key ?? ''}
      />
      {rows.length > shown && (
        <div class="pager">
          <button type="button" class="link" onClick={showMore}>
            Show more
          </button>
        </div>
      )}
    </Card>
  );
}
