import { toSpanId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import { NO_USAGE } from '../../model/usage.js';
import { pointSpan, type SpanDraft } from './draft.js';
import { attributesOf, countOf, textOf } from './fields.js';
import { type Pair, pairSpan, pairUp } from './pairs.js';

/** One entity's work on one intent. */
export interface Episode {
  entityId: string;
  first: RunEvent;
  stop: RunEvent | undefined;
  span: SpanDraft;
  /** Its turns, and all that is within them. */
  inner: SpanDraft[];
  gates: Placed[];
  /** Its children, from `child.start` to `child.stop`. A cast's span is shown only if the child sent no events. */
  casts: Placed[];
}

export interface Placed extends Pair {
  span: SpanDraft;
}

export interface Pricing {
  provider: string | null;
  model: string | null;
}

const FAILURES = new Map([
  ['cantrip.ward.child_rejected', 'policy.child_rejected'],
  ['cantrip.loom.persist_error', 'internal.persist_error'],
]);
const MOMENTS = ['cantrip.redact.hit', 'cantrip.fold.trigger', 'cantrip.ward.truncate', ...FAILURES.keys()];
const EVALUATIONS = ['cantrip.code.eval', 'cantrip.bash.eval'];

/** An Elixir atom, with or without its colon. */
export const atomOf = (event: RunEvent | undefined, field: string) =>
  textOf(event?.data[field])?.replace(/^:/, '') ?? null;

function durationOf(event: RunEvent | undefined): bigint | null {
  const ns = countOf(event?.data.duration);
  return ns === null ? null : BigInt(ns);
}

const detailsOf = (...events: (RunEvent | undefined)[]) => {
  const data = Object.assign({}, ...events.map((event) => event?.data));
  const names = Object.keys(data).filter((name) => !['trace_id', 'duration', 'intent'].includes(name));
  return attributesOf('cantrip', data, names);
};

function agentSpan(events: RunEvent[], first: RunEvent, stop: RunEvent | undefined, traceId: string): SpanDraft {
  const start = events.find((event) => event.type === 'cantrip.entity.start');
  const reason = atomOf(stop, 'reason');
  // The duration counts from the start of the process, which for a later episode is long before its own.
  const durationNs = start || first === stop ? durationOf(stop) : null;
  const span = pairSpan({ first, close: stop }, { traceId, id: null, endNs: null }, durationNs);
  return {
    ...span,
    // Its first event may also open a turn or a gate, which takes that event's id.
    id: toSpanId(`entity ${first.runId} ${first.id}`),
    name: textOf(events.find(({ data }) => textOf(data.entity_id))?.data.entity_id) ?? 'cantrip',
    type: 'agent',
    status: reason === 'error' || reason === 'cancelled' ? reason : span.status,
    error: reason === 'error' ? 'The entity stopped with an error.' : null,
    finishReason: reason,
    input: textOf(start?.data.intent),
    attributes: detailsOf(start, stop),
  };
}

/** For each event, the turn that it happened in. */
function turnsOfEvents(events: RunEvent[], turns: Placed[]): Map<RunEvent, Placed> {
  const starting = new Map(turns.map((turn) => [turn.first, turn]));
  const numbered = new Map<string | null, Placed>();
  const found = new Map<RunEvent, Placed>();
  let open: Placed[] = [];
  for (const event of events) {
    const started = starting.get(event);
    if (started) {
      // The turn before stays only if its stop, of the same instant, is still to come.
      open = [...open.filter((turn) => turn.close), started].slice(-2);
      numbered.set(textOf(event.data.turn_number), started);
    }
    const turn = (event.data.turn_number == null ? undefined : numbered.get(textOf(event.data.turn_number))) ?? open[0];
    if (turn) found.set(event, turn);
    open = open.filter(({ close }) => close !== event);
  }
  return found;
}

function modelCall(event: RunEvent, turn: Placed | undefined, point: SpanDraft, pricing: Pricing): SpanDraft {
  const usage = {
    ...NO_USAGE,
    input: countOf(event.data.prompt_tokens),
    output: countOf(event.data.completion_tokens),
  };
  const startNs = turn && turn.span.startNs < event.timeNs ? turn.span.startNs : event.timeNs;
  return { ...point, ...pricing, name: pricing.model ?? 'model call', type: 'llm_call', startNs, usage };
}

export function readEpisode(events: [RunEvent, ...RunEvent[]], traceId: string, pricing: Pricing): Episode {
  const [first] = events;
  const stop = events.findLast((event) => event.type === 'cantrip.entity.stop');
  const span = agentSpan(events, first, stop, traceId);

  function operations(noun: string, key: string, describe: (pair: Pair) => Partial<SpanDraft>): Placed[] {
    const keyOf = (event: RunEvent) => textOf(event.data[key]) ?? '';
    const pairing = { opens: [`cantrip.${noun}.start`], closes: [`cantrip.${noun}.stop`], keyOf, durationOf };
    return pairUp(events, pairing).map((pair) => {
      const attributes = { ...detailsOf(pair.open, pair.close), 'spanledger.role': noun === 'turn' ? noun : null };
      return { ...pair, span: { ...pairSpan(pair, span, durationOf(pair.close)), attributes, ...describe(pair) } };
    });
  }
  const failedIf = (failed: boolean, error: string) => (failed ? ({ status: 'error', error } as const) : {});
  const turns = operations('turn', 'turn_number', ({ first }) => ({
    name: `turn ${textOf(first.data.turn_number) ?? ''}`.trim(),
    type: 'other',
  }));
  const gates = operations('gate', 'gate_name', ({ first, close }) => ({
    name: first.toolName ?? 'gate',
    type: 'tool_call',
    toolName: first.toolName,
    ...failedIf(close?.data.is_error === true || close?.data.is_error === 'true', 'The gate answered with an error.'),
  }));
  const casts = operations('child', 'child_depth', ({ close }) => ({
    name: 'child',
    ...failedIf(atomOf(close, 'outcome') === 'error', 'The child failed.'),
  }));

  const turnOf = turnsOfEvents(events, turns);
  for (const placed of [...gates, ...casts]) placed.span.parentId = turnOf.get(placed.first)?.span.id ?? span.id;
  const inner = [...turns, ...gates].map((placed) => placed.span);
  for (const event of events) {
    const { type } = event;
    const isEvaluation = EVALUATIONS.includes(type);
    const isTimed = isEvaluation || type === 'cantrip.compile_and_load';
    if (!isTimed && type !== 'cantrip.usage' && !MOMENTS.includes(type)) continue;
    const attributes = { ...detailsOf(event), 'spanledger.role': isEvaluation ? 'evaluation' : null };
    const within = turnOf.get(event)?.span ?? span;
    const point = { ...pointSpan(event, within), attributes };
    const errorClass = FAILURES.get(type);
    if (type === 'cantrip.usage') inner.push(modelCall(event, turnOf.get(event), point, pricing));
    else if (errorClass)
      inner.push({ ...point, status: 'error', error: atomOf(event, 'reason') ?? type, errorClass, retryable: false });
    else if (!isTimed) inner.push(point);
    else {
      const timed = pairSpan({ first: event, close: event }, within, durationOf(event));
      const failure = failedIf(atomOf(event, 'outcome') === 'error', 'The code did not load.');
      inner.push({ ...timed, attributes, type: 'other', ...failure });
    }
  }
  return { entityId: span.name, first, stop, span, inner, gates, casts };
}
