import { useState } from 'preact/hooks';
import type { UsageBreakdown, UsageRow } from '../../api/usage-json.js';
import type { Dimension } from '../../model/dimensions.js';
import { useAnswer } from '../data/use-answer.js';
import { count, shortCount } from '../format/numbers.js';
import { Card } from '../parts/card.js';
import { Cost } from '../parts/cost.js';
import { WhenLoaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { changedLink } from '../shell/route.js';
import { asPercent } from '../trace/time-window.js';
import { USAGE_EVERY_MS, type Usage } from './load-usage.js';
import { tracesLink } from './traces-link.js';

const FIRST_ROWS = 8;
const MORE_ROWS = 50;

function columnsFor({ column: name, title: label }: Dimension, { scope, current }: Usage): Column<UsageRow>[] {
  const linkTo = (key: string) =>
    name === 'provider' ? changedLink({ provider: key }) : tracesLink(scope, { [name]: key });
  const nameCell = ({ key }: UsageRow) =>
    key === null ? (
      <span class="muted">Not named</span>
    ) : (
      <a class="row-link" href={linkTo(key)} title={key}>
        {key}
      </a>
    );
  const shareCell = ({ total_cost }: UsageRow) => (
    <span class="share">
      <i style={{ width: asPercent(Math.min(total_cost / (current.cost || 1), 1)) }} />
    </span>
  );
  return [
    { title: label, class: 'fill', cell: (row) => <div class="name-cell">{nameCell(row)}</div> },
    { title: 'Calls', class: 'number', cell: (row) => count(row.llm_call_count) },
    { title: 'Tokens', class: 'number', cell: (row) => shortCount(row.input_tokens + row.output_tokens) },
    {
      title: 'Cost',
      class: 'number strong',
      cell: (row) => <Cost cost={row.total_cost} unpriced={row.unpriced_call_count} isMetered={row.input_tokens > 0} />,
    },
    { title: 'Share', class: 'wide-only', cell: shareCell },
  ];
}

export function Breakdown({ dimension, usage }: { dimension: Dimension; usage: Usage }) {
  const [shown, setShown] = useState(FIRST_ROWS);
  const query = { ...usage.scope, group_by: dimension.name, limit: shown + 1 };
  const breakdown = useAnswer<UsageBreakdown>('v1/usage/breakdown', query, USAGE_EVERY_MS);
  const title = `By ${dimension.name}`;
  return (
    <Card title={title}>
      <WhenLoaded loaded={breakdown} rows={4}>
        {({ rows }) => (
          <>
            <Table
              label={title}
              columns={columnsFor(dimension, usage)}
              rows={rows.slice(0, shown)}
              keyOf={({ key }) => key ?? ''}
            />
            {rows.length > shown && (
              <div class="pager">
                <button type="button" class="link" onClick={() => setShown(shown + MORE_ROWS)}>
                  Show more
                </button>
              </div>
            )}
          </>
        )}
      </WhenLoaded>
    </Card>
  );
}
