// The columns of the lists of traces, spans and sessions.
import type { SessionJson } from '../api/sessions.js';
import type { TraceJson } from '../api/trace-json.js';
import type { Status } from '../model/span.js';
import { durationCell, NONE, type Spending, showCost, tokensCell } from './figures.js';
import { screenWidth, type Tint } from './screen.js';
import { type Cell, type Column, figure, type Tinted } from './table.js';
import { safeText } from './terminal.js';
import { wallClock } from './time-zone.js';

export const STATUS_TINTS: Record<Status, Tint> = {
  success: 'green',
  error: 'red',
  running: 'cyan',
  cancelled: 'yellow',
};

/** Below this width, whole ids would take the room of what people came to read. */
const WIDTH_FOR_WHOLE_IDS = 150;
export const SHORT_ID_LENGTH = 8;

/** Without the zeros that pad a 64-bit id. */
export const significant = (id: string): string => id.replace(/^0{8,}(?=.{8})/, '');

/** Shows these ids whole where there is room, and else as short as tells them apart. */
export function idColumn<Row>(title: string, rows: Row[], idOf: (row: Row) => string): Column<Row> {
  if (screenWidth() >= WIDTH_FOR_WHOLE_IDS) return { title, cell: (row) => ({ text: idOf(row), tint: 'dim' }) };
  const ids = new Set(rows.map(idOf));
  let width = SHORT_ID_LENGTH;
  const shorten = (id: string) => significant(id).slice(0, width);
  while (width < 32 && new Set(Array.from(ids, shorten)).size < ids.size) width++;
  return { title, cell: (row) => ({ text: shorten(idOf(row)), tint: 'dim' }) };
}

type Started = { start_time: string };

/** Where room is short, the day or the year goes without saying if it is this one. `from` cuts every time alike. */
export function timeColumn(rows: Started[], tz: string, from?: number): Column<Started> {
  const timeOf = (row: Started) => wallClock(row.start_time, tz);
  const now = wallClock(Date.now(), tz);
  const isKnown = (end: number) => rows.every((row) => timeOf(row).startsWith(now.slice(0, end)));
  const start = from ?? (screenWidth() < WIDTH_FOR_WHOLE_IDS ? [11, 5].find(isKnown) : 0);
  return { title: tz === 'UTC' ? 'TIME UTC' : 'TIME', spare: 1, cell: (row) => timeOf(row).slice(start) };
}

export const nameCell = (name: string | null): Cell => safeText(name ?? '') || NONE;

export function statusOf({ status, incomplete }: TraceJson): Tinted {
  return incomplete && status === 'success'
    ? { text: 'incomplete', tint: 'yellow' }
    : { text: status, tint: STATUS_TINTS[status] };
}

export function spendingOf(trace: TraceJson | SessionJson): Spending {
  const { total_cost: cost, llm_call_count: calls, unpriced_call_count, unmetered_call_count } = trace;
  return {
    cost,
    calls,
    unpriced: unpriced_call_count,
    unmetered: unmetered_call_count,
    uncertain: trace.uncertain_call_count,
  };
}

export function traceColumns(traces: TraceJson[], time: Column<Started>): Column<TraceJson>[] {
  return [
    idColumn('ID', traces, ({ id }) => id),
    time,
    { title: 'STATUS', cell: statusOf },
    { title: 'NAME', least: 18, cell: ({ name }) => nameCell(name) },
    { title: 'AGENT', least: 10, spare: 4, cell: ({ agent_id }) => nameCell(agent_id) },
    { title: 'USER', least: 13, spare: 5, cell: ({ user_id }) => nameCell(user_id) },
    figure('DURATION', ({ duration_ms }) => durationCell(duration_ms), 2),
    figure('TOKENS', (trace) => tokensCell(trace.total_input_tokens + trace.total_output_tokens), 3),
    figure('COST', (trace) => showCost(spendingOf(trace))),
  ];
}
