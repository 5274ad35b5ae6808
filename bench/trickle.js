// One span a second joins a large trace that is still running: what that costs, and what other traces wait beside it.
import { setTimeout as sleep } from 'node:timers/promises';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startDaemon, waitFor } from '../scripts/sandbox/daemon.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { agentTrace } from './agent-trace.js';
import { oneTrace } from './one-trace.js';
import { otlpGrpc } from './otlp-grpc.js';
import { cpuMicrosOf, parentOf, peakBytesOf } from './processes.js';
import { whole } from './report.js';

const SIZES = [5000, 50_000, 200_000];
const SECONDS = 20;
const [MAX_RATIO, MAX_WAIT_MS, MAX_MB] = [1.5, 2000, 400];

async function measure({ postgres, postmaster, cleanup }, spanCount) {
  const database = await postgres.createDatabase();
  const daemon = await startDaemon(database, cleanup);
  const grpc = otlpGrpc.connect(daemon, cleanup);
  const send = (spans) => grpc(otlpGrpc.encode(spans));
  const { id, root, requests } = oneTrace(spanCount, { isRunning: true });
  const countOf = async (traceId) =>
    Number((await database.query('SELECT span_count FROM traces WHERE id = $1', [traceId]))[0]?.span_count);
  async function untilTotalled(traceId, count) {
    const startMs = performance.now();
    await waitFor('totals', async () => (await countOf(traceId)) >= count, { pollMs: 25 });
    return performance.now() - startMs;
  }

  let sent = spanCount - 1;
  async function trickle(beside) {
    for (let second = 0; second < SECONDS; second++) {
      const [, call] = agentTrace(Date.now()).spans;
      sent++;
      await Promise.all([
        send([{ ...call, traceId: root.traceId, parentSpanId: root.spanId }]),
        sleep(1000),
        beside?.(),
      ]);
    }
  }
  const waits = [];
  async function otherTrace() {
    const other = agentTrace(Date.now());
    for (const spans of [other.spans.slice(0, 5), other.spans.slice(5)]) await send(spans);
    waits.push(await untilTotalled(other.id, other.spans.length));
  }

  for (const request of requests) await grpc(request);
  // At once, so that others also wait beside the totalling of what was just sent.
  await trickle(otherTrace);
  await untilTotalled(id, sent);
  await database.query('VACUUM ANALYZE');
  await postgres.query('CHECKPOINT');
  const before = [daemon.pid, postmaster].map(cpuMicrosOf);
  await trickle();
  const [own, inPostgres] = [daemon.pid, postmaster].map((pid, at) => (cpuMicrosOf(pid) - before[at]) / 1000 / SECONDS);
  await untilTotalled(id, sent);
  const peakMb = peakBytesOf(daemon.pid) / 1e6;
  await send([root]);
  const endMs = await untilTotalled(id, sent + 1);
  await daemon.settled();
  const figures = { cpuMs: own + inPostgres, waitMs: Math.max(...waits), peakMb };
  console.log(
    `${whole(spanCount).padStart(7)} spans: ${whole(own)} ms of CPU a second, and ${whole(inPostgres)} in Postgres. ` +
      `Its end shows after ${whole(endMs)} ms. ` +
      `Others wait ${whole(figures.waitMs)} ms at most. Peak ${whole(peakMb)} MB, and ${whole(peakBytesOf(daemon.pid) / 1e6)} MB in its recount`,
  );
  await daemon.stop();
  return figures;
}

await runWithCleanup(async (cleanup) => {
  const postgres = await startPostgres(cleanup);
  const postmaster = parentOf((await postgres.query('SELECT pg_backend_pid() AS pid'))[0].pid);
  const results = [];
  for (const size of SIZES) results.push(await measure({ postgres, postmaster, cleanup }, size));
  const [small, large, huge] = results;
  const ratio = large.cpuMs / small.cpuMs;
  console.log(`\nTen times the spans take ${ratio.toFixed(2)} × the CPU time.`);
  if (ratio > MAX_RATIO || huge.waitMs > MAX_WAIT_MS || huge.peakMb > MAX_MB)
    throw new Error(`The targets are ${MAX_RATIO} ×, and beside the largest trace ${MAX_WAIT_MS} ms and ${MAX_MB} MB.`);
});
