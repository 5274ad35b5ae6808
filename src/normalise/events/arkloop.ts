import { toSpanId, toTraceId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import type { Status } from '../../model/span.js';
import { arkloopModelCalls } from './arkloop-calls.js';
import { type Deriver, externalIdOf, pointSpan, type SpanDraft, type StopReason } from './draft.js';
import { attributesOf, contentOf, millisecondsOf, objectOf, textOf } from './fields.js';
import { pairSpan, pairUp } from './pairs.js';

const ENDINGS = new Map<string, { status: Status; finishReason: StopReason }>([
  ['run.completed', { status: 'success', finishReason: 'done' }],
  ['run.failed', { status: 'error', finishReason: 'error' }],
  ['run.cancelled', { status: 'cancelled', finishReason: 'cancelled' }],
  ['run.interrupted', { status: 'cancelled', finishReason: 'cancelled' }],
]);
/** The error classes of a run that used up its steps. */
const OUT_OF_STEPS = /(iterations|continuation_budget|continuation_limit)_exceeded$/;
const DENIALS = ['tool.denied', 'policy.denied'];
const MOMENTS = [
  'run.cancel_requested',
  'run.paused',
  'run.resumed',
  'run.input_requested',
  'run.input_provided',
  'run.llm.retry',
  'run.provider_fallback',
  'run.context_compact',
];

function failureOf(event: RunEvent): Partial<SpanDraft> {
  const { data } = event;
  const error = objectOf(data.error);
  const retryable = error.retryable ?? data.retryable;
  const isDenial = DENIALS.includes(event.type);
  return {
    status: 'error',
    error:
      [error.message, data.error, data.message, data.reason].map(textOf).find(Boolean) ??
      event.errorClass ??
      event.type,
    errorClass: event.errorClass ?? (isDenial ? 'policy.denied' : null),
    retryable: typeof retryable === 'boolean' ? retryable : isDenial ? false : null,
  };
}

function toolCalls(events: RunEvent[], root: SpanDraft): SpanDraft[] {
  const callIdOf = (event: RunEvent) => textOf(event.data.tool_call_id);
  const pairs = pairUp(events, {
    opens: ['tool.call'],
    closes: ['tool.result', ...DENIALS],
    keyOf: (event) => event.toolName ?? '',
    idOf: callIdOf,
  });
  // A denial is told up to three times: by the policy, by the tool, and as the tool's result.
  const told = new Set<string>();
  return pairs.flatMap((pair): SpanDraft | [] => {
    const { first, open, close } = pair;
    const toolCallId = callIdOf(first);
    if (!open && toolCallId !== null && told.has(toolCallId)) return [];
    if (toolCallId !== null) told.add(toolCallId);
    const toolName = first.toolName ?? close?.toolName ?? null;
    const failed = close && (DENIALS.includes(close.type) || close.errorClass || close.data.error);
    if (first.type === 'policy.denied' && toolName === null && toolCallId === null)
      return { ...pointSpan(first, root), ...failureOf(first) };
    return {
      ...pairSpan(pair, root, millisecondsOf(close?.data.duration_ms)),
      name: toolName ?? 'tool',
      type: 'tool_call',
      toolName,
      toolCallId,
      input: contentOf(open?.data.arguments),
      output: contentOf(close?.data.result),
      ...(failed ? failureOf(close) : {}),
    };
  });
}

export const arkloop: Deriver = {
  usualOrder: [
    'run.started',
    'run.route.selected',
    'llm.request',
    'message.delta',
    'llm.turn.completed',
    'tool.call',
    ...DENIALS,
    'tool.result',
    ...ENDINGS.keys(),
  ],

  derive(events, { runId }) {
    const [first] = events;
    if (!first) return { spans: [] };
    const traceId = toTraceId(runId);
    const named = (key: string) => textOf(events.find((event) => textOf(event.data[key]))?.data[key]);
    const last = events.findLast((event) => ENDINGS.has(event.type) || /^run\.(started|resumed)$/.test(event.type));
    const ending = last && ENDINGS.get(last.type);
    const agentId = named('agent_id') ?? named('persona_id') ?? 'arkloop';
    const root: SpanDraft = {
      traceId,
      id: toSpanId(`run ${runId}`),
      parentId: null,
      name: agentId,
      type: 'agent',
      status: 'running',
      startNs: first.timeNs,
      endNs: ending ? last.timeNs : null,
      userId: named('user_id'),
      sessionKey: named('thread_id'),
      attributes: { 'spanledger.role': 'turn', 'arkloop.trace_id': named('trace_id') },
      ...ending,
      ...(last?.type === 'run.failed' ? failureOf(last) : {}),
    };
    if (ending && OUT_OF_STEPS.test(last.errorClass ?? '')) root.finishReason = 'truncated';
    const calls = arkloopModelCalls(events, root, ending && last);
    root.output = calls.findLast((call) => call.output)?.output ?? root.output;
    const moments = events
      .filter((event) => MOMENTS.includes(event.type))
      .map((event) => ({
        ...pointSpan(event, root),
        attributes: attributesOf('arkloop', event.data, Object.keys(event.data)),
      }));
    const spans = [root, ...calls, ...toolCalls(events, root), ...moments].map((span) => ({ ...span, agentId }));
    const parentRunId = named('parent_run_id');
    const externalId = externalIdOf(runId, traceId) ?? named('trace_id');
    const parentTraceId = parentRunId === null ? undefined : toTraceId(parentRunId);
    return { spans, declarations: [{ traceId, externalId: externalId ?? undefined, parentTraceId }] };
  },
};
