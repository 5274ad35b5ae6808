// Reading all of a large trace takes seconds, so it is done beside the aggregator, which other traces wait for.
import type { Totalled } from '../model/trace.js';
import { type Pool, transaction } from '../store/database.js';
import { lock, tryLock } from '../store/locks.js';
import { type DueTrace, readTraces } from '../store/traces/due-traces.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { settle, TOTALS_TIMEOUT_MS } from './aggregator.js';
import { loadTraces, needsRecount, sizeOf } from './count-traces.js';

const LONGEST_PAUSE_MS = 500;
const LONGEST_WAIT_MS = 4000;

/** Recounting a growing trace again and again would be quadratic, so it waits for a pause, but not for ever. */
export function isRipe(trace: DueTrace, nowMs: number): boolean {
  return (
    nowMs - trace.receivedAtMs >= Math.min(sizeOf(trace) / 10, LONGEST_PAUSE_MS) ||
    nowMs - trace.changedAtMs >= Math.min(sizeOf(trace) / 2, LONGEST_WAIT_MS)
  );
}

export function recountTrace(pool: Pool, due: DueTrace, rules: TotalsRules): Promise<Totalled[]> {
  return transaction(pool, { timeoutMs: TOTALS_TIMEOUT_MS }, async (client) => {
    const [trace] = (await tryLock(client, 'recount')) ? await readTraces(client, [due]) : [];
    if (!trace || !needsRecount(trace) || !isRipe(trace, Date.now())) return [];
    const loaded = await loadTraces(client, [trace]);
    await lock(client, 'totals');
    // The aggregator may have totalled it meanwhile, as another's twin.
    const [now] = await readTraces(client, [trace]);
    return now?.changedAtMs === trace.changedAtMs ? settle(client, loaded, rules) : [];
  });
}
