import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startDaemon } from '../../scripts/sandbox/daemon.js';
import { residentBytesOf } from '../processes.js';
import { median, whole } from '../report.js';

const IDLE_MS = 3000;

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

/** Prints the time until the daemon takes traffic, and gives the bytes that it holds when it has had none. */
export async function measureStartup(context) {
  const { postgres } = context;
  const idleBytes = [];
  const external = await timeStarts(context, await postgres.createDatabase(), {}, async ({ pid }) => {
    await sleep(IDLE_MS);
    idleBytes.push(residentBytesOf(pid));
  });
  const embedded = await timeStarts(context, { url: '' }, { SPANLEDGER_DATA_DIR: join(postgres.folder, 'embedded') });
  console.log(`Start-up on a running Postgres: ${external}\nStart-up with the embedded one: ${embedded}\n`);
  return median(idleBytes);
}
