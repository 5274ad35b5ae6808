// The daemon's stream of traces, taken up again whenever it breaks.
import { setTimeout as sleep } from 'node:timers/promises';
import type { TraceList } from '../api/list-traces.js';
import type { TraceJson } from '../api/trace-json.js';
import { HOUR_MS } from '../model/time.js';
import { createDaemonClient, type DaemonClient, type DaemonOptions, DaemonRefusal } from './daemon-client.js';
import { createRead, notADaemon, pathWith, type Query } from './reading.js';

/** The daemon sends a heartbeat every 15 s. */
const SILENCE_MS = 45_000;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 5000;
const CATCH_UP_TRACES = 1000;

export interface Follower {
  signal: AbortSignal;
  /** May hear of the same trace more than once. */
  onTrace(trace: TraceJson): void;
  onNote(text: string): void;
}

/** One connection, until it ends or falls silent. `onLine` hears of heartbeats too. */
async function listen(client: DaemonClient, query: Query, signal: AbortSignal, onLine: (line: string) => void) {
  const cut = new AbortController();
  const silence = setTimeout(() => cut.abort(), SILENCE_MS);
  try {
    await client.request(pathWith('/v1/traces/stream', query), {
      signal: AbortSignal.any([signal, cut.signal]),
      onLine(line) {
        silence.refresh();
        onLine(line);
      },
    });
  } finally {
    clearTimeout(silence);
  }
}

/** The stream has no history, so what ended while nobody listened is looked up in the list. */
async function catchUp(options: DaemonOptions, query: Query, lostAtMs: number | undefined, follower: Follower) {
  const earliestMs = Math.max(query.from ? Date.parse(String(query.from)) : 0, (lostAtMs ?? 0) - HOUR_MS);
  if (query.to && Date.parse(String(query.to)) <= earliestMs) return;
  const from = new Date(earliestMs).toISOString();
  const read = createRead(options, follower.signal);
  const list = await read<TraceList>('/v1/traces', { ...query, from, limit: CATCH_UP_TRACES });
  const isMissed = ({ end_time }: TraceJson) => !lostAtMs || end_time === null || Date.parse(end_time) >= lostAtMs;
  const missed = list.traces.filter(isMissed);
  if (list.next_cursor && missed.length === list.traces.length)
    follower.onNote(`Only the latest ${missed.length} earlier traces are shown.`);
  for (const trace of missed.toReversed()) follower.onTrace(trace);
}

/** Ends when the signal is aborted. Throws if the first connection fails, or the daemon turns a later one down. */
export async function followTraces(options: DaemonOptions, query: Query, follower: Follower): Promise<void> {
  const { signal, onTrace, onNote } = follower;
  const client = createDaemonClient(options, { retryForMs: 0 });
  let heardAtMs: number | undefined;
  let waitMs = FIRST_WAIT_MS;

  while (!signal.aborted) {
    /** Keeps live traces behind the ones that were missed. Set once the stream is open. */
    let inOrder: Promise<void> | undefined;
    const onLine = (line: string) => {
      if (!inOrder) {
        if (!line.startsWith(':')) throw notADaemon(client.url);
        onNote(heardAtMs ? 'Connected again.' : `Waiting for traces at ${client.url}. Ctrl-C stops.`);
        const earlier = heardAtMs || query.from ? catchUp(options, query, heardAtMs, follower) : Promise.resolve();
        inOrder = earlier.catch(() => void (signal.aborted || onNote('Earlier traces could not be read.')));
        waitMs = FIRST_WAIT_MS;
      }
      heardAtMs = Date.now();
      if (!line.startsWith('data:')) return;
      const trace = JSON.parse(line.slice('data:'.length)) as TraceJson;
      inOrder = inOrder.then(() => onTrace(trace));
    };
    try {
      await listen(client, query, signal, onLine);
      if (!heardAtMs) throw notADaemon(client.url);
    } catch (error) {
      const isFinal = !heardAtMs || (error instanceof DaemonRefusal && error.status < 500);
      if (isFinal && !signal.aborted) throw error;
    }
    await inOrder;
    if (inOrder && !signal.aborted) onNote('The connection was lost. Trying again.');
    await sleep(waitMs, undefined, { signal }).catch(() => {});
    waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS);
  }
}
