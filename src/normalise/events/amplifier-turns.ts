import { toTraceId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import { textOf } from './fields.js';

export interface Turn {
  traceId: string;
  /** The sender's own id for it. Real logs have none. */
  turnId: string | null;
  events: RunEvent[];
  /** When the next prompt came, or the session ended or broke off. */
  followedNs: bigint | null;
  /** When the session ended. Until then a background call may still be answered. */
  sessionEndNs: bigint | null;
}

export const TURN_ENDINGS = ['cancel:completed', 'orchestrator:complete', 'prompt:complete'];
const WORK =
  /^(prompt:(submit|complete)|(provider|llm):(request|response)|provider:error|tool:(pre|post|error)|plan:(start|end))$/;
/** Ids such as `turn_1` come again in other sessions. */
const COUNTED_ID = /^(.{0,7}|[a-z]*[-_ :]?\d{1,5})$/i;
const ECHO_WITHIN_NS = 2_000_000n;

/** Older versions could write an event twice, with a new time on the second copy. */
export function withoutEchoes(events: RunEvent[]): RunEvent[] {
  const said = ({ type, seq, turnId, spanId, data }: RunEvent) => JSON.stringify([type, seq, turnId, spanId, data]);
  return events.filter((event, index) => {
    const before = events[index - 1];
    if (before?.type !== event.type || event.timeNs - before.timeNs > ECHO_WITHIN_NS) return true;
    // Parallel tool calls without ids look alike, and are not copies.
    return (event.type.startsWith('tool:') && !event.data.tool_call_id) || said(before) !== said(event);
  });
}

/** A sub-session may carry its parent's turn id, and must not take over that trace. */
function newTurn(turnId: string | null, first: RunEvent, isSubSession: boolean): Turn {
  const isUnique = turnId !== null && !isSubSession && !COUNTED_ID.test(turnId);
  const traceId = toTraceId(isUnique ? turnId : `${first.runId} ${turnId ?? first.id}`);
  return { traceId, turnId, events: [], followedNs: null, sessionEndNs: null };
}

/**
 * An event belongs to the turn that it names, or else to the latest. What comes before the first prompt joins the first
 * turn. A session that works without ever logging a prompt is one turn, so that its cost is not lost.
 */
export function splitIntoTurns(events: RunEvent[], isSubSession: boolean): Turn[] {
  const turnIds = new Set(events.filter((event) => WORK.test(event.type)).map((event) => event.turnId));
  const named = new Map<string, Turn>();
  const turns: Turn[] = [];
  const early: RunEvent[] = [];
  let sessionFrom = 0;
  function endSession(endNs: bigint): void {
    for (const ended of turns.slice(sessionFrom)) {
      ended.followedNs ??= endNs;
      ended.sessionEndNs = endNs;
    }
    sessionFrom = turns.length;
  }

  let before: RunEvent | undefined;
  for (const event of events) {
    // After a crash, the hours until the session is resumed are no part of its last turn.
    if (event.type === 'session:resume' && before && before.timeNs < event.timeNs) endSession(before.timeNs);
    before = event;
    const turnId = [event.turnId, textOf(event.data.request_id)].find((id) => id !== null && turnIds.has(id)) ?? null;
    const latest = turns.at(-1);
    let turn = turnId === null ? latest : named.get(turnId);
    if (turnId === null ? event.type === 'prompt:submit' : !turn) {
      turn = newTurn(turnId, event, isSubSession);
      if (latest && turnId === null) latest.followedNs ??= event.timeNs;
      if (turnId !== null) named.set(turnId, turn);
      turns.push(turn);
    } else if (turnId === null && endsTurnBefore(event, turns)) turn = turns.at(-2);
    (turn?.events ?? early).push(event);
    if (event.type === 'session:end') endSession(event.timeNs);
  }

  const firstWork = early.find((event) => WORK.test(event.type));
  if (turns.length === 0 && firstWork) {
    const endNs = early.findLast((event) => event.type === 'session:end')?.timeNs ?? null;
    return [{ ...newTurn(null, firstWork, isSubSession), events: early, followedNs: endNs, sessionEndNs: endNs }];
  }
  if (turns[0]) turns[0].events = [...early.filter((event) => event.type !== 'session:end'), ...turns[0].events];
  return turns;
}

/** Where times have only milliseconds, one turn can end at the very instant at which the next begins. */
function endsTurnBefore(event: RunEvent, turns: Turn[]): boolean {
  if (event.seq !== null || !TURN_ENDINGS.includes(event.type)) return false;
  if (turns.at(-1)?.events[0]?.timeNs !== event.timeNs) return false;
  return turns.at(-2)?.events.every(({ type }) => type !== event.type) ?? false;
}
