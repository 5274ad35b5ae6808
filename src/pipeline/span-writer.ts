import { followTotals } from '../aggregate/follow-totals.js';
import type { RecentSpans } from '../aggregate/recent-spans.js';
import type { EncodedSpan } from '../model/encoded-span.js';
import { LARGE_TRACE, OPEN_PACE_MS, type Totalled } from '../model/trace.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { Partitions, spanPartition } from '../store/partitions.js';
import { copySpans } from '../store/spans/copy-spans.js';
import { saveFigures } from '../store/spans/recounts.js';
import { claimResponses } from '../store/spans/response-keys.js';
import { deleteSpans, withoutStored } from '../store/spans/stored-spans.js';
import { isConflict, isMissingPartition, isUniqueViolation } from '../store/sql-state.js';
import { addDeclarations } from '../store/traces/declarations.js';
import { CHANGED, type Change, type Mark, markChanges, markTraces, postponeMarks } from '../store/traces/marks.js';
import { saveTraces } from '../store/traces/save-traces.js';
import type { TraceWrite } from '../store/traces/trace-columns.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { type Entry, type TraceInHand, tracesInHand } from './traces-in-hand.js';

const MAX_ATTEMPTS = 5;
const WRITE_TIMEOUT_MS = 30_000;

export interface Written {
  /** The spans that were not in the database before, or only as running. */
  stored: EncodedSpan[];
  /** The traces that were new, and did not wait. */
  totalled: Totalled[];
  /** Whether any trace is now due for the aggregator. */
  isDue: boolean;
}

/** For spans that are worked out from run events, and so can change when more events arrive. */
export interface Revision extends Entry {
  withdrawn: { traceId: string; id: string }[];
  /** Runs first in the same transaction, perhaps more than once. By throwing, it calls the revision off. */
  prepare(client: Client): Promise<void>;
}

/** Writes more in the transaction that stores these spans. It may be rolled back and run again. */
export type SideWrite = (client: Client, stored: EncodedSpan[]) => Promise<void>;

/** A trace whose lock the commit holds. */
interface Held extends Omit<TraceInHand, 'traceDay'> {
  mark: Mark;
  /** Whether its summary is stored. Otherwise it is left to the aggregator. */
  isTotalled: boolean;
}

function placeSpans(traces: Held[]): EncodedSpan[] {
  const placed: EncodedSpan[] = [];
  for (const { spans, mark } of traces) {
    let revision = mark.revision - spans.length;
    for (const span of spans) {
      span.traceDay = mark.traceDay;
      span.revision = ++revision;
      placed.push(span);
    }
  }
  return placed;
}

/** Writes spans and their traces' marks in one transaction, each span once. */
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
    const traces = tracesInHand(entries, this.rules, true);
    const { written, left } = await this.attempt(traces, async (client, expectRepeats) => {
      const held = await this.hold(client, traces, 'stored');
      const placed = placeSpans(held);
      const { stored, finishing } = expectRepeats ? await withoutStored(client, placed) : { stored: placed };
      const large = finishing?.filter((span) => span.revision >= LARGE_TRACE) ?? [];
      await markTraces(
        client,
        large.map(({ org, traceId }) => ({ org, id: traceId })),
        Date.now(),
      );
      const written = await this.store(client, held, stored);
      return { written, left: expectRepeats ? [] : held.filter(({ isTotalled }) => !isTotalled) };
    });
    this.recent.committed(left);
    return written;
  }

  /** Unlike `write`, it replaces the stored copies of its spans and declarations. */
  revise(revision: Revision): Promise<Written> {
    const { org, withdrawn } = revision;
    const traces = tracesInHand([revision], this.rules, false);
    return this.attempt(traces, async (client) => {
      await revision.prepare(client);
      const shrunk = await markTraces(
        client,
        withdrawn.map(({ traceId }) => ({ org, id: traceId })),
        Date.now(),
      );
      const days = new Map(shrunk.map((trace) => [trace.id, trace.traceDay]));
      const held = await this.hold(client, traces, 'given');
      const placed = placeSpans(held);
      const gone = withdrawn.flatMap((span) => {
        const traceDay = days.get(span.traceId);
        return traceDay ? [{ ...span, org, traceDay }] : [];
      });
      const finishedBefore = await deleteSpans(client, [...placed, ...gone]);
      const stored = placed.filter((span) => !finishedBefore.has(span.traceId + span.id));
      return { ...(await this.store(client, held, placed, stored)), isDue: true };
    });
  }

  private async attempt<Result>(
    traces: Map<string, TraceInHand>,
    work: (client: Client, expectRepeats: boolean) => Promise<Result>,
  ): Promise<Result> {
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

  /** `prefer` says whether what is given replaces what is stored. */
  private async hold(client: Client, traces: Map<string, TraceInHand>, prefer: 'stored' | 'given'): Promise<Held[]> {
    const sharing = await claimResponses(client, traces.values());
    const nowMs = Date.now();
    const needsRecount = prefer === 'given';
    const changes = Array.from(traces.values(), ({ org, id, traceDay, spans, summary }): Change => {
      const settleAtMs = summary ? nowMs : nowMs + OPEN_PACE_MS;
      const revision = Math.max(spans.length, needsRecount ? CHANGED : 1);
      return { org, id, traceDay, revision, needsRecount, receivedAtMs: nowMs, settleAtMs };
    });
    const marks = await markChanges(client, changes);
    const held = Array.from(traces, ([key, { org, id, spans, declared, summary }]): Held => {
      const mark = marks.get(key) as Mark;
      // A trace that shares a response with another is totalled with that, by the aggregator.
      const isTotalled = mark.isNew === true && summary !== undefined && !sharing.has(key);
      return { org, id, spans, declared, summary, mark, isTotalled };
    });
    await addDeclarations(
      client,
      held.filter(({ isTotalled }) => !isTotalled),
      prefer,
    );
    return held;
  }

  /** `fresh` are those of the spans that were not stored before, or only as running. */
  private async store(client: Client, traces: Held[], spans: EncodedSpan[], fresh = spans): Promise<Written> {
    const receivedAtMs = Date.now();
    const totalled: (TraceWrite & Totalled)[] = [];
    for (const { org, id, spans, declared, summary: after, mark, isTotalled } of traces) {
      const { traceDay, revision } = mark;
      if (after && isTotalled)
        totalled.push({ org, id, traceDay, revision, receivedAtMs, declared, before: null, after, spans });
    }
    await saveTraces(client, totalled);
    if (spans.length > 0) await copySpans(client, spans);
    // Their rows were encoded before they met the other records of their calls.
    const merged = spans.filter((span) => span.own).map((span) => ({ ...span, span }));
    await saveFigures(client, merged);
    if (fresh.length > 0) for (const write of this.sideWrites) await write(client, fresh);
    await followTotals(client, totalled);
    await postponeMarks(
      client,
      totalled.map(({ org, id, traceDay, revision, after }) => ({
        org,
        id,
        traceDay,
        revision,
        settleAtMs: after.settlesAtMs,
      })),
    );
    return {
      stored: fresh,
      totalled,
      isDue: traces.some(({ isTotalled, summary, mark }) => !isTotalled && (summary || mark.isNew === false)),
    };
  }
}
