import { useState } from 'preact/hooks';
import type { TraceJson } from '../../api/trace-json.js';
import { count, plural } from '../format/numbers.js';
import { StatusMark } from '../parts/status-mark.js';
import { type Column, Table } from '../parts/table.js';
import { AGENT, COST, DURATION, SecondLine, STARTED, TOKENS, USER } from '../search/columns.js';
import { itemLink } from '../shell/route.js';

const PREVIEW_CHARACTERS = 200;

function NameCell({ trace }: { trace: TraceJson }) {
  const remark = trace.error ?? trace.output_preview;
  return (
    <div class="name-cell">
      <a class="row-link" href={itemLink('traces', trace.id)} title={trace.name}>
        {trace.name || trace.id}
      </a>
      {trace.incomplete && <span class="tag warn">incomplete</span>}
      {trace.status !== 'error' && trace.error_count > 0 && (
        <span class="tag bad wide-only">{plural(trace.error_count, 'error')}</span>
      )}
      <span class={`remark wide-only ${trace.error ? 'bad' : 'muted'}`}>{remark?.slice(0, PREVIEW_CHARACTERS)}</span>
      <SecondLine time={trace.start_time} names={[trace.user_id, trace.agent_id]} />
    </div>
  );
}

const COLUMNS: Column<TraceJson>[] = [
  { title: 'Status', class: 'status', cell: ({ status }) => <StatusMark status={status} /> },
  { title: 'Name', class: 'fill', cell: (trace) => <NameCell trace={trace} /> },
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
