import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { expect, onTestFinished, test } from 'vitest';
import { createLogger } from '../../src/runtime/logger.js';
import { openConnections } from '../../src/store/connections.js';

import { transaction } from '../../src/store/database.js';
import { LOCKS, lock } from '../../src/store/locks.js';
import { startBackend } from '../export/backend.js';
import { daemonForTest, emptyDatabaseForTest } from '../support/daemon.js';
import { holding, LOCKING_TOTALS } from '../support/database.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { poolForTest } from '../support/usage.js';
import { linkTo } from './database-link.js';
import { expectCountedOnce, expectDelivered, kill, serveWith, startTraffic } from './traffic.js';

const PROMISED = { timeout: 15_000 };
/** What a daemon sends while it holds locks that others need. */
const MOMENTS = {
  'loading spans': 'COPY spans',
  totalling: 'ORDER BY settle_at',
  'rolling up usage': 'WITH taken AS',
};

async function setUp() {
  const database = await emptyDatabaseForTest();
  const [link, backend] = await Promise.all([linkTo(database), startBackend('http')]);
  const start = async (url) => {
    const daemon = await serveWith({ database: { url }, exporters: [backend.exporter()] });
    // A stop would wait for the silent link.
    onTestFinished(() => kill(daemon));
    return daemon;
  };
  return { database, link, backend, start };
}

async function expectGoesOn({ database, backend }, traffic, daemon) {
  const waiting = `SELECT org FROM trace_marks WHERE settle_at IS NOT NULL UNION ALL SELECT org FROM usage_journal`;
  let isAcknowledged = false;
  const stopping = traffic.stop().finally(() => {
    isAcknowledged = true;
  });
  await expect.poll(async () => isAcknowledged && (await database.query(waiting)), PROMISED).toEqual([]);
  await stopping;
  await expectCountedOnce(traffic, daemon, database.url);
  await expectDelivered(traffic, backend);
}

test.each(Object.keys(MOMENTS))('when a host dies while %s, the other daemon goes on within 15 s', async (moment) => {
  const setting = await setUp();
  const { database, link, start } = setting;
  const daemons = await Promise.all([start(link.url), start(database.url)]);
  const traffic = startTraffic(daemons);
  await traffic.flows();
  await link.after(MOMENTS[moment], () => {
    link.die();
    return kill(daemons[0]);
  });
  await expectGoesOn(setting, traffic, daemons[1]);
});

test.each(['loading spans', 'totalling'])('after a failover while %s, a daemon goes on within 15 s', async (moment) => {
  const setting = await setUp();
  const daemon = await setting.start(setting.link.url);
  const traffic = startTraffic([daemon]);
  await traffic.flows();
  await setting.link.after(MOMENTS[moment], setting.link.failOver);
  await expectGoesOn(setting, traffic, daemon);
});

test('when a host dies while migrating, another daemon migrates and starts', async () => {
  const { database, link, start } = await setUp();
  const died = link.after('CREATE TABLE outbox', link.die);
  start(link.url).catch(() => {});
  const close = await died;
  const daemon = await start(database.url).finally(close);
  expect((await daemon.get('/readyz')).status).toBe(200);
});

const heldLocks = (database) =>
  database.query(`SELECT objid FROM pg_locks JOIN pg_database d ON d.oid = database JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND d.datname = current_database() AND xact_start < now() - interval '1 second'`);

/** Transactions without a time limit, over a link that can die. */
async function workBehindLink(database, works) {
  const link = await linkTo(database);
  const pool = poolForTest(link, works.length);
  for (const work of works) transaction(pool, { timeoutMs: 0 }, work).catch(() => {});
  onTestFinished(() => link.cut());
  return link;
}

test("every job's lock is freed, also where the dead host was next in line for it", async () => {
  const { database } = await daemonForTest();
  const names = Object.keys(LOCKS);
  const done = new AbortController();
  const hold = (name) => async (client) => {
    await lock(client, name);
    await sleep(60_000, undefined, done);
  };
  const link = await workBehindLink(database, [...names, 'totals', 'totals', 'totals'].map(hold));
  onTestFinished(() => done.abort());
  await expect.poll(() => heldLocks(database)).toHaveLength(names.length + 3);
  const close = link.die();
  await expect.poll(() => heldLocks(database), PROMISED).toEqual([]);
  close();
});

test('a lock is freed where Postgres was sending the dead host a large answer', async () => {
  const database = await emptyDatabaseForTest();
  const link = await workBehindLink(database, [
    async (client) => {
      await lock(client, 'totals');
      await client.query(`SELECT pg_sleep(2); SELECT repeat('x', 1000) FROM generate_series(1, 100000)`);
    },
  ]);
  const close = await link.after('pg_sleep', link.die);
  await expect.poll(() => heldLocks(database)).toHaveLength(1);
  await expect.poll(() => heldLocks(database), PROMISED).toEqual([]);
  close();
});

test('work that is only slow is left alone, by its own daemon and by others', async () => {
  const daemon = await daemonForTest();
  const { database } = daemon;
  await database.query('CREATE TABLE slow (text text); CREATE TABLE locked ()');
  const log = createLogger({ level: 'silent', env: 'test' });
  const connections = openConnections({ connection: { connectionString: database.url } }, log, {
    ingest: 4,
    reads: 1,
    background: 4,
  });
  onTestFinished(connections.close);
  const unlock = await holding(database, 'LOCK locked');
  const works = [
    () => sleep(11_000).then(unlock),
    (client) => client.query('SELECT pg_sleep(11)'),
    (client) => client.query('SELECT FROM locked'),
    async (client) => {
      const rows = client.query(copyFrom('COPY slow FROM STDIN'));
      for (let row = 0; row < 22; row++) await sleep(500).then(() => rows.write('row\n'));
      await finished(rows.end());
    },
  ];
  const pool = connections.ingest;
  await Promise.all(works.map((work) => transaction(pool, { timeoutMs: 0 }, work)));
  expect(await database.query('SELECT FROM slow')).toHaveLength(22);
});

test('status and a metric say when totals have stopped, and when they move again', async () => {
  const daemon = await daemonForTest();
  const stalled = async () => [
    (await daemon.get('/v1/status')).body.totals_stalled,
    /^spanledger_totals_stalled (\d)/m.exec(await (await fetch(`${daemon.url}/metrics`)).text())[1],
  ];
  const unlock = await holding(daemon.database, LOCKING_TOTALS);
  const id = newTraceId();
  for (const name of ['root', 'late']) await daemon.export(request([span(id, { id: name })]));
  expect(await stalled()).toEqual([false, '0']);
  await daemon.database.query(`UPDATE trace_marks SET settle_at = now() - interval '16 seconds'`);
  expect(await stalled()).toEqual([true, '1']);
  await unlock();
  await expect.poll(stalled).toEqual([false, '0']);
});
