import { startDaemon, waitFor } from '../scripts/sandbox/daemon.js';
import { SPANS_PER_TRACE } from './agent-trace.js';
import { withLabels } from './labels.js';
import { workloadLaps } from './laps.js';
import { otlpGrpc } from './otlp-grpc.js';
import { whole } from './report.js';
import { expectStored } from './stored.js';
import { sendAll } from './workload.js';

export const DAYS_MS = 30 * 86_400_000;
/** Keeps the oldest trace within "the last 30 days" for as long as a run takes. */
const MARGIN_MS = 3 * 3_600_000;
const LAP_SPANS = 50_000;

const BEHIND = `
  SELECT FROM usage_journal UNION ALL SELECT FROM latency_journal
  UNION ALL SELECT FROM usage_stale_hours WHERE bucket_hour < now() - interval '2 hours' LIMIT 1`;
const STORED = `
  SELECT (SELECT count(*) FROM spans) AS spans, sum(span_count) AS "spans in totals",
    trim_scale(sum(total_cost) * 1e12) AS "pico-dollars of model calls",
    sum(span_count) FILTER (WHERE trace_day = (now() AT TIME ZONE 'UTC')::date) AS today
  FROM traces`;

const commonDivisor = (a, b) => (b === 0 ? a : commonDivisor(b, a % b));

export const rolledUp = (database) =>
  waitFor('usage to be rolled up', async () => (await database.query(BEHIND)).length === 0, {
    pollMs: 100,
    timeoutMs: 600_000,
  });

/** A database of the last 30 days, oldest first, with three labels. A daemon of its own fills it, and is stopped afterwards. */
export async function filledDatabase({ postgres, cleanup }, spanCount) {
  console.log(`Storing ${whole(spanCount)} spans`);
  const startMs = Date.now();
  const database = await postgres.createDatabase();
  const daemon = await startDaemon(database, cleanup, await withLabels({ postgres }));
  const lapSpans = commonDivisor(spanCount, LAP_SPANS);
  const laps = spanCount / lapSpans;
  const traceCount = spanCount / SPANS_PER_TRACE;
  const { requests, lapCost } = workloadLaps(lapSpans);
  const endMsOf = (trace) => startMs - (DAYS_MS - MARGIN_MS) * (1 - (trace + 1) / traceCount);
  await sendAll(requests(laps, endMsOf), otlpGrpc.connect(daemon, cleanup));
  await daemon.settled();
  await rolledUp(database);
  await daemon.stop();
  await database.query('VACUUM ANALYZE');

  const [stored] = await database.query(STORED);
  expectStored('The daemon', stored, {
    spans: spanCount,
    'spans in totals': spanCount,
    'pico-dollars of model calls': lapCost * BigInt(laps),
  });
  console.log(`  in ${whole((Date.now() - startMs) / 1000)} s, ${whole(stored.today)} of them in today's partition`);
  return { database, traceCount };
}
