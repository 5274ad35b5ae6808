import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startDaemon } from '../../scripts/sandbox/daemon.js';
import { residentBytesOf } from '../processes.js';
import { median, whole } from '../report.js';

const IDLE_MS = 3000;
/** Postgres publishes a connection's counts up to ten seconds late, those of the start too. */
const PUBLISHED_MS = 15_000;
/** Some jobs run once a minute. */
const COUNTED_MS = 60_000;

/** The first start makes the tables, and the embedded cluster if `database` has no URL. */
async function timeStarts({ cleanup, options }, database, env, whileUp) {
  const times = [];
  for (let round = 0; round <= options.rounds; round++) {
    const startMs = performance.now();
    const daemon = await startDaemon(database, cleanup, env);
    times.push(performance.now() - startMs);
    if (round > 0) await whileUp?.(daemon);
    await daemon.stop();
  }
  return `${whole(median(times.slice(1)))} ms (the first time, ${whole(times[0])} ms)`;
}

async function idleTransactions({ postgres, cleanup }, database) {
  const sql = 'SELECT xact_commit + xact_rollback AS count FROM pg_stat_database WHERE datname = $1';
  const count = async () => Number((await postgres.query(sql, [new URL(database.url).pathname.slice(1)]))[0].count);
  const daemon = await startDaemon(database, cleanup);
  await sleep(PUBLISHED_MS);
  const before = await count();
  await sleep(COUNTED_MS);
  const after = await count();
  await daemon.stop();
  return ((after - before) * 1000) / COUNTED_MS;
}

/** Prints the time until the daemon takes traffic, and gives what it costs when it has had none. */
export async function measureStartup(context) {
  const { postgres } = context;
  const idleBytes = [];
  const database = await postgres.createDatabase();
  const external = await timeStarts(context, database, {}, async ({ pid }) => {
    await sleep(IDLE_MS);
    idleBytes.push(residentBytesOf(pid));
  });
  const embedded = await timeStarts(context, { url: '' }, { SPANLEDGER_DATA_DIR: join(postgres.folder, 'embedded') });
  console.log(`Start-up on a running Postgres: ${external}\nStart-up with the embedded one: ${embedded}\n`);
  return { bytes: median(idleBytes), transactions: await idleTransactions(context, database) };
}
