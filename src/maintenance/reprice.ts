import type { Price } from '../model/price.js';
import { isImplausible } from '../model/usage.js';
import type { Pricer } from '../pricing/pricer.js';
import type { Client } from '../store/database.js';
import {
  countTracesInRange,
  nextTracesInRange,
  type PlacedTrace,
  readCalls,
  type StoredCall,
  savePrices,
} from '../store/spans/reprice-spans.js';
import { keyOf } from '../store/traces/upsert-traces.js';
import { type Job, lockTraces, read, totalLocked, write } from './job.js';
import { type PriceChange, RepriceReport, type RepriceResult } from './reprice-report.js';

/** Few enough that a sender who shares one of them hardly waits. */
const TRACES_PER_BATCH = 200;

function isSame(a: Price | null, b: Price | null): boolean {
  return a?.cost === b?.cost && a?.source === b?.source && JSON.stringify(a?.rates) === JSON.stringify(b?.rates);
}

/** Its trace was totalled before there were limits. */
const isWronglyCounted = ({ uncounted, usage, price }: StoredCall) =>
  uncounted === null && isImplausible(usage, price?.cost);

function changesOf(calls: StoredCall[], price: Pricer): PriceChange[] {
  return calls
    .map((call) => ({ call, price: price(call) }))
    .filter((change) => !isSame(change.call.price, change.price) || isWronglyCounted(change.call));
}

/** Spans, totals and hourly usage change in one transaction, so an interruption leaves nothing half done. */
async function applyTo(client: Client, traces: PlacedTrace[], job: Job) {
  const locked = await lockTraces(client, traces);
  // Read again under the locks, in case a span was replaced in the meantime.
  const changes = changesOf(await readCalls(client, locked, job), job.stages.price);
  await savePrices(client, changes);
  const totalled = await totalLocked(client, job);
  return { changes, totalled };
}

async function apply(traces: PlacedTrace[], job: Job): Promise<PriceChange[]> {
  const { changes, totalled } = await write(job, (client) => applyTo(client, traces, job));
  job.onTotalled?.(totalled);
  return changes;
}

/** Prices the stored spans of a range again. Only what changes is written, so it is cheap to repeat. */
export async function reprice(job: Job): Promise<RepriceResult> {
  const report = new RepriceReport();
  const total = await read(job, (client) => countTracesInRange(client, job));
  let traces: PlacedTrace[] = [];
  for (let done = 0; ; done += traces.length) {
    job.progress(done, Math.max(done, total));
    const after = traces.at(-1);
    traces = await read(job, (client) => nextTracesInRange(client, job, after, TRACES_PER_BATCH));
    if (traces.length === 0) return report.result(job.dryRun);

    const calls = await read(job, (client) => readCalls(client, traces, job));
    report.examined += calls.length;
    const found = changesOf(calls, job.stages.price);
    const keys = new Set(found.map(({ call }) => keyOf(call.org, call.traceId)));
    const stale = traces.filter(({ org, id }) => keys.has(keyOf(org, id)));
    for (const change of job.dryRun || stale.length === 0 ? found : await apply(stale, job)) report.add(change);
  }
}
