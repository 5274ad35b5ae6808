import { IDENTITIES } from '../model/dimensions.js';
import { picoToUsd } from '../model/money.js';
import { recordOf } from '../model/record-of.js';
import type { RunEvent } from '../model/run-event.js';
import { durationMs, formatTime, formatTimeOrNull, msToNs } from '../model/time.js';
import type { TraceSummary } from '../model/trace.js';
import type { JsonObject } from '../model/value.js';

/** The third argument of `onEvent`. `org` is null where the event concerns the whole daemon. */
function contextOf(org: string | null, event: Partial<RunEvent>) {
  const { redactedFields: fields = [] } = event;
  return {
    org,
    source: event.source ?? 'spanledger',
    ts: formatTime(event.timeNs ?? msToNs(Date.now())),
    event_id: event.id ?? null,
    run_id: event.runId ?? null,
    session_id: event.runId ?? null,
    turn_id: event.turnId ?? null,
    span_id: event.spanId ?? null,
    parent_span_id: event.parentSpanId ?? null,
    seq: event.seq ?? null,
    visibility: event.visibility ?? null,
    tool_name: event.toolName ?? null,
    error_class: event.errorClass ?? null,
    redaction: { applied: fields.length > 0, fields },
  };
}
type HookContext = ReturnType<typeof contextOf>;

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
  return pack({ event: event.type, data: event.data, context: contextOf(org, event) });
}

export function ownEvent(name: string, org: string | null, data: JsonObject, ids?: Partial<HookContext>): HookEvent {
  return pack({ event: name, data, context: { ...contextOf(org, {}), ...ids } });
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
    end_time: formatTimeOrNull(endNs),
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
