import { IDENTITIES } from '../model/dimensions.js';
import { picoToUsd } from '../model/money.js';
import { recordOf } from '../model/record-of.js';
import type { RunEvent, Visibility } from '../model/run-event.js';
import { durationMs, formatTime } from '../model/time.js';
import type { TraceSummary } from '../model/trace.js';
import type { JsonObject } from '../model/value.js';

/** The third argument of `onEvent`. */
export interface HookContext {
  /** Null where the event concerns the whole daemon. */
  org: string | null;
  /** The system that emitted it, or `spanledger`. */
  source: string;
  ts: string;
  event_id: string | null;
  run_id: string | null;
  session_id: string | null;
  turn_id: string | null;
  span_id: string | null;
  parent_span_id: string | null;
  seq: number | null;
  visibility: Visibility | null;
  tool_name: string | null;
  error_class: string | null;
  redaction: { applied: boolean; fields: string[] };
}

export interface HookCall {
  event: string;
  data: JsonObject;
  context: HookContext;
}

export interface HookEvent {
  name: string;
  org: string | null;
  /** A HookCall. As text it has a known size, and each hook gets a copy of its own. */
  json: string;
}

export const callOf = ({ json }: HookEvent): HookCall => JSON.parse(json) as HookCall;

function pack(call: HookCall): HookEvent {
  return { name: call.event, org: call.context.org, json: JSON.stringify(call) };
}

export function fromRunEvent(org: string, event: RunEvent): HookEvent {
  const context = {
    org,
    source: event.source,
    ts: formatTime(event.timeNs),
    event_id: event.id,
    run_id: event.runId,
    session_id: event.runId,
    turn_id: event.turnId,
    span_id: event.spanId,
    parent_span_id: event.parentSpanId,
    seq: event.seq,
    visibility: event.visibility,
    tool_name: event.toolName,
    error_class: event.errorClass,
    redaction: { applied: event.redactedFields.length > 0, fields: event.redactedFields },
  };
  return pack({ event: event.type, data: event.data, context });
}

export function ownEvent(
  name: string,
  org: string | null,
  data: JsonObject,
  ids: Partial<HookContext> = {},
): HookEvent {
  const context = {
    org,
    source: 'spanledger',
    ts: new Date().toISOString(),
    event_id: null,
    run_id: null,
    session_id: null,
    turn_id: null,
    span_id: null,
    parent_span_id: null,
    seq: null,
    visibility: null,
    tool_name: null,
    error_class: null,
    redaction: { applied: false, fields: [] },
    ...ids,
  };
  return pack({ event: name, data, context });
}

/** The trace's keys are those of the API, without its previews. */
export function traceFinished(org: string, id: string, trace: TraceSummary): HookEvent {
  const { totals, startNs, endNs } = trace;
  const data = {
    id,
    external_id: trace.externalId,
    parent_trace_id: trace.parentTraceId,
    name: trace.name,
    status: trace.status,
    incomplete: trace.incomplete,
    error: trace.error,
    ...recordOf(IDENTITIES, 'column', ({ field }) => trace[field]),
    models: trace.models,
    start_time: formatTime(startNs),
    end_time: endNs === null ? null : formatTime(endNs),
    duration_ms: durationMs(startNs, endNs),
    span_count: totals.spanCount,
    llm_call_count: totals.llmCallCount,
    tool_call_count: totals.toolCallCount,
    error_count: totals.errorCount,
    total_input_tokens: totals.inputTokens,
    total_output_tokens: totals.outputTokens,
    total_cost: picoToUsd(totals.cost),
    unpriced_call_count: totals.unpricedCallCount,
    uncertain_call_count: totals.uncertainCallCount,
  };
  return ownEvent('trace:finished', org, data, { run_id: trace.runId, session_id: trace.sessionKey });
}
