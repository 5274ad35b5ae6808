import { useState } from 'preact/hooks';
import type { TraceJson } from '../../api/trace-json.js';
import { count, plural, shortCount, UNKNOWN } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { Label } from '../parts/label.js';
import { Moment } from '../parts/moment.js';
import { StatusMark } from '../parts/status-mark.js';
import { type Column, Table } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { changedLink, itemLink } from '../shell/route.js';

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
      <span class="second-line below-widest muted clipped">
        <Moment time={trace.start_time} />
        {[trace.user_id, trace.agent_id].map((name) => name && ` · ${name}`)}
      </span>
    </div>
  );
}

function Tokens({ trace: { total_input_tokens: input, total_output_tokens: output } }: { trace: TraceJson }) {
  if (input + output === 0) return <span class="muted">{UNKNOWN}</span>;
  return <span title={`${count(input)} in, ${count(output)} out`}>{shortCount(input + output)}</span>;
}

const COLUMNS: Column<TraceJson>[] = [
  { title: 'Status', class: 'status', cell: ({ status }) => <StatusMark status={status} /> },
  { title: 'Name', class: 'fill', cell: (trace) => <NameCell trace={trace} /> },
  {
    title: 'Agent',
    class: 'widest-only',
    cell: (trace) => <Label text={trace.agent_id} link={(agent_id) => changedLink({ agent_id })} />,
  },
  {
    title: 'User',
    class: 'widest-only',
    cell: (trace) => <Label text={trace.user_id} link={(user_id) => changedLink({ user_id })} />,
  },
  { title: 'Started', class: 'muted widest-only', cell: (trace) => <Moment time={trace.start_time} /> },
  { title: 'Spans', class: 'number muted widest-only', cell: (trace) => count(trace.span_count) },
  { title: 'Duration', class: 'number', cell: (trace) => duration(trace.duration_ms) },
  { title: 'Tokens', class: 'number wide-only', cell: (trace) => <Tokens trace={trace} /> },
  { title: 'Cost', class: 'number strong', cell: (trace) => <TotalCost of={trace} /> },
];

export function TraceTable({ traces }: { traces: TraceJson[] }) {
  const [firstShown] = useState(() => new Set(traces.map(({ id }) => id)));
  const classOf = ({ id }: TraceJson) => (firstShown.has(id) ? undefined : 'arrived');
  return <Table label="Traces" columns={COLUMNS} rows={traces} keyOf={({ id }) => id} classOf={classOf} />;
}
