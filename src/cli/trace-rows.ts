// A trace as a row of a table.
import type { SessionJson } from '../api/sessions.js';
import type { TraceJson } from '../api/trace-json.js';
import type { Status } from '../model/span.js';
import { NONE, type Spending, showCost, showDuration, showTokens } from './figures.js';
import { screenWidth, type Tint } from './screen.js';
import type { Cell, Column, Tinted } from './table.js';
import { safeText } from './terminal.js';

export const STATUS_TINTS: Record<Status, Tint> = {
  success: 'green',
  error: 'red',
  running: 'cyan',
  cancelled: 'yellow',
};

/** Below this width, whole ids would take the room of what people came to read. */
export const WIDTH_FOR_WHOLE_IDS = 150;
export const SHORT_ID_LENGTH = 8;

/** Without the zeros that pad a 64-bit id. */
export const significant = (id: string): string => id.replace(/^0{8,}(?=.{8})/, '');

/** The least length at which these ids can be told apart. */
export function distinctLength(ids: string[]): number {
  let length = SHORT_ID_LENGTH;
  while (length < 32 && new Set(ids.map((id) => significant(id).slice(0, length))).size < new Set(ids).size) length++;
  return length;
}

/** How to show each of these ids: whole where there is room. */
export function idShortener(ids: string[]): (id: string) => string {
  if (screenWidth() >= WIDTH_FOR_WHOLE_IDS) return (id) => id;
  const length = distinctLength(ids);
  return (id) => significant(id).slice(0, length);
}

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

export function traceColumns(timeTitle: string): Column[] {
  return [
    { title: 'ID' },
    { title: timeTitle, spare: 1 },
    { title: 'STATUS' },
    { title: 'NAME', least: 18 },
    { title: 'AGENT', least: 10, spare: 4 },
    { title: 'USER', least: 13, spare: 5 },
    { title: 'DURATION', right: true, spare: 2 },
    { title: 'TOKENS', right: true, spare: 3 },
    { title: 'COST', right: true },
  ];
}

export function traceRow(trace: TraceJson, started: string, shownId: string): Cell[] {
  const tokens = trace.total_input_tokens + trace.total_output_tokens;
  return [
    { text: shownId, tint: 'dim' },
    started,
    statusOf(trace),
    safeText(trace.name) || NONE,
    safeText(trace.agent_id ?? '') || NONE,
    safeText(trace.user_id ?? '') || NONE,
    trace.duration_ms === null ? NONE : showDuration(trace.duration_ms),
    tokens > 0 ? showTokens(tokens) : NONE,
    showCost(spendingOf(trace)),
  ];
}
