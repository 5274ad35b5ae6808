// The columns and cells that the lists have alike.

import type { ComponentChildren } from 'preact';
import type { SessionJson } from '../../api/sessions.js';
import type { TraceJson } from '../../api/trace-json.js';
import { count, shortCount, UNKNOWN } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { Label } from '../parts/label.js';
import { Moment } from '../parts/moment.js';
import { StatusMark } from '../parts/status-mark.js';
import type { Column } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { changedLink } from '../shell/route.js';

type Listed = TraceJson | SessionJson;

const REMARK_CHARACTERS = 200;

/** A row's name, which opens it, and what follows the name. */
export function NameCell({ name, href, children }: { name: string; href: string; children?: ComponentChildren }) {
  return (
    <div class="name-cell">
      <a class="row-link" href={href} title={name}>
        {name}
      </a>
      {children}
    </div>
  );
}

/** After a row's name: its error, or else what it said. */
export function Remark({ error, text }: { error: string | null; text: string | null }) {
  const remark = (error ?? text)?.slice(0, REMARK_CHARACTERS);
  return <span class={`remark wide-only ${error ? 'bad' : 'muted'}`}>{remark}</span>;
}

export function Tokens({ input, output }: { input: number | null; output: number | null }) {
  if (!input && !output) return <span class="muted">{UNKNOWN}</span>;
  return <span title={`${count(input)} in, ${count(output)} out`}>{shortCount((input ?? 0) + (output ?? 0))}</span>;
}

/** Stands in for the columns that only the widest window has. */
export function SecondLine({ time, names = [] }: { time: string; names?: (string | null)[] }) {
  return (
    <span class="second-line below-widest muted clipped">
      <Moment time={time} />
      {names.map((name) => name && ` · ${name}`)}
    </span>
  );
}

/** A click on a value sets the filter of the same name. */
export function filterColumn<Name extends string>(title: string, name: Name, shown: string) {
  const link = (value: string) => changedLink({ [name]: value });
  return { title, class: shown, cell: (row: Record<Name, string | null>) => <Label text={row[name]} link={link} /> };
}

export const AGENT = filterColumn('Agent', 'agent_id', 'widest-only');
export const USER = filterColumn('User', 'user_id', 'widest-only');
export const STATUS = { title: 'Status', class: 'status', cell: StatusMark };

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
