import { useState } from 'preact/hooks';
import type { TraceJson } from '../../api/trace-json.js';
import { count, plural } from '../format/numbers.js';
import { type Column, Table } from '../parts/table.js';
import { AGENT, COST, DURATION, Remark, SecondLine, STARTED, STATUS, TOKENS, USER } from '../search/columns.js';
import { itemLink } from '../shell/route.js';

const nameCell = (trace: TraceJson) => (
  <div class="name-cell">
    <a class="row-link" href={itemLink('traces', trace.id)} title={trace.name}>
      {trace.name || trace.id}
    </a>
    {trace.incomplete && <span class="tag warn">incomplete</span>}
    {trace.status !== 'error' && trace.error_count > 0 && (
      <span class="tag bad wide-only">{plural(trace.error_count, 'error')}</span>
    )}
    <Remark error={trace.error} text={trace.output_preview} />
    <SecondLine time={trace.start_time} names={[trace.user_id, trace.agent_id]} />
  </div>
);

const COLUMNS: Column<TraceJson>[] = [
  STATUS,
  { title: 'Name', class: 'fill', cell: nameCell },
  AGENT,
  USER,
  STARTED,
  { title: 'Spans', class: 'number muted widest-only', cell: (trace) => count(trace.span_count) },
  DURATION,
  TOKENS,
  COST,
];

export function TraceTable({ traces }: { traces: TraceJson[] }) {
  const [firstShown] = useState(() => new Set(traces.map(({ id }) => id)));
  const classOf = ({ id }: TraceJson) => (firstShown.has(id) ? undefined : 'arrived');
  return <Table label="Traces" columns={COLUMNS} rows={traces} keyOf={({ id }) => id} classOf={classOf} />;
}
