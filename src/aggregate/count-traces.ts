// Works out the totals of marked traces from what is stored. It writes nothing, so reads use it too.
import { LARGE_TRACE, type SpanSummary } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { readAddition, readLargeTrace, readPreviews, readSummaries } from '../store/spans/read-summaries.js';
import type { DueTrace } from '../store/traces/due-traces.js';
import { readSummary } from '../store/traces/read-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { addSpans, hasEnded, reachesBeyond } from '../totals/add-spans.js';
import { isTrace, type Summarised, summariseTrace, type TotalsRules } from '../totals/summarise-trace.js';
import type { RecentSpans } from './recent-spans.js';
import { type LoadedTrace, withTwins } from './twins.js';

/** The new spans of a large trace that are taken in at once. */
export const MOST_ADDED = 5000;

export interface Count extends LoadedTrace {
  /** Undefined where no span is left. */
  summarised: Summarised | undefined;
  /** Its spans are only the new ones and their neighbours. */
  isAddition?: boolean;
  /** Whether an addition has left new spans for the next. */
  hasMore?: boolean;
  /** Whether it has ended the trace, or may have changed older spans. */
  wantsRecount?: boolean;
}

export const newSpansOf = (trace: DueTrace) => trace.revision - trace.totalledRevision;

/** About how many spans it has. */
export const sizeOf = (trace: DueTrace): number => trace.spanCount + newSpansOf(trace);

export const isLarge = (trace: DueTrace): boolean => sizeOf(trace) >= LARGE_TRACE;

/** Whether its new spans can be told from the rest. */
export const hasAddition = (trace: DueTrace): boolean =>
  Math.min(trace.spanCount, trace.totalledRevision) >= LARGE_TRACE;

/** Once true, it stays so until the trace is totalled whole. */
export const needsRecount = (trace: DueTrace): boolean =>
  isLarge(trace) && (!hasAddition(trace) || trace.recountRevision > trace.totalledRevision);

const clockOf = ({ receivedAtMs }: DueTrace, { rootTimeoutMs }: TotalsRules) => ({
  nowMs: Date.now(),
  receivedAtMs,
  rootTimeoutMs,
});

export async function loadTraces(client: Client, traces: DueTrace[], recent?: RecentSpans): Promise<LoadedTrace[]> {
  const inMemory = traces.map((trace) => recent?.take(trace));
  const stored = await readSummaries(
    client,
    traces.filter((trace, index) => !inMemory[index] && !isLarge(trace)),
  );
  const loaded: LoadedTrace[] = [];
  for (const [index, trace] of traces.entries()) {
    const spans = inMemory[index] ?? stored.get(keyOf(trace.org, trace.id));
    loaded.push(spans ? { trace, spans } : { trace, spans: await readLargeTrace(client, trace), lacksPreviews: true });
  }
  return loaded;
}

/** These traces and their twins, from all their spans. Whoever stores the counts also calls `saveTwins`. */
export async function countTraces(client: Client, loaded: LoadedTrace[], rules: TotalsRules) {
  const { traces, elsewhere, saveTwins } = await withTwins(client, loaded, loadTraces);
  const counts: Count[] = [];
  for (const { trace, spans, lacksPreviews } of traces) {
    const summarised = isTrace(spans, trace.declared)
      ? summariseTrace(spans, clockOf(trace, rules), trace.declared, { price: rules.price, elsewhere })
      : undefined;
    if (summarised && lacksPreviews)
      Object.assign(summarised.trace, await readPreviews(client, trace, summarised.previewed));
    counts.push({ trace, spans, summarised });
  }
  return { counts, saveTwins };
}

/** For a trace that `hasAddition`. It takes the same time whatever the trace's size. */
export async function countAddition(client: Client, due: DueTrace, rules: TotalsRules): Promise<Count> {
  const trace = { ...due, revision: Math.min(due.revision, due.totalledRevision + MOST_ADDED) };
  const { added, recent, above } = await readAddition(client, trace);
  const neighbours = [...recent, ...above];
  const stored = await readSummary(client, trace);
  const spans: SpanSummary[] = [...neighbours, ...added];
  const summarised = addSpans({ stored, neighbours, added }, clockOf(trace, rules), trace.declared, rules.price);
  const wantsRecount = (hasEnded(summarised.trace) && !hasEnded(stored)) || reachesBeyond(added, recent);
  return { trace, spans, summarised, isAddition: true, wantsRecount, hasMore: trace.revision < due.revision };
}
