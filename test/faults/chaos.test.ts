// The seed fixes the traffic and each daemon's faults. Where in its work a fault meets a daemon is up to the machine.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { startEmbeddedPostgres } from '../../src/embedded/server.js';
import { createLogger } from '../../src/runtime/logger.js';
import { startBackend } from '../export/backend.js';
import { temporaryFolder } from '../support/cli.js';
import { expectExact, seeded, startSenders } from './chaos-senders.js';
import { linkTo } from './database-link.js';
import { expectDelivered, kill, serveWith } from './traffic.js';

const FAULT_COUNT = Number(process.env.CHAOS_FAULTS ?? 14);
const SEED = Number(process.env.CHAOS_SEED ?? 1);
/** Longer than the daemons may take to get over a silent link. Closing dead connections at last frees their slots. */
const DEAD_FOR_MS = 20_000;
/** What a daemon sends in the middle of storing, totalling, rolling up and exporting. */
const MOMENTS = [
  'COPY spans',
  'COPY usage_journal',
  'COPY outbox',
  'INTO traces',
  'INTO trace_marks',
  'UPDATE outbox',
  'COMMIT',
];

function crash(dataDir) {
  for (const { pid } of serverProcesses(serverNameOf(dataDir))) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
}

const closeLater = (close) => setTimeout(close, DEAD_FOR_MS).unref();

/** Each begins at once, and resolves when its cause is gone. `ms` is how long that lasts, where there is a choice. */
const FAULTS = {
  kill: ({ daemon, start }) => kill(daemon).then(start),
  restart({ daemon, start }) {
    daemon.child.kill('SIGTERM');
    return daemon.ended.then(start);
  },
  async pause({ daemon, ms }) {
    daemon.child.kill('SIGSTOP');
    await sleep(ms);
    daemon.child.kill('SIGCONT');
  },
  async 'cut link'({ link, ms }) {
    link.cut();
    await sleep(ms);
    link.mend();
  },
  async 'silent link'({ link, ms }) {
    closeLater(link.die());
    await sleep(ms);
    link.mend();
  },
  failover: async ({ link }) => closeLater(link.failOver()),
  'crash of Postgres': async ({ dataDir }) => crash(dataDir),
};

/** Every kind comes once, in a random order, before any comes again. */
function* kindsOfFault(random) {
  for (;;) {
    const kinds = Object.keys(FAULTS);
    while (kinds.length > 0) yield* kinds.splice(random(kinds.length), 1);
  }
}

test(`after ${FAULT_COUNT} random faults, every span is stored once and exported, and all totals are exact`, {
  timeout: 120_000 + FAULT_COUNT * 15_000,
}, async () => {
  const dataDir = await temporaryFolder();
  const postgres = await startEmbeddedPostgres({ dataDir, log: createLogger({ level: 'silent', env: 'test' }) });
  onTestFinished(postgres.stop);
  const [backend, ...links] = await Promise.all([startBackend('http'), linkTo(postgres), linkTo(postgres)]);
  const daemons = [];
  async function start(index) {
    try {
      daemons[index] = await serveWith({ database: { url: links[index].url }, exporters: [backend.exporter()] });
    } catch (error) {
      // The other daemon's fault may have been a crash of Postgres.
      if (!error.message.includes('The database')) throw error;
      await start(index);
    }
  }
  await Promise.all([start(0), start(1)]);
  const ending = new AbortController();
  onTestFinished(() => ending.abort());
  const sent = startSenders(daemons, SEED + 2, ending.signal);
  const counts = {};

  async function afflict(index) {
    const [random, link] = [seeded(SEED + index), links[index]];
    const kinds = kindsOfFault(random);
    for (let number = index; number < FAULT_COUNT; number += daemons.length) {
      // Otherwise faults could pile up on daemons that do nothing.
      const before = sent.acknowledged;
      await expect.poll(() => sent.acknowledged, { timeout: 60_000 }).toBeGreaterThan(before + 10);
      const kind = kinds.next().value;
      // One in twelve lasts long enough for the other daemon to end this one's transactions.
      const ms = random(12) === 0 ? 9000 : random(1000);
      let fault;
      const begin = () => {
        fault ??= FAULTS[kind]({ daemon: daemons[index], start: () => start(index), link, dataDir, ms });
      };
      await Promise.race([link.after(MOMENTS[random(MOMENTS.length)], begin), sleep(1000).then(begin)]);
      await fault;
      expect([daemons[index].child.exitCode, daemons[index].output.stderr], kind).toEqual([null, '']);
      counts[kind] = (counts[kind] ?? 0) + 1;
    }
  }

  await Promise.all([afflict(0), afflict(1)]);
  await sent.finish();
  for (const daemon of daemons) await expect.poll(async () => (await daemon.get('/readyz')).status).toBe(200);
  await expectExact(sent, daemons[0], postgres.url);
  await expectDelivered(sent, backend);
  expect(sent.retried).toBeGreaterThan(0);
  const { traces, spans, acknowledged, retried } = sent;
  console.log({ seed: SEED, ...counts, traces: traces.length, spans: spans.length, acknowledged, retried });
});
