import { settleMarked } from '../aggregate/aggregator.js';
import type { Price } from '../model/price.js';
import type { Totalled } from '../model/trace.js';
import type { Pricer } from '../pricing/pricer.js';
import { type Client, transaction } from '../store/database.js';
import { lock } from '../store/locks.js';
import {
  countTracesInRange,
  nextTracesInRange,
  type PlacedTrace,
  readCalls,
  type StoredCall,
  savePrices,
} from '../store/spans/reprice-spans.js';
import { isConflict } from '../store/sql-state.js';
import { markTraces } from '../store/traces/due-traces.js';
import { keyOf } from '../store/traces/upsert-traces.js';
import type { BackfillJob } from './backfill.js';
import { type PriceChange, RepriceReport, type RepriceResult } from './reprice-report.js';

/** Few enough that a sender who shares one of them hardly waits. */
const TRACES_PER_BATCH = 200;
const TIMEOUT_MS = 120_000;
const MAX_ATTEMPTS = 5;
/** Earlier than any real mark, so that the batch's own traces can be told from those that wait. */
const FIRST_IN_LINE_MS = 0;

export interface RepriceJob extends BackfillJob {
  price: Pricer;
  dryRun: boolean;
  /** Hears of new totals after their commit. */
  onTotalled?(traces: Totalled[]): void;
}

function isSame(a: Price | null, b: Price | null): boolean {
  return a?.cost === b?.cost && a?.source === b?.source && JSON.stringify(a?.rates) === JSON.stringify(b?.rates);
}

function changesOf(calls: StoredCall[], price: Pricer): PriceChange[] {
  return calls
    .map((call) => ({ call, price: price(call) }))
    .filter((change) => !isSame(change.call.price, change.price));
}

/** Spans, totals and hourly usage change in one transaction, so an interruption leaves nothing half done. */
async function applyTo(client: Client, traces: PlacedTrace[], job: RepriceJob) {
  await lock(client, 'totals');
  const locked = await markTraces(client, traces, FIRST_IN_LINE_MS);
  // Read again under the locks, in case a span was replaced in the meantime.
  const changes = changesOf(await readCalls(client, locked, job), job.price);
  await savePrices(client, changes);
  const totalled = await settleMarked(client, FIRST_IN_LINE_MS, job.settings.traces.root_timeout_ms);
  return { changes, totalled };
}

async function apply(traces: PlacedTrace[], job: RepriceJob): Promise<PriceChange[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      const applied = await transaction(job.pool, { timeoutMs: TIMEOUT_MS }, (client) => applyTo(client, traces, job));
      job.onTotalled?.(applied.totalled);
      return applied.changes;
    } catch (error) {
      if (!isConflict(error) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

/** Prices the stored spans of a range again. Only what changes is written, so it is cheap to repeat. */
export async function reprice(job: RepriceJob): Promise<RepriceResult> {
  const read = <Result>(work: (client: Client) => Promise<Result>) =>
    transaction(job.pool, { timeoutMs: 0, snapshot: true }, work);
  const report = new RepriceReport();
  const total = await read((client) => countTracesInRange(client, job));
  let traces: PlacedTrace[] = [];
  for (let done = 0; ; done += traces.length) {
    job.signal.throwIfAborted();
    job.progress(done, Math.max(done, total));
    const after = traces.at(-1);
    traces = await read((client) => nextTracesInRange(client, job, after, TRACES_PER_BATCH));
    if (traces.length === 0) return report.result(job.dryRun);

    const calls = await read((client) => readCalls(client, traces, job));
    report.examined += calls.length;
    const found = changesOf(calls, job.price);
    const keys = new Set(found.map(({ call }) => keyOf(call.org, call.traceId)));
    const stale = traces.filter(({ org, id }) => keys.has(keyOf(org, id)));
    for (const change of job.dryRun || stale.length === 0 ? found : await apply(stale, job)) report.add(change);
  }
}
