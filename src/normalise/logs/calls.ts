// What the coding agents' calls have in common.
import type { RunEvent } from '../../model/run-event.js';
import { type SpanDraft, spanIdOf } from '../events/draft.js';
import { millisecondsOf, textOf } from '../events/fields.js';

/** A model or tool call, before it has a place in a trace. */
export interface Call extends Omit<SpanDraft, 'traceId' | 'parentId'> {
  endNs: bigint;
  /** The event that tells of it. */
  event: RunEvent;
  /** Its counts as the agent's own span gives them, where those differ. */
  sentTokens?: { input: number; output: number };
}

/** The agents log a call when it ends, with its length. */
function endingAt(event: RunEvent) {
  const { timeNs, data, redactedFields } = event;
  const lengthNs = millisecondsOf(data.duration_ms) ?? 0n;
  const startNs = lengthNs > timeNs ? timeNs : timeNs - lengthNs;
  return { event, id: spanIdOf(event), status: 'success' as const, startNs, endNs: timeNs, redactedFields };
}

export function modelCall(event: RunEvent, provider: string): Call {
  const model = textOf(event.data.model);
  return { ...endingAt(event), type: 'llm_call', name: model ?? 'model call', provider, model, requestModel: model };
}

export function toolCall(event: RunEvent, toolCallId: string | null): Call {
  const { toolName } = event;
  return { ...endingAt(event), type: 'tool_call', name: toolName ?? 'tool', toolName, toolCallId };
}

export const hasFailed = ({ data }: RunEvent): boolean => String(data.success) === 'false';

/** With the attributes from which the failure's class is told. */
export function failed(call: Call, otherwise: string | null = null): Call {
  const { data } = call.event;
  const type = textOf(data['error.type']) ?? textOf(data.error_type);
  const status = data['http.response.status_code'] ?? data.status_code ?? null;
  return {
    ...call,
    status: 'error',
    error: textOf(data.error) ?? textOf(data['error.message']) ?? type ?? otherwise,
    attributes: { ...call.attributes, 'error.type': type, 'http.response.status_code': status },
  };
}

export function denied(call: Call): Call {
  return {
    ...call,
    status: 'error',
    error: 'The tool call was denied.',
    errorClass: 'policy.denied',
    retryable: false,
  };
}

/** A denial is a call of its own only if no result tells of it too. */
export function withDenials(calls: Call[], denials: Call[]): Call[] {
  const idsOf = (some: Call[]) => new Set(some.flatMap((call) => call.toolCallId ?? []));
  const [answered, refused] = [idsOf(calls), idsOf(denials)];
  return [
    ...calls.map((call) => (refused.has(call.toolCallId ?? '') && call.status === 'error' ? denied(call) : call)),
    ...denials.filter((call) => !answered.has(call.toolCallId ?? '')).map(denied),
  ];
}
