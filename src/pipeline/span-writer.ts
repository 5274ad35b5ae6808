import { summariseTrace } from '../aggregate/summarise-trace.js';
import type { Span } from '../model/span.js';
import { copySpans, type PlacedSpan } from '../store/copy-spans.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { Partitions, spanPartition, traceDay } from '../store/partitions.js';
import { isConflict, isMissingPartition, isUniqueViolation } from '../store/sql-state.js';
import { withoutStored } from '../store/stored-spans.js';
import { addTraces, keyOf, type TraceWrite } from '../store/upsert-traces.js';

const MAX_ATTEMPTS = 5;
const WRITE_TIMEOUT_MS = 30_000;

export interface OwnedSpans {
  org: string;
  spans: Span[];
}

export interface Written {
  /** The spans that were not in the database before. */
  stored: Set<Span>;
  /** Whether any trace now waits for the aggregator. */
  marked: boolean;
}

interface TraceInHand {
  org: string;
  id: string;
  spans: Map<string, Span>;
}

/** Of two copies of a span the first stays, unless it is running and the second is finished. */
function groupByTrace(batches: OwnedSpans[]): Map<string, TraceInHand> {
  const traces = new Map<string, TraceInHand>();
  for (const { org, spans } of batches) {
    for (const span of spans) {
      const key = keyOf(org, span.traceId);
      let trace = traces.get(key);
      if (!trace) {
        trace = { org, id: span.traceId, spans: new Map() };
        traces.set(key, trace);
      }
      const copy = trace.spans.get(span.id);
      if (!copy || (copy.status === 'running' && span.status !== 'running')) trace.spans.set(span.id, span);
    }
  }
  return traces;
}

/** Writes spans and their traces in one transaction, each span once. */
export class SpanWriter {
  private readonly partitions: Partitions;

  constructor(
    private readonly pool: Pool,
    private readonly rootTimeoutMs: number,
  ) {
    this.partitions = new Partitions(pool);
  }

  async write(batches: OwnedSpans[]): Promise<Written> {
    const traces = groupByTrace(batches);
    const nowMs = Date.now();
    const writes = Array.from(traces.values(), (trace) => this.summarise(trace, nowMs));
    // Repeats are rare, so the first attempt does not look for them.
    let expectRepeats = false;
    for (let attempt = 1; ; attempt++) {
      try {
        for (const day of new Set(writes.map((write) => write.traceDay)))
          await this.partitions.ensure(spanPartition(day));
        return await transaction(this.pool, { timeoutMs: WRITE_TIMEOUT_MS }, (client) =>
          writeTraces(client, traces, writes, expectRepeats),
        );
      } catch (error) {
        if (attempt === MAX_ATTEMPTS) throw error;
        if (isUniqueViolation(error)) expectRepeats = true;
        else if (isMissingPartition(error)) this.partitions.forget();
        else if (!isConflict(error)) throw error;
      }
    }
  }

  /** Totals from the spans in hand. They are final for a new trace, and ignored for one that is known. */
  private summarise({ org, id, spans }: TraceInHand, nowMs: number): TraceWrite {
    const members = Array.from(spans.values());
    const { trace, uncounted } = summariseTrace(members, {
      nowMs,
      receivedAtMs: nowMs,
      rootTimeoutMs: this.rootTimeoutMs,
    });
    for (const span of members) span.uncounted = uncounted.get(span) ?? null;
    return { org, id, traceDay: traceDay(trace.startNs, nowMs), revision: 0, receivedAtMs: nowMs, summary: trace };
  }
}

async function writeTraces(
  client: Client,
  traces: Map<string, TraceInHand>,
  writes: TraceWrite[],
  expectRepeats: boolean,
): Promise<Written> {
  const places = await addTraces(client, writes, Date.now());
  let placed: PlacedSpan[] = [];
  for (const { org, id, traceDay } of places) {
    for (const span of traces.get(keyOf(org, id))?.spans.values() ?? []) placed.push({ org, traceDay, span });
  }
  if (expectRepeats) placed = await withoutStored(client, placed);
  if (placed.length > 0) await copySpans(client, placed);
  return { stored: new Set(placed.map(({ span }) => span)), marked: places.some((place) => place.revision > 0) };
}
