import { readFile } from 'node:fs/promises';
import { startDaemon } from '../scripts/sandbox/daemon.js';
import { sendAll } from './workload.js';

const STORED = `
  SELECT (SELECT count(*) FROM spans WHERE trace_id = ANY($1)) AS spans,
    count(*) FILTER (WHERE status = 'success') AS "finished traces",
    sum(span_count) AS "spans in totals",
    trim_scale(sum(total_cost) * 1e12) AS "pico-dollars of model calls",
    trim_scale(sum(embedding_cost) * 1e12) AS "pico-dollars of embeddings"
  FROM traces WHERE id = ANY($1)`;

async function checkStored(database, { traceIds, spanCount, cost, embeddingCost }) {
  const [stored] = await database.query(STORED, [traceIds]);
  const expected = {
    spans: spanCount,
    'finished traces': traceIds.length,
    'spans in totals': spanCount,
    'pico-dollars of model calls': cost,
    'pico-dollars of embeddings': embeddingCost,
  };
  for (const [what, wanted] of Object.entries(expected)) {
    if (stored[what] !== String(wanted)) throw new Error(`The daemon stored ${stored[what]} ${what}, not ${wanted}.`);
  }
}

/** The kernel's high-water mark of resident memory. Undefined where there is no /proc. */
export async function peakBytesOf(pid) {
  const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  const kib = /^VmHWM:\s*(\d+)/m.exec(status)?.[1];
  return kib && Number(kib) * 1024;
}

/**
 * Starts a scenario in which the built daemon takes the workload. `env` holds its settings as variables, and
 * `reset` readies its database before each round.
 */
export async function startDaemonScenario(
  { postgres, cleanup },
  { transport, env, reset = (daemon) => daemon.empty() },
) {
  const database = await postgres.createDatabase();
  const daemon = await startDaemon(database, cleanup, env);
  const send = transport.connect(daemon, cleanup);
  return {
    peakBytes: () => peakBytesOf(daemon.pid),
    async prepare(workload) {
      await reset(daemon, database);
      const requests = workload.batches.map(transport.encode);
      return {
        bytes: requests.reduce((sum, request) => sum + request.length, 0),
        async run() {
          const startMs = performance.now();
          await sendAll(requests, send);
          await daemon.settled();
          return performance.now() - startMs;
        },
        check: () => checkStored(database, workload),
      };
    },
  };
}
