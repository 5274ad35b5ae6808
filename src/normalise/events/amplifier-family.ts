// How a sub-session, which has a log of its own, finds the turn that started it.
import type { RunEvent } from '../../model/run-event.js';
import { nsToMs } from '../../model/time.js';
import type { Json } from '../../model/value.js';
import type { Turn } from './amplifier-turns.js';
import { textOf } from './fields.js';

type Mark = { atMs: number; traceId: string };

/** When each of a session's turns began, and in which of them it handed work to a sub-session. */
export type Outline = { turns: Mark[]; handoffs: (Mark & { child: string; agent: string | null })[] };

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

export function outlineOf(turns: Turn[]): Outline {
  const outline: Outline = { turns: [], handoffs: [] };
  for (const { traceId, events } of turns) {
    if (events[0]) outline.turns.push({ atMs: nsToMs(events[0].timeNs), traceId });
    for (const { type, timeNs, data } of events) {
      const child = HANDOFFS.includes(type) ? textOf(data.sub_session_id) : null;
      if (child !== null) outline.handoffs.push({ atMs: nsToMs(timeNs), traceId, child, agent: textOf(data.agent) });
    }
  }
  return outline;
}

/** The parent's turn that handed this work over, or else the one that was under way when it began. */
export function originOf(parentOutline: Json, runId: string, startNs: bigint): { traceId?: string; agent?: string } {
  const { turns = [], handoffs = [] } = (parentOutline ?? {}) as Partial<Outline>;
  const own = handoffs.filter(({ child }) => child === runId);
  const marks = own.length > 0 ? own : turns;
  const mark = marks.findLast(({ atMs }) => atMs <= nsToMs(startNs)) ?? marks[0];
  return { traceId: mark?.traceId, agent: own[0]?.agent ?? undefined };
}
