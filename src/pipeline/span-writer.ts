import { followTotals } from '../aggregate/follow-totals.js';
import type { Addition, RecentSpans } from '../aggregate/recent-spans.js';
import type { Totalled } from '../model/trace.js';
import { copySpans, type PlacedSpan } from '../store/copy-spans.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { markTraces } from '../store/due-traces.js';
import { Partitions, spanPartition } from '../store/partitions.js';
import { isConflict, isMissingPartition, isUniqueViolation } from '../store/sql-state.js';
import { deleteSpans, keyOfPlaced, withoutStored } from '../store/stored-spans.js';
import type { TracePlace } from '../store/trace-columns.js';
import { addTraces, keyOf } from '../store/upsert-traces.js';
import { type Entry, type TraceInHand, tracesInHand } from './traces-in-hand.js';

const MAX_ATTEMPTS = 5;
const WRITE_TIMEOUT_MS = 30_000;

export interface Written {
  /** The spans that were not in the database before, or only as running. */
  stored: PlacedSpan[];
  /** The traces that were new. */
  totalled: Totalled[];
  /** Whether any trace now waits for the aggregator. */
  marked: boolean;
}

/** For spans that are worked out from run events, and so can change when more events arrive. */
export interface Revision extends Entry {
  withdrawn: { traceId: string; id: string }[];
  /** Runs first in the same transaction, perhaps more than once. By throwing, it calls the revision off. */
  prepare(client: Client): Promise<void>;
}

/** Writes more in the transaction that stores these spans. It may be rolled back and run again. */
export type Companion = (client: Client, stored: PlacedSpan[]) => Promise<void>;

function placeSpans(places: TracePlace[], traces: Map<string, TraceInHand>): PlacedSpan[] {
  const placed: PlacedSpan[] = [];
  for (const { org, id, traceDay } of places) {
    for (const span of traces.get(keyOf(org, id))?.spans ?? []) placed.push({ org, traceDay, span });
  }
  return placed;
}

function additionsOf(places: TracePlace[], traces: Map<string, TraceInHand>): Addition[] {
  return places.map(({ org, id, revision }) => {
    const trace = traces.get(keyOf(org, id));
    return { org, id, revision, spans: trace?.spans ?? [], waitsForRoot: trace?.summary.status === 'running' };
  });
}

/** Writes spans and their traces in one transaction, each span once. */
export class SpanWriter {
  private readonly partitions: Partitions;
  private readonly companions: Companion[] = [];

  constructor(
    private readonly pool: Pool,
    private readonly rootTimeoutMs: number,
    private readonly recent?: RecentSpans,
  ) {
    this.partitions = new Partitions(pool);
  }

  accompany(companion: Companion): void {
    this.companions.push(companion);
  }

  async write(entries: Entry[]): Promise<Written> {
    const traces = tracesInHand(entries, Date.now(), this.rootTimeoutMs);
    let additions: Addition[] = [];
    let changedAtMs = 0;
    const written = await this.attempt(traces, async (client, expectRepeats) => {
      changedAtMs = Date.now();
      const places = await addTraces(client, traces.values(), changedAtMs, 'stored');
      additions = expectRepeats ? [] : additionsOf(places, traces);
      const placed = placeSpans(places, traces);
      const stored = expectRepeats ? await withoutStored(client, placed) : placed;
      if (stored.length > 0) await copySpans(client, stored);
      return this.follow(client, traces, places, stored);
    });
    this.recent?.committed(additions, changedAtMs);
    return written;
  }

  /** Unlike `write`, it replaces the stored copies of its spans and declarations. */
  revise(revision: Revision): Promise<Written> {
    const { org, withdrawn } = revision;
    const traces = tracesInHand([revision], Date.now(), this.rootTimeoutMs);
    const shrunk = Array.from(new Set(withdrawn.map((span) => span.traceId)), (id) => ({ org, id }));
    return this.attempt(traces, async (client) => {
      await revision.prepare(client);
      const marked = await markTraces(client, shrunk, Date.now());
      const days = new Map(marked.map((trace) => [trace.id, trace.traceDay]));
      const places = await addTraces(client, traces.values(), Date.now(), 'given');
      const placed = placeSpans(places, traces);
      const gone = withdrawn.flatMap((span) => {
        const traceDay = days.get(span.traceId);
        return traceDay ? [{ ...span, org, traceDay }] : [];
      });
      const finishedBefore = await deleteSpans(client, [...placed.map(keyOfPlaced), ...gone]);
      if (placed.length > 0) await copySpans(client, placed);
      const stored = placed.filter(({ span }) => !finishedBefore.has(span.traceId + span.id));
      return this.follow(client, traces, [...places, ...marked], stored);
    });
  }

  private async attempt(
    traces: Map<string, TraceInHand>,
    work: (client: Client, expectRepeats: boolean) => Promise<Written>,
  ): Promise<Written> {
    const days = new Set(Array.from(traces.values(), (trace) => trace.traceDay));
    // Repeats are rare, so the first attempt does not look for them.
    let expectRepeats = false;
    for (let attempt = 1; ; attempt++) {
      try {
        for (const day of days) await this.partitions.ensure(spanPartition(day));
        return await transaction(this.pool, { timeoutMs: WRITE_TIMEOUT_MS }, (client) => work(client, expectRepeats));
      } catch (error) {
        if (attempt === MAX_ATTEMPTS) throw error;
        if (isUniqueViolation(error)) expectRepeats = true;
        else if (isMissingPartition(error)) this.partitions.forget();
        else if (!isConflict(error)) throw error;
      }
    }
  }

  private async follow(
    client: Client,
    traces: Map<string, TraceInHand>,
    places: TracePlace[],
    stored: PlacedSpan[],
  ): Promise<Written> {
    const totalled: Totalled[] = [];
    for (const { org, id, revision } of places) {
      const trace = revision === 0 ? traces.get(keyOf(org, id)) : undefined;
      if (trace) totalled.push({ org, id, before: null, after: trace.summary, spans: trace.spans });
    }
    await followTotals(client, totalled);
    if (stored.length > 0) for (const companion of this.companions) await companion(client, stored);
    return { stored, totalled, marked: totalled.length < places.length };
  }
}
