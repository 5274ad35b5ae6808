import type { Totalled } from '../model/trace.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { readSharedResponses } from '../store/spans/shared-responses.js';
import { type DueTrace, findDueTraces } from '../store/traces/due-traces.js';
import { markTraces, UNCHANGED } from '../store/traces/marks.js';
import { keyOf } from '../store/traces/trace-keys.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { type Count, countAddition, countTraces, isLarge, loadTraces, needsRecount, sizeOf } from './count-traces.js';
import type { RecentSpans } from './recent-spans.js';
import { saveTotals } from './save-totals.js';
import type { LoadedTrace } from './twins.js';

const MAX_TRACES = 1000;
const MAX_SPANS = 20_000;
const MAX_ADDITIONS = 4;
export const TOTALS_TIMEOUT_MS = 120_000;

/** As many of the traces as are worth holding in memory at once. */
function firstFew(due: DueTrace[]): DueTrace[] {
  let spans = 0;
  return due.filter((trace, index) => {
    spans += sizeOf(trace);
    return index === 0 || spans <= MAX_SPANS;
  });
}

/** Totals these from all their spans, and stores that with what has been counted otherwise. */
export async function settle(client: Client, loaded: LoadedTrace[], rules: TotalsRules, others: Count[] = []) {
  const { counts, saveTwins } = await countTraces(client, loaded, rules);
  await saveTwins();
  return saveTotals(client, [...counts, ...others]);
}

/** Totals every trace that is due by then, in the caller's transaction, which holds the `totals` lock. */
export async function settleMarked(client: Client, dueByMs: number, rules: TotalsRules): Promise<Totalled[]> {
  const totalled = new Map<string, Totalled>();
  const findDue = () => findDueTraces(client, dueByMs, MAX_TRACES);
  for (let due = await findDue(); due.length > 0; due = await findDue()) {
    for (const trace of await settle(client, await loadTraces(client, firstFew(due)), rules)) {
      // A twin may have a trace totalled a second time.
      const first = totalled.get(keyOf(trace.org, trace.id)) ?? trace;
      const recounted = new Map([...(trace.recounted ?? []), ...(first.recounted ?? [])]);
      totalled.set(keyOf(trace.org, trace.id), { ...trace, before: first.before, recounted });
    }
  }
  return Array.from(totalled.values());
}

/** Large traces, by their new spans. Those with none have gone quiet, and twins need all of a trace's calls. */
async function countAdditions(client: Client, traces: DueTrace[], rules: TotalsRules) {
  const additions: Count[] = [];
  const stale: DueTrace[] = [];
  for (const trace of traces) {
    const isQuiet = trace.revision === trace.totalledRevision;
    const hasTwins = (await readSharedResponses(client, [trace])).length > 0;
    const count = isQuiet || hasTwins ? undefined : await countAddition(client, trace, rules);
    if (count) additions.push(count);
    if (!count || count.wantsRecount) stale.push(trace);
  }
  return { additions, stale };
}

export interface Settled {
  totalled: Totalled[];
  /** Whether more traces are waiting. */
  more: boolean;
  /** The large traces that are due, and are left for `recountTrace`. */
  large: DueTrace[];
}

/** Totals the traces that are due. One daemon does this at a time, so that older totals never overwrite newer ones. */
export async function settleDueTraces(pool: Pool, rules: TotalsRules, recent?: RecentSpans): Promise<Settled> {
  const options = { timeoutMs: TOTALS_TIMEOUT_MS };
  const { stale, ...settled } = await transaction(pool, options, async (client) => {
    const due = (await tryLock(client, 'totals')) ? await findDueTraces(client, Date.now(), MAX_TRACES) : [];
    const large = due.filter(needsRecount);
    const small = firstFew(due.filter((trace) => !isLarge(trace)));
    const grown = due.filter((trace) => isLarge(trace) && !needsRecount(trace)).slice(0, MAX_ADDITIONS);
    const { additions, stale } = await countAdditions(client, grown, rules);
    const totalled = await settle(client, await loadTraces(client, small, recent), rules, additions);
    const taken = small.length + grown.length;
    const more =
      stale.length > 0 ||
      additions.some(({ hasMore }) => hasMore) ||
      (taken > 0 && due.length === MAX_TRACES) ||
      taken + large.length < due.length;
    return { totalled, more, large, stale };
  });
  if (stale.length > 0) await transaction(pool, options, (client) => markTraces(client, stale, Date.now(), UNCHANGED));
  return settled;
}
