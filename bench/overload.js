// Offers the standard workload at ten times the rate that the daemon can take, and prints its peak memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startDaemon } from '../scripts/sandbox/daemon.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { workloadLaps } from './laps.js';
import { SENDERS } from './overload-senders.js';
import { peakBytesOf } from './processes.js';
import { whole } from './report.js';
import { SPANS_PER_REQUEST, sendAll } from './workload.js';

const OVERLOAD = 10;
const LIMIT_BYTES = 512e6;
const LAP_SPANS = 10_000;
const REQUESTS_FOR_RATE = 100;
const TICK_MS = 10;

const { seconds, connections, transport } = new Command('node bench/overload.js')
  .option('--seconds <count>', 'how long the overload lasts', Number, 20)
  .option('--connections <count>', 'gRPC connections; HTTP opens one for each request in flight', Number, 200)
  .addOption(new Option('--transport <name>').choices(Object.keys(SENDERS)).default('grpc'))
  .parse()
  .opts();

async function measureRate(daemon, send, requests) {
  const some = Array.from({ length: REQUESTS_FOR_RATE }, () => requests.next().value);
  const startMs = performance.now();
  await sendAll(some, send);
  await daemon.settled();
  return REQUESTS_FOR_RATE / ((performance.now() - startMs) / 1000);
}

/** Keeps to the clock, whatever the answers. */
async function offer(senders, requests, perSecond) {
  const answers = [];
  const startMs = performance.now();
  for (let elapsedMs = 0; elapsedMs < seconds * 1000; elapsedMs = performance.now() - startMs) {
    while (answers.length < (perSecond * elapsedMs) / 1000) {
      const sentMs = performance.now();
      const answer = senders[answers.length % senders.length](requests.next().value);
      answers.push(answer.then((taken) => ({ taken, ms: performance.now() - sentMs })).catch((error) => ({ error })));
    }
    await sleep(TICK_MS);
  }
  return { answers: await Promise.all(answers), tookSeconds: (performance.now() - startMs) / 1000 };
}

async function main(cleanup) {
  const database = await (await startPostgres(cleanup)).createDatabase();
  const daemon = await startDaemon(database, cleanup);
  const senders = Array.from({ length: transport === 'grpc' ? connections : 1 }, () =>
    SENDERS[transport](daemon, cleanup),
  );
  const requests = workloadLaps(LAP_SPANS).requests();
  await measureRate(daemon, senders[0], requests);
  const rate = await measureRate(daemon, senders[0], requests);
  const calmBytes = peakBytesOf(daemon.pid);

  const { answers, tookSeconds } = await offer(senders, requests, OVERLOAD * rate);
  await daemon.settled();
  const peakBytes = peakBytesOf(daemon.pid);
  const failure = answers.find(({ error }) => error);
  if (failure) throw failure.error;
  const taken = answers.filter((answer) => answer.taken).length;
  const waits = answers.flatMap((answer) => (answer.taken ? [] : [answer.ms])).sort((a, b) => a - b);
  const [{ count }] = await database.query('SELECT count(*)::int FROM spans');
  const acknowledged = (taken + 2 * REQUESTS_FOR_RATE) * SPANS_PER_REQUEST;
  if (count < acknowledged) throw new Error(`The daemon acknowledged ${acknowledged} spans, and stored ${count}.`);

  const spansPerSecond = (requestsPerSecond) => `${whole(requestsPerSecond * SPANS_PER_REQUEST)} spans/s`;
  console.log(`can take     ${spansPerSecond(rate)}, in ${whole(calmBytes / 1e6)} MB`);
  console.log(`offered      ${spansPerSecond(answers.length / seconds)} over ${transport} for ${seconds} s`);
  console.log(`taken        ${spansPerSecond(taken / tookSeconds)}`);
  console.log(
    `refused      ${whole(waits.length)} requests, after a median of ${whole(waits[waits.length >> 1] ?? 0)} ms`,
  );
  console.log(`peak memory  ${whole(peakBytes / 1e6)} MB`);
  if (!(peakBytes < LIMIT_BYTES)) throw new Error(`Peak memory must be measured, and under ${LIMIT_BYTES / 1e6} MB.`);
}

await runWithCleanup(main);
