import { startDaemon } from '../scripts/sandbox/daemon.js';
import { rolledUp } from './fill.js';
import { databaseBytes, expectStored } from './stored.js';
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
  expectStored('The daemon', stored, {
    spans: spanCount,
    'finished traces': traceIds.length,
    'spans in totals': spanCount,
    'pico-dollars of model calls': cost,
    'pico-dollars of embeddings': embeddingCost,
  });
}

/**
 * Starts a scenario in which the built daemon takes the workload. `env` holds its settings as variables. A `filled`
 * database keeps what each round adds; otherwise each round finds an empty one. The clock also waits for `drained`.
 */
export async function startDaemonScenario({ postgres, cleanup }, { transport, env, filled, drained }) {
  const database = filled ?? (await postgres.createDatabase());
  const daemon = await startDaemon(database, cleanup, env);
  const send = transport.connect(daemon, cleanup);
  return {
    pid: () => daemon.pid,
    diskBytes: () => databaseBytes(database),
    prepare(workload) {
      const requests = workload.encoded(transport.encode);
      daemon.resume();
      return {
        bytes: requests.reduce((sum, request) => sum + request.length, 0),
        async run() {
          const startMs = performance.now();
          await sendAll(requests, send, workload.inFlight);
          await daemon.settled();
          await drained?.(database, workload);
          return performance.now() - startMs;
        },
        async check() {
          await checkStored(database, workload);
          await rolledUp(database);
        },
      };
    },
    // The polling of six resting daemons would take a tenth of two cores from the one whose turn it is.
    async rest() {
      if (!filled) await daemon.empty();
      await daemon.pause();
    },
  };
}
