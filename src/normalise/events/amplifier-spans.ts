// The spans within one Amplifier turn.
import type { RunEvent } from '../../model/run-event.js';
import { hasTokens } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import { type Call, durationOf, isFailure } from './amplifier-calls.js';
import { mishapIn } from './amplifier-family.js';
import { finishReasonOf, nativeResponse, usageOf } from './amplifier-usage.js';
import { pointSpan, type SpanDraft } from './draft.js';
import { attributesOf, contentOf, countOf, dollarsOf, objectOf, textOf } from './fields.js';
import { type Pair, pairSpan, pairUp } from './pairs.js';

/** A span, with the events that may give it the sender's own id and parent. */
export interface Piece {
  span: SpanDraft;
  events: RunEvent[];
}

const MOMENT =
  /^(artifact:(read|write)|approval:(required|granted|denied)|policy:violation|context:compaction|provider:(retry|throttle)|cancel:requested|delegate:(agent_(spawned|resumed|completed|cancelled)|error))$/;
const POLICY_CLASSES = new Map([
  ['policy:violation', 'policy.violation'],
  ['approval:denied', 'policy.denied'],
]);
const STRETCHES = [
  { name: 'plan', type: 'other', opens: ['plan:start'], closes: ['plan:end'] },
  { name: 'context:compact', type: 'event', opens: ['context:pre_compact'], closes: ['context:post_compact'] },
] as const;
const LOG_FIELDS = new Set(['lvl', 'redaction', 'parent_id', 'timestamp', 'request_id', 'logger']);

const merged = (events: RunEvent[]): JsonObject =>
  Object.fromEntries(events.flatMap(({ data }) => Object.entries(data)));
const eventsOf = ({ open, close }: Pair) => [open, close].filter((event) => event !== undefined);

function allAttributes(data: JsonObject): JsonObject {
  const names = Object.keys(data).filter((name) => !LOG_FIELDS.has(name));
  return attributesOf('amplifier', data, names);
}

/** Marks a span as failed, with what the event says of the cause. */
export function fail(span: SpanDraft, { type, data, errorClass }: RunEvent): void {
  const given = data.error ?? objectOf(data.result).error;
  const error = objectOf(given);
  const kind = textOf(data.kind) ?? textOf(error.type);
  const isPassing = kind === 'transport' || countOf(data.retry_after_ms) !== null;
  const retryable = data.retryable ?? error.retryable ?? (isPassing || null);
  span.status = 'error';
  span.error = textOf(error.message ?? error.msg ?? given) ?? textOf(data.message ?? data.reason) ?? kind ?? type;
  span.errorClass = errorClass ?? POLICY_CLASSES.get(type) ?? null;
  span.retryable = typeof retryable === 'boolean' ? retryable : POLICY_CLASSES.has(type) ? false : null;
  span.attributes = {
    ...span.attributes,
    'error.type': kind,
    'http.response.status_code': countOf(data.status_code ?? error.status_code ?? data.status),
  };
}

export function modelCall(call: Call, abandonedNs: bigint | null): Piece {
  const { turn, first, requests, answers, texts } = call;
  const events = [...requests, ...answers];
  const data = merged(events);
  const close = answers.at(-1);
  // The provider's module knows the cache and the cost, so of two reports its own is taken.
  const reports = answers.filter((answer) => answer.data.usage);
  const counted = reports.filter((answer) => hasTokens(usageOf(answer.data)));
  const report = (counted.find((answer) => answer.type === 'llm:response') ?? counted[0] ?? reports[0])?.data ?? {};
  const answer = merged(answers);
  const asked = merged(requests);
  const requestModel = textOf(asked.model);
  const model = textOf(answer.model) ?? textOf(nativeResponse(answer).model) ?? requestModel;
  const prompt = objectOf(asked.raw ?? objectOf(asked.payload).request);
  const durationNs = answers.map(durationOf).findLast((each) => each !== null) ?? null;
  const span: SpanDraft = {
    ...pairSpan({ first, close }, { traceId: turn.traceId, id: null, endNs: abandonedNs }, durationNs),
    name: model ?? 'model call',
    type: 'llm_call',
    provider: textOf(data.provider),
    model,
    requestModel,
    responseId: textOf(answer.item_id) ?? textOf(nativeResponse(answer).id),
    finishReason: finishReasonOf(answer),
    usage: usageOf(report),
    reportedCost: dollarsOf(objectOf(report.usage).cost_usd),
    input: contentOf(prompt.messages ?? prompt.input ?? asked.messages),
    output: texts.length > 0 ? texts.join('\n') : null,
    attributes: attributesOf('amplifier', data, ['request_id', 'degradations', 'retry_after_ms', 'module']),
  };
  if (close && isFailure(close)) fail(span, { ...close, data: answer });
  return { span, events };
}

function toolCall(pair: Pair, root: SpanDraft): Piece {
  const { first, close } = pair;
  const events = eventsOf(pair);
  const data = merged(events);
  const toolName = first.toolName ?? close?.toolName ?? null;
  const result = objectOf(data.result);
  const span: SpanDraft = {
    ...pairSpan(pair, root, close ? durationOf(close) : null),
    name: toolName ?? 'tool',
    type: 'tool_call',
    toolName,
    toolCallId: textOf(data.tool_call_id),
    input: contentOf(data.tool_input ?? data.arguments),
    output: contentOf(result.output ?? data.result),
    attributes: attributesOf('amplifier', data, ['operation', 'parallel_group_id', 'module']),
  };
  if (close && (isFailure(close) || result.success === false)) fail(span, close);
  return { span, events };
}

/** All of a turn's spans but its root and its model calls. `idOf` gives an event's own span id, if it has one. */
export function otherPieces(events: RunEvent[], root: SpanDraft, idOf: (event: RunEvent) => string | null): Piece[] {
  const tools = pairUp(events, {
    opens: ['tool:pre'],
    closes: ['tool:post', 'tool:error'],
    keyOf: (event) => event.toolName ?? '',
    idOf: (event) => idOf(event) ?? textOf(event.data.tool_call_id),
  });
  // A failure can be told by tool:error and again by tool:post.
  const firstTold = new Map<string, Piece>();
  const pieces = tools.flatMap((pair) => {
    const piece = toolCall(pair, root);
    const id = idOf(pair.first) ?? piece.span.toolCallId;
    const told = id && !pair.open ? firstTold.get(id) : undefined;
    if (told && piece.span.status === 'error') fail(told.span, pair.first);
    if (id && !told) firstTold.set(id, piece);
    return told ? [] : [piece];
  });
  for (const { name, type, opens, closes } of STRETCHES) {
    for (const pair of pairUp(events, { opens, closes, keyOf: () => '', idOf })) {
      const span = pairSpan(pair, root, pair.close ? durationOf(pair.close) : null);
      const attributes = allAttributes(merged(eventsOf(pair)));
      pieces.push({ span: { ...span, name, type, attributes }, events: eventsOf(pair) });
    }
  }
  for (const event of events.filter(({ type }) => MOMENT.test(type))) {
    const span = { ...pointSpan(event, root), attributes: allAttributes(event.data) };
    const mishap = mishapIn(event);
    if (POLICY_CLASSES.has(event.type) || mishap === 'error') fail(span, event);
    if (mishap === 'cancelled') span.status = mishap;
    pieces.push({ span, events: [event] });
  }
  return pieces;
}
