import { toSpanId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import { msToNs } from '../../model/time.js';
import { type Call, CallMatcher, isFailure } from './amplifier-calls.js';
import { agentInId, DEFAULT_AGENT, type Mishap, originsOf, outlineOf, parentOf } from './amplifier-family.js';
import { fail, modelCall, otherPieces, type Piece } from './amplifier-spans.js';
import { splitIntoTurns, TURN_ENDINGS, type Turn, withoutEchoes } from './amplifier-turns.js';
import { type Derived, type Deriver, externalIdOf, type SpanDraft, type StopReason } from './draft.js';
import { contentOf, textOf } from './fields.js';

const promptOf = (turn: Turn) => turn.events.find((event) => event.type === 'prompt:submit');

function stopReasonOf(endings: RunEvent[], lastCall: Call | undefined, hasPrompt: boolean): StopReason {
  const said = endings.map(({ type, data }) => (type === 'cancel:completed' ? 'cancelled' : data.status));
  if (said.includes('error')) return 'error';
  if (said.includes('cancelled')) return 'cancelled';
  if (said.includes('incomplete')) return 'truncated';
  if (endings.length > 0) return 'done';
  // The session went on or ended without a word on this turn, so its last model call tells how it went.
  const answer = lastCall?.answers.at(-1);
  if (answer) return isFailure(answer) ? 'error' : 'done';
  return lastCall || hasPrompt ? 'cancelled' : 'done';
}

function rootOf(turn: Turn, calls: Call[]): Piece {
  const { traceId, events, followedNs } = turn;
  const prompt = promptOf(turn);
  const endings = events.filter((event) => TURN_ENDINGS.includes(event.type));
  const endNs = endings.at(-1)?.timeNs ?? followedNs;
  const ownCalls = calls.filter((call) => endNs === null || call.first.timeNs <= endNs);
  const reason = endNs === null ? null : stopReasonOf(endings, ownCalls.at(-1), prompt !== undefined);
  const span: SpanDraft = {
    traceId,
    id: toSpanId(prompt?.spanId ?? `turn ${traceId}`),
    parentId: null,
    name: '',
    type: 'agent',
    status: reason === null ? 'running' : reason === 'cancelled' ? 'cancelled' : 'success',
    startNs: (prompt ?? events[0])?.timeNs ?? 0n,
    endNs,
    finishReason: reason,
    input: contentOf(prompt?.data.prompt),
    output:
      contentOf(endings.findLast(({ data }) => data.response)?.data.response) ??
      ownCalls.findLast((call) => call.texts.length > 0)?.texts.join('\n'),
    redactedFields: [prompt, ...endings].flatMap((event) => event?.redactedFields ?? []),
    attributes: { 'spanledger.role': 'turn', 'amplifier.turn_id': turn.turnId },
  };
  const failedCall = ownCalls.at(-1)?.answers.findLast(isFailure);
  const cause = endings.find(({ data }) => data.error) ?? failedCall ?? endings.find(isFailure);
  if (reason === 'error' && cause) fail(span, cause);
  return { span, events: prompt ? [prompt] : [] };
}

/** A sub-session that breaks off may log no ending, or a plain one, so its parent's word on it stands. */
function endAs(root: SpanDraft, { atMs, status }: Mishap): void {
  if (root.status === 'error') return;
  // To the end of that millisecond, in which the turn may have begun.
  root.endNs ??= msToNs(atMs + 1);
  root.status = status;
  root.finishReason = status;
  if (status === 'error') root.error = 'The session that delegated this work reported that it failed.';
}

/** Gives each span the sender's own id and parent, where it has them, and otherwise hangs it from the root. */
function linkUp(root: Piece, pieces: Piece[]): SpanDraft[] {
  const holders = new Map([[root.span.id, root.span]]);
  const sentIds = new Map<Piece, string>();
  for (const piece of pieces) {
    const sent = piece.events.find((event) => event.spanId !== null)?.spanId;
    if (!sent) continue;
    const id = toSpanId(sent);
    sentIds.set(piece, id);
    if (holders.has(id)) continue;
    piece.span.id = id;
    holders.set(id, piece.span);
  }
  for (const piece of [root, ...pieces]) {
    const { span, events } = piece;
    const sentParent = events.find((event) => event.parentSpanId !== null)?.parentSpanId;
    // An instant that carries the id of another span happened within that span.
    const candidates = [span.type === 'event' ? sentIds.get(piece) : undefined, sentParent && toSpanId(sentParent)];
    if (piece !== root)
      span.parentId = candidates.find((id) => id && id !== span.id && holders.has(id)) ?? root.span.id;
    span.attributes = {
      ...span.attributes,
      'amplifier.seq': events[0]?.seq ?? null,
      'amplifier.iteration': events.find(({ data }) => data.iteration != null)?.data.iteration ?? null,
      'amplifier.visibility': events.find((event) => event.visibility)?.visibility ?? null,
    };
  }
  return [root, ...pieces].map((piece) => piece.span);
}

/** An event's own span id. One that carries the turn's id has none. */
function ownIdIn(turn: Turn): (event: RunEvent) => string | null {
  const rootId = promptOf(turn)?.spanId;
  return ({ spanId }) => (spanId === rootId ? null : spanId);
}

function callsByTurn(events: RunEvent[], turns: Turn[]): Map<Turn, Call[]> {
  const places = new Map<RunEvent, [Turn, string | null]>();
  for (const turn of turns) {
    const idOf = ownIdIn(turn);
    for (const event of turn.events) {
      const requestId = textOf(event.data.request_id);
      const key = idOf(event) ?? (requestId === turn.turnId ? null : requestId);
      places.set(event, [turn, key && `${turn.turnId ?? ''} ${key}`]);
    }
  }
  const matcher = new CallMatcher();
  for (const event of events) {
    const place = places.get(event);
    if (place) matcher.take(event, ...place);
  }
  const calls = new Map<Turn, Call[]>(turns.map((turn) => [turn, []]));
  for (const call of matcher.calls) calls.get(call.turn)?.push(call);
  return calls;
}

export const amplifier: Deriver = {
  usualOrder: [
    'session:resume',
    'prompt:submit',
    'plan:start',
    'context:pre_compact',
    'context:post_compact',
    'provider:request',
    'llm:request',
    'llm:response',
    'provider:response',
    'provider:error',
    'content_block:end',
    'tool:pre',
    'tool:error',
    'tool:post',
    'plan:end',
    ...TURN_ENDINGS,
    'session:end',
  ],
  parentOf,

  derive(all, { runId, parentOutline }) {
    const events = withoutEchoes(all);
    const parentId = parentOf(events);
    const turns = splitIntoTurns(events, parentId !== null);
    const originAt = originsOf(parentOutline, runId);
    const derived: Required<Derived> = { spans: [], declarations: [], outline: outlineOf(turns) };
    for (const [turn, calls] of callsByTurn(events, turns)) {
      const root = rootOf(turn, calls);
      const origin = originAt(root.span.startNs);
      if (origin.mishap) endAs(root.span, origin.mishap);
      const { traceId, endNs } = root.span;
      const agentId = origin.agent ?? agentInId(runId) ?? DEFAULT_AGENT;
      root.span.name = agentId;
      if (parentId !== null) {
        const delegatedBy = agentInId(parentId) ?? DEFAULT_AGENT;
        root.span.attributes = { ...root.span.attributes, 'spanledger.delegated_by': delegatedBy };
      }
      const abandonedNs = (call: Call) => (endNs !== null && call.first.timeNs <= endNs ? endNs : turn.sessionEndNs);
      const pieces = [
        ...calls.map((call) => modelCall(call, abandonedNs(call))),
        ...otherPieces(turn.events, root.span, ownIdIn(turn)),
      ];
      for (const span of linkUp(root, pieces)) derived.spans.push({ ...span, agentId, sessionKey: runId });
      derived.declarations.push({
        traceId,
        externalId: externalIdOf(turn.turnId, traceId),
        parentTraceId: origin.traceId,
      });
    }
    return derived;
  },
};
