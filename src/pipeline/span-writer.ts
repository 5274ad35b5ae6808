import { followTotals } from '../aggregate/follow-totals.js';
import type { Addition, RecentSpans } from '../aggregate/recent-spans.js';
import type { EncodedSpan } from '../model/encoded-span.js';
import type { Totalled } from '../model/trace.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { Partitions, spanPartition } from '../store/partitions.js';
import { copySpans } from '../store/spans/copy-spans.js';
import { saveFigures } from '../store/spans/recounts.js';
import { claimResponses } from '../store/spans/response-keys.js';
import { deleteSpans, withoutStored } from '../store/spans/stored-spans.js';
import { isConflict, isMissingPartition, isUniqueViolation } from '../store/sql-state.js';
import { markTraces } from '../store/traces/due-traces.js';
import type { TracePlace } from '../store/traces/trace-columns.js';
import { addTraces, keyOf } from '../store/traces/upsert-traces.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { type Entry, type TraceInHand, tracesInHand } from './traces-in-hand.js';

const MAX_ATTEMPTS = 5;
const WRITE_TIMEOUT_MS = 30_000;

export interface Written {
  /** The spans that were not in the database before, or only as running. */
  stored: EncodedSpan[];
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
export type SideWrite = (client: Client, stored: EncodedSpan[]) => Promise<void>;

function placeSpans(places: Iterable<TracePlace>, traces: Map<string, TraceInHand>): EncodedSpan[] {
  const placed: EncodedSpan[] = [];
  for (const { org, id, traceDay } of places) {
    for (const span of traces.get(keyOf(org, id))?.spans ?? []) {
      span.traceDay = traceDay;
      placed.push(span);
    }
  }
  return placed;
}

/** A trace that shares a response with another is left to the aggregator, even if it is new. */
async function markTwins(client: Client, traces: Map<string, TraceInHand>): Promise<void> {
  for (const key of await claimResponses(client, traces.values())) {
    const trace = traces.get(key);
    if (!trace) continue;
    trace.hasTwins = true;
    trace.summary.settlesAtMs = trace.receivedAtMs;
  }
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

  constructor(
    private readonly pool: Pool,
    private readonly rules: TotalsRules,
    private readonly sideWrites: SideWrite[],
    private readonly recent: RecentSpans,
  ) {
    this.partitions = new Partitions(pool);
  }

  /** The traces' locks come first, so a commit can tell which spans are stored, and cannot deadlock with another. */
  async write(entries: Entry[]): Promise<Written> {
    const traces = tracesInHand(entries, Date.now(), this.rules);
    const { written, additions, changedAtMs } = await this.attempt(traces, async (client, expectRepeats) => {
      await markTwins(client, traces);
      const changedAtMs = Date.now();
      const places = await addTraces(client, traces.values(), changedAtMs, 'stored');
      const placed = placeSpans(places, traces);
      const stored = expectRepeats ? await withoutStored(client, placed) : placed;
      await this.store(client, stored);
      const written = await this.follow(client, traces, places, stored);
      return { written, additions: expectRepeats ? [] : additionsOf(places, traces), changedAtMs };
    });
    this.recent.committed(additions, changedAtMs);
    return written;
  }

  /** Unlike `write`, it replaces the stored copies of its spans and declarations. */
  revise(revision: Revision): Promise<Written> {
    const { org, withdrawn } = revision;
    const traces = tracesInHand([revision], Date.now(), this.rules);
    const shrunk = Array.from(new Set(withdrawn.map((span) => span.traceId)), (id) => ({ org, id }));
    return this.attempt(traces, async (client) => {
      await revision.prepare(client);
      await markTwins(client, traces);
      const marked = await markTraces(client, shrunk, Date.now());
      const days = new Map(marked.map((trace) => [trace.id, trace.traceDay]));
      const places = await addTraces(client, traces.values(), Date.now(), 'given');
      const placed = placeSpans(places, traces);
      const gone = withdrawn.flatMap((span) => {
        const traceDay = days.get(span.traceId);
        return traceDay ? [{ ...span, org, traceDay }] : [];
      });
      const finishedBefore = await deleteSpans(client, [...placed, ...gone]);
      const stored = placed.filter((span) => !finishedBefore.has(span.traceId + span.id));
      await this.store(client, placed, stored);
      return this.follow(client, traces, [...places, ...marked], stored);
    });
  }

  private async ensurePartitions(traces: Map<string, TraceInHand>): Promise<void> {
    const days = new Set(Array.from(traces.values(), (trace) => trace.traceDay));
    for (const day of days) await this.partitions.ensure(spanPartition(day));
  }

  private async attempt<Result>(
    traces: Map<string, TraceInHand>,
    work: (client: Client, expectRepeats: boolean) => Promise<Result>,
  ): Promise<Result> {
    // Repeats are rare, so the first attempt does not look for them.
    let expectRepeats = false;
    for (let attempt = 1; ; attempt++) {
      try {
        await this.ensurePartitions(traces);
        return await transaction(this.pool, { timeoutMs: WRITE_TIMEOUT_MS }, (client) => work(client, expectRepeats));
      } catch (error) {
        if (attempt === MAX_ATTEMPTS) throw error;
        if (isUniqueViolation(error)) expectRepeats = true;
        else if (isMissingPartition(error)) this.partitions.forget();
        else if (!isConflict(error)) throw error;
      }
    }
  }

  /** `fresh` are those of the spans that were not stored before, or only as running. */
  private async store(client: Client, spans: EncodedSpan[], fresh = spans): Promise<void> {
    if (spans.length > 0) await copySpans(client, spans);
    // Their rows were encoded before they met the other records of their calls.
    const merged = spans.filter((span) => span.own).map((span) => ({ ...span, span }));
    await saveFigures(client, merged);
    if (fresh.length > 0) for (const write of this.sideWrites) await write(client, fresh);
  }

  private async follow(
    client: Client,
    traces: Map<string, TraceInHand>,
    places: TracePlace[],
    stored: EncodedSpan[],
  ): Promise<Written> {
    const totalled: Totalled[] = [];
    for (const { org, id, revision } of places) {
      const trace = revision === 0 ? traces.get(keyOf(org, id)) : undefined;
      if (trace) totalled.push({ org, id, before: null, after: trace.summary, spans: trace.spans });
    }
    await followTotals(client, totalled);
    return {
      stored,
      totalled,
      marked: totalled.length < places.length || Array.from(traces.values()).some(({ hasTwins }) => hasTwins),
    };
  }
}
