// The columns that traces and sessions have alike.
import type { SessionJson } from '../../api/sessions.js';
import type { TraceJson } from '../../api/trace-json.js';
import { count, shortCount, UNKNOWN } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { Label } from '../parts/label.js';
import { Moment } from '../parts/moment.js';
import type { Column } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { changedLink } from '../shell/route.js';

type Listed = TraceJson | SessionJson;

export function Tokens({ input, output }: { input: number | null; output: number | null }) {
  if (!input && !output) return <span class="muted">{UNKNOWN}</span>;
  return <span title={`${count(input)} in, ${count(output)} out`}>{shortCount((input ?? 0) + (output ?? 0))}</span>;
}

/** Stands in for the columns that only the widest window has. */
export function SecondLine({ time, names }: { time: string; names: (string | null)[] }) {
  return (
    <span class="second-line below-widest muted clipped">
      <Moment time={time} />
      {names.map((name) => name && ` · ${name}`)}
    </span>
  );
}

export const AGENT: Column<Listed> = {
  title: 'Agent',
  class: 'widest-only',
  cell: (row) => <Label text={row.agent_id} link={(agent_id) => changedLink({ agent_id })} />,
};

export const USER: Column<Listed> = {
  title: 'User',
  class: 'widest-only',
  cell: (row) => <Label text={row.user_id} link={(user_id) => changedLink({ user_id })} />,
};

export const STARTED: Column<Pick<Listed, 'start_time'>> = {
  title: 'Started',
  sort: 'start',
  class: 'muted widest-only',
  cell: (row) => <Moment time={row.start_time} />,
};

export const DURATION: Column<Pick<Listed, 'duration_ms'>> = {
  title: 'Duration',
  sort: 'duration',
  class: 'number',
  cell: (row) => duration(row.duration_ms),
};

export const TOKENS: Column<Listed> = {
  title: 'Tokens',
  sort: 'tokens',
  class: 'number wide-only',
  cell: (row) => <Tokens input={row.total_input_tokens} output={row.total_output_tokens} />,
};

export const COST: Column<Listed> = {
  title: 'Cost',
  sort: 'cost',
  class: 'number strong',
  cell: (row) => <TotalCost of={row} />,
};
