import { setTimeout as sleep } from 'node:timers/promises';
import { startDaemon } from '../../scripts/sandbox/daemon.js';
import { workloadLaps } from '../laps.js';
import { otlpGrpc } from '../otlp-grpc.js';
import { percentile, whole } from '../report.js';
import { expectStored, spansIn } from '../stored.js';
import { SPANS_PER_REQUEST, sendAll } from '../workload.js';

const LAP_SPANS = 10_000;
const WARM_UP_SHARE = 0.25;

/** Keeps to the clock whatever the answers, and times each from when it was due, so that a stall counts in full. */
async function offer(send, requests, count, gapMs) {
  const answers = [];
  const startMs = performance.now();
  for (let index = 0; index < count; index++) {
    const request = requests.next().value;
    const dueMs = startMs + index * gapMs;
    await sleep(Math.max(0, dueMs - performance.now()));
    const fromMs = Math.min(dueMs, performance.now());
    const answer = send(request).then(() => performance.now() - fromMs);
    // A refusal is thrown below.
    answer.catch(() => {});
    answers.push(answer);
  }
  return Promise.all(answers);
}

/** The time to an acknowledgement, at half of `fullRate` spans a second. */
export async function measureLatency({ postgres, cleanup, options }, fullRate) {
  const database = await postgres.createDatabase();
  const daemon = await startDaemon(database, cleanup);
  const send = otlpGrpc.connect(daemon, cleanup);
  const requests = workloadLaps(LAP_SPANS).requests();
  const perSecond = fullRate / 2 / SPANS_PER_REQUEST;
  const count = Math.ceil(perSecond * options.latencySeconds);
  const warmUp = Math.ceil(count * WARM_UP_SHARE);
  await postgres.query('CHECKPOINT');
  globalThis.gc?.();
  await sendAll(
    Array.from({ length: warmUp }, () => requests.next().value),
    send,
  );
  const times = await offer(send, requests, count, 1000 / perSecond);
  expectStored('The daemon', { spans: await spansIn(database) }, { spans: (warmUp + count) * SPANS_PER_REQUEST });
  await daemon.stop();
  const [p50, p99] = [0.5, 0.99].map((share) => percentile(times, share).toFixed(1));
  console.log(
    `Acknowledgement at ${whole(fullRate / 2)} spans/s: p50 ${p50} ms, p99 ${p99} ms, of ${count} requests\n`,
  );
}
