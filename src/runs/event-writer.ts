import { keyOfRun, type RunEvent } from '../model/run-event.js';
import { inRunOrder } from '../model/run-order.js';
import type { Scrubber } from '../redact/scrubber.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { eventPartition, type Partitions, runMonth } from '../store/partitions.js';
import { copyEvents, findTaken, type PlacedEvent } from '../store/runs/run-events.js';
import { lockRuns, markRuns, type RunExtent, type RunPlace } from '../store/runs/runs.js';
import { isConflict, isMissingPartition } from '../store/sql-state.js';
import { redactDeltas } from './join-deltas.js';

const MAX_ATTEMPTS = 5;
const WRITE_TIMEOUT_MS = 30_000;
/** Leaves room to count on from the highest number that a sender may claim. */
const MAX_CLAIMED_SEQ = 2 ** 52;

export interface EventBatch {
  org: string;
  events: RunEvent[];
}

interface RunInHand extends RunExtent {
  /** By id. */
  events: Map<string, RunEvent>;
}

function groupByRun(batches: EventBatch[]): Map<string, RunInHand> {
  const runs = new Map<string, RunInHand>();
  for (const { org, events } of batches) {
    for (const event of events) {
      const { runId, source, timeNs } = event;
      const key = keyOfRun({ org, runId });
      const run = runs.get(key) ?? {
        org,
        runId,
        source,
        month: '',
        startNs: timeNs,
        lastNs: timeNs,
        events: new Map(),
      };
      runs.set(key, run);
      if (timeNs < run.startNs) run.startNs = timeNs;
      if (timeNs > run.lastNs) run.lastNs = timeNs;
      if (!run.events.has(event.id)) run.events.set(event.id, event);
    }
  }
  for (const run of runs.values()) run.month = runMonth(run.startNs, Date.now());
  return runs;
}

type Arrival = Omit<PlacedEvent, 'streamSeq'>;

/** The runs are locked, so the answer is final. */
async function withoutStored(client: Client, arrivals: Arrival[]): Promise<Arrival[]> {
  const candidates = arrivals
    .filter(({ run }) => run.eventCount > 0)
    .map(({ run, event }) => ({ run, event, value: event.id }));
  const stored = new Set((await findTaken(client, 'event_id', candidates)).map(({ event }) => event));
  return arrivals.filter(({ event }) => !stored.has(event));
}

/**
 * An event keeps its sender's number if that is free and no reader has passed it. Otherwise it goes to the end of the
 * stream, where every reader will still meet it.
 */
async function placeInStream(client: Client, arrivals: Arrival[]): Promise<PlacedEvent[]> {
  const late = new Map<string, Arrival & { value: number }>();
  for (const { run, event } of arrivals) {
    const value = event.seq ?? -1;
    if (value > run.streamedSeq && value < run.lastSeq) late.set(`${value} ${keyOfRun(run)}`, { run, event, value });
  }
  const fitting = new Set(Array.from(late.values(), ({ event }) => event));
  for (const { event } of await findTaken(client, 'seq', Array.from(late.values()))) fitting.delete(event);

  return arrivals.map(({ run, event }) => {
    run.eventCount++;
    const claimed = event.seq !== null && event.seq <= MAX_CLAIMED_SEQ ? event.seq : 1;
    if (event.seq !== null && fitting.has(event)) return { run, event, streamSeq: event.seq };
    run.lastSeq = Math.max(run.lastSeq + 1, claimed);
    return { run, event, streamSeq: run.lastSeq };
  });
}

/** Writes events and marks their runs in one transaction, each event once. Returns those that were new. */
export async function writeEvents(pool: Pool, partitions: Partitions, batches: EventBatch[], scrubber: Scrubber) {
  const runs = groupByRun(batches);
  const months = new Set(Array.from(runs.values(), (run) => run.month));
  const eventsOf = (run: RunPlace) => inRunOrder(Array.from(runs.get(keyOfRun(run))?.events.values() ?? []));
  for (let attempt = 1; ; attempt++) {
    try {
      for (const month of months) await partitions.ensure(eventPartition(month));
      return await transaction(pool, { timeoutMs: WRITE_TIMEOUT_MS }, async (client) => {
        const places = await lockRuns(client, Array.from(runs.values()));
        for (const { month } of places) months.add(month);
        const arrivals = places.flatMap((run) => eventsOf(run).map((event) => ({ run, event })));
        const placed = await placeInStream(client, await withoutStored(client, arrivals));
        if (placed.length > 0) {
          await redactDeltas(client, placed, scrubber);
          await copyEvents(client, placed);
          await markRuns(client, Array.from(new Set(placed.map(({ run }) => run))));
        }
        return new Set(placed.map(({ event }) => event));
      });
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !(isMissingPartition(error) || isConflict(error))) throw error;
      partitions.forget();
    }
  }
}
