import { areSameFacts, FREE, figuresOf, ownFigures } from '../model/figures.js';
import { groupBy } from '../model/group-by.js';
import type { Price } from '../model/price.js';
import type { Span } from '../model/span.js';
import type { SpanSummary, Standing, Totalled } from '../model/trace.js';
import type { Stages } from '../pipeline/stages.js';
import type { Client } from '../store/database.js';
import { readSpans } from '../store/scrub/rewrite-traces.js';
import { saveFigures } from '../store/spans/recounts.js';
import { findResponseSharers, undoing } from '../store/spans/reprice-spans.js';
import { claimResponses } from '../store/spans/response-keys.js';
import { pickTracesInRange, type StoredTrace } from '../store/traces/stored-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { countSpans } from '../totals/counting.js';
import { hasUsage } from '../totals/same-call.js';
import { findParents, inStartOrder } from '../totals/span-tree.js';
import { type Job, lockTraces, read, totalLocked, traceBatches, write } from './job.js';
import { RepriceReport, type RepriceResult } from './reprice-report.js';
import { reread } from './reread.js';

interface RereadTrace extends StoredTrace {
  spans: SpanSummary[];
  /** How the spans that now read otherwise counted before, by their ids. */
  changed: Map<string, Standing>;
  examined: number;
}

const isSameCost = (a: Price | null, b: Price | null) => a?.cost === b?.cost && a?.source === b?.source;
const isSamePrice = (a: Price | null, b: Price | null) =>
  isSameCost(a, b) && JSON.stringify([a?.rates, a?.caveats]) === JSON.stringify([b?.rates, b?.caveats]);

/** Undefined where nothing differs. Otherwise it is no longer merged, and totalling its trace merges it anew. */
function renew(span: Span, { normalise, price: priceOf }: Stages): Span | undefined {
  const { isUnbilled, type, responseId, ttftMs, ...facts } = reread(span, normalise);
  const price = isUnbilled ? FREE : priceOf({ ...facts, type, startNs: span.startNs });
  const own = ownFigures(span);
  const isSame =
    type === span.type &&
    responseId === span.responseId &&
    ttftMs === span.ttftMs &&
    isUnbilled === (span.uncounted === 'unbilled') &&
    areSameFacts(facts, own) &&
    (span.own
      ? isSameCost(price, own.price) && isSamePrice(priceOf(span), span.price)
      : isSamePrice(price, span.price));
  if (isSame) return undefined;
  const uncounted = isUnbilled ? 'unbilled' : span.uncounted === 'unbilled' ? null : span.uncounted;
  return { ...span, ...figuresOf({ ...facts, price }), type, responseId, ttftMs, uncounted, own: null };
}

/** A span with a stray time counts at its trace's start. */
function isInRange({ startNs }: Span, trace: StoredTrace, { fromNs = 0n, toNs }: Job): boolean {
  const isStray = startNs < trace.startNs || (trace.lastNs !== null && startNs > trace.lastNs + 999n);
  const ns = isStray ? trace.startNs : startNs;
  return ns >= fromNs && (toNs === undefined || ns < toNs);
}

/** So that a large trace need not be held whole. */
const summaryOf = ({ attributes, events, links, input, output, ...rest }: Span): SpanSummary => ({
  ...rest,
  input: null,
  output: null,
});

async function rereadTraces(client: Client, traces: StoredTrace[], job: Job): Promise<RereadTrace[]> {
  const blank = (trace: StoredTrace): RereadTrace => ({ ...trace, spans: [], changed: new Map(), examined: 0 });
  const byKey = new Map(traces.map((trace) => [keyOf(trace.org, trace.id), blank(trace)]));
  const reached = new Set<RereadTrace>();
  for await (const { org, spans } of readSpans(client, traces)) {
    for (const span of spans) {
      const trace = byKey.get(keyOf(org, span.traceId));
      if (!trace) continue;
      const inRange = isInRange(span, trace, job);
      const renewed = inRange ? renew(span, job.stages) : undefined;
      if (inRange) reached.add(trace);
      if (renewed) trace.changed.set(span.id, { price: span.price, uncounted: span.uncounted });
      if (renewed || (inRange && hasUsage(span))) trace.examined++;
      trace.spans.push(summaryOf(renewed ?? span));
    }
  }
  return Array.from(reached);
}

/** Whether its spans read otherwise today, or count otherwise. */
function isStale({ spans: stored, changed }: RereadTrace, { stages }: Job): boolean {
  if (changed.size > 0) return true;
  const spans = inStartOrder(stored.map((span) => ({ ...span })));
  const { uncounted, refigured } = countSpans(spans, findParents(spans), { price: stages.price });
  return refigured.size > 0 || spans.some((span) => span.uncounted !== (uncounted.get(span) ?? null));
}

/** Spans, totals and usage change in one transaction, so an interruption leaves nothing half done. */
async function apply(client: Client, traces: RereadTrace[], job: Job): Promise<Totalled[]> {
  const sharing = await claimResponses(client, traces);
  const stale = traces.filter((trace) => sharing.has(keyOf(trace.org, trace.id)) || isStale(trace, job));
  if (stale.length === 0) return [];
  await lockTraces(client, stale);
  // Read again under the locks, in case a span was replaced in the meantime.
  const locked = await rereadTraces(client, await pickTracesInRange(client, job, stale), job);
  const renewed = locked.flatMap(({ org, id: traceId, traceDay, spans, changed }) =>
    spans.flatMap((span) => (changed.has(span.id) ? { org, traceId, traceDay, id: span.id, span } : [])),
  );
  await saveFigures(client, renewed);
  const changes = new Map(locked.map(({ org, id, changed }) => [keyOf(org, id), changed]));
  return (await totalLocked(client, job)).map((trace) => ({
    ...trace,
    recounted: new Map([...(trace.recounted ?? []), ...(changes.get(keyOf(trace.org, trace.id)) ?? [])]),
  }));
}

/** A dry run undoes each batch, so twins meet only if they are in the same one. */
async function keepingTwinsTogether(job: Job) {
  const sharers = await read(job, (client) => findResponseSharers(client, job));
  const members = sharers.flatMap((group) => group.map(({ org, id }) => ({ key: keyOf(org, id), group })));
  const groups = groupBy(members, ({ key }) => key);
  const done = new Set<string>();
  return (batch: StoredTrace[]): Promise<StoredTrace[]> => {
    const wanted = new Map(batch.map(({ org, id }) => [keyOf(org, id), { org, id }]));
    for (const key of wanted.keys()) {
      if (done.has(key)) wanted.delete(key);
      else
        for (const twin of groups.get(key)?.flatMap(({ group }) => group) ?? [])
          if (!done.has(keyOf(twin.org, twin.id))) wanted.set(keyOf(twin.org, twin.id), twin);
    }
    for (const key of wanted.keys()) if (groups.has(key)) done.add(key);
    return read(job, (client) => pickTracesInRange(client, job, Array.from(wanted.values())));
  };
}

/** Reads, prices and counts the stored spans of a range again. Only what changes is written, so it is cheap to repeat. */
export async function reprice(job: Job): Promise<RepriceResult> {
  const report = new RepriceReport();
  const withTwins = job.dryRun ? await keepingTwinsTogether(job) : undefined;
  for await (const batch of traceBatches(job, 'mayHoldSpans')) {
    const wanted = (await withTwins?.(batch)) ?? batch;
    const traces = await read(job, (client) => rereadTraces(client, wanted, job));
    const totalled = await write(job, (client) =>
      job.dryRun ? undoing(client, () => apply(client, traces, job)) : apply(client, traces, job),
    );
    if (!job.dryRun && totalled.length > 0) job.onTotalled?.(totalled);
    for (const { examined } of traces) report.examined += examined;
    for (const trace of totalled) report.add(trace);
  }
  return report.result(job.dryRun);
}
