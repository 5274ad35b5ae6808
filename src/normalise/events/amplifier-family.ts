// How a sub-session, which has a log of its own, finds the turn that started it.
import type { RunEvent } from '../../model/run-event.js';
import { nsToMs } from '../../model/time.js';
import type { Json } from '../../model/value.js';
import type { Turn } from './amplifier-turns.js';
import { textOf } from './fields.js';

type Mark = { atMs: number; traceId: string };

/** The parent's word that a sub-session's work came to a bad end. It holds no text, which `scrub` could not reach. */
export type Mishap = { atMs: number; status: 'error' | 'cancelled' };

type Handoff = Mark & { child: string; agent: string | null; mishap?: Mishap };

/** When each of a session's turns began, and in which of them it handed work to a sub-session. */
export type Outline = { turns: Mark[]; handoffs: Handoff[] };

export const DEFAULT_AGENT = 'amplifier';
const HANDOFFS = ['delegate:agent_spawned', 'delegate:agent_resumed'];

/** A sub-session's id ends in its agent's name. */
export const agentInId = (sessionId: string) => /^[0-9a-f]{16}-[0-9a-f]{16}_(.+)$/.exec(sessionId)?.[1];

export function parentOf(events: RunEvent[]): string | null {
  for (const { type, data, runId } of events) {
    const parent = textOf(data.parent_id) ?? (type === 'session:fork' ? textOf(data.parent) : null);
    if (parent !== null && parent !== runId) return parent;
  }
  return null;
}

/** How an event of the parent says that handed-over work ended, unless that was well. */
export function mishapIn({ type, data }: RunEvent): Mishap['status'] | undefined {
  if (type === 'delegate:agent_cancelled') return 'cancelled';
  if (type === 'delegate:error') return 'error';
  if (type !== 'delegate:agent_completed') return undefined;
  if (data.status === 'cancelled') return 'cancelled';
  return data.success === false || data.status === 'error' ? 'error' : undefined;
}

export function outlineOf(turns: Turn[]): Outline {
  const outline: Outline = { turns: [], handoffs: [] };
  // An ending names its sub-session, or only the tool call that started it.
  const latest = new Map<string | null, Handoff>();
  for (const { traceId, events } of turns) {
    if (events[0]) outline.turns.push({ atMs: nsToMs(events[0].timeNs), traceId });
    for (const event of events.filter(({ type }) => type.startsWith('delegate:'))) {
      const { type, timeNs, data } = event;
      const [atMs, child, call] = [nsToMs(timeNs), textOf(data.sub_session_id), textOf(data.tool_call_id)];
      if (HANDOFFS.includes(type) && child !== null) {
        const handoff = { atMs, traceId, child, agent: textOf(data.agent) };
        outline.handoffs.push(handoff);
        for (const key of [child, call ?? child]) latest.set(key, handoff);
      }
      const [status, ended] = [mishapIn(event), latest.get(child ?? call)];
      if (status && ended) ended.mishap ??= { atMs, status };
    }
  }
  return outline;
}

const marksIn = (outline: Json): Outline => ({ turns: [], handoffs: [], ...(outline as Partial<Outline> | null) });

/** Finds the parent's turn that handed some work over, or else the one that was under way when it began. */
export function originsOf(
  parentOutline: Json,
  runId: string,
): (startNs: bigint) => { traceId?: string; agent?: string; mishap?: Mishap } {
  const { turns, handoffs } = marksIn(parentOutline);
  const own = handoffs.filter(({ child }) => child === runId);
  const marks: (Mark & { mishap?: Mishap })[] = own.length > 0 ? own : turns;
  return (startNs) => {
    const startMs = nsToMs(startNs);
    const mark = marks.findLast(({ atMs }) => atMs <= startMs) ?? marks[0];
    // Work that began afterwards was handed over anew, though the parent's log does not tell of it yet.
    const mishap = mark?.mishap && mark.mishap.atMs >= startMs ? mark.mishap : undefined;
    return { traceId: mark?.traceId, agent: own[0]?.agent ?? undefined, mishap };
  };
}

/** The marks of either list that the other lacks. */
function differing<Each extends Mark>(before: Each[], after: Each[]): Each[] {
  const [old, now] = [before, after].map((marks) => new Set(marks.map((mark) => JSON.stringify(mark))));
  return [
    ...before.filter((mark) => !now?.has(JSON.stringify(mark))),
    ...after.filter((mark) => !old?.has(JSON.stringify(mark))),
  ];
}

/**
 * The sub-sessions whose origin may have moved: those that are named, and those that were still at work then.
 * Without this, each new turn of a long session would have all its earlier sub-sessions worked out again.
 */
export function compareOutlines(old: Json, now: Json) {
  const [before, after] = [marksIn(old), marksIn(now)];
  const turns = differing(before.turns, after.turns);
  const children = differing(before.handoffs, after.handoffs).map(({ child }) => child);
  if (turns.length === 0) return children.length > 0 ? { children, fromMs: null } : undefined;
  // The first turn also stands for all the time before it.
  if (before.turns[0]?.traceId !== after.turns[0]?.traceId) return { children, fromMs: 0 };
  return { children, fromMs: turns.reduce((earliest, { atMs }) => Math.min(earliest, atMs), Number.POSITIVE_INFINITY) };
}
