import { request as httpRequest } from 'node:http';
import pg from 'pg';
import { expect, inject, onTestFinished, test } from 'vitest';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { cluster, holding, query } from '../support/database.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { linkTo } from './database-link.js';
import { ENDPOINTS, forwardingTo } from './endpoints.js';

const WRITTEN_TABLES = ['traces', 'runs', 'outbox', 'delegation_history', 'agent_counts'];

async function setUp(limits = {}) {
  const database = await databaseForTest();
  const link = await linkTo(database);
  const settings = {
    ...forwardingTo(await closedPort()),
    limits,
    database: { url: link.url, commit_timeout_ms: 1000 },
  };
  const daemon = await daemonForTest(settings, database);
  onTestFinished(link.mend);
  await expectOpen(daemon);
  return { database, link, daemon };
}

const sendToAll = (daemon) => Promise.all(ENDPOINTS.map(async ({ name, send }) => ({ name, ...(await send(daemon)) })));
const readiness = async (daemon) => (await daemon.get('/readyz')).status;

async function expectOpen(daemon) {
  await expect.poll(() => sendToAll(daemon)).toMatchObject(ENDPOINTS.map(({ name }) => ({ name, outcome: 'ok' })));
  await expect.poll(() => readiness(daemon)).toBe(200);
}

async function expectTurnedAway(daemon) {
  expect(await sendToAll(daemon)).toMatchObject(
    ENDPOINTS.map(({ name }) => ({ name, outcome: 'try again', retrySeconds: 1 })),
  );
}

async function setReadOnly({ name }, value) {
  await query(inject('serverUrl'), `ALTER DATABASE ${name} SET default_transaction_read_only = ${value}`);
  await query(inject('serverUrl'), 'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1', [name]);
}

async function failWrites(database, tables, condition, state) {
  await database.query(
    `CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no' USING ERRCODE = '${state}'; END $$`,
  );
  const client = new pg.Client(database.url);
  await client.connect();
  onTestFinished(() => client.end());
  if (cluster) await client.query('SET citus.enable_unsafe_triggers = on');
  for (const table of tables) {
    await client.query(
      `CREATE TRIGGER fail BEFORE INSERT ON ${table} FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION fail()`,
    );
  }
}

/** Each starts a fault, and gives what ends it. */
const FAULTS = {
  away({ link }) {
    link.cut();
    return link.mend;
  },
  silent({ link }) {
    link.stall();
    return link.mend;
  },
  locked: ({ database }) => holding(database, `LOCK ${WRITTEN_TABLES.join(', ')} IN SHARE MODE`),
  async 'read-only'({ database }) {
    await setReadOnly(database, 'on');
    return () => setReadOnly(database, 'off');
  },
  async 'out of disk'({ database }) {
    await failWrites(database, WRITTEN_TABLES, 'true', 'disk_full');
    return () => database.query('DROP FUNCTION fail CASCADE');
  },
};

test.each(Object.keys(FAULTS))(
  'while Postgres is %s, every endpoint says when to try again, and all recover',
  async (fault) => {
    const setting = await setUp();
    const { daemon } = setting;
    const end = await FAULTS[fault](setting);
    await expectTurnedAway(daemon);
    expect([await readiness(daemon), (await daemon.get('/healthz')).status]).toEqual([503, 200]);
    await end();
    await expectOpen(daemon);
    expect(daemon.logs.filter(({ msg }) => msg === 'a request failed unexpectedly')).toEqual([]);
  },
);

test('a commit that hangs where no probe looks still shows in /readyz', async () => {
  const { database, daemon } = await setUp();
  const end = await holding(database, 'LOCK origins');
  expect(await ENDPOINTS[0].send(daemon)).toMatchObject({
    message: expect.stringContaining('database.commit_timeout_ms'),
  });
  expect(await readiness(daemon)).toBe(503);
  await end();
  await expect.poll(() => readiness(daemon)).toBe(200);
});

test('while the admission is full, every endpoint says when to try again', async () => {
  const { daemon } = await setUp({ admission_bytes: 50_000 });
  const headers = { 'content-type': 'application/json' };
  const holder = httpRequest(`${daemon.url}/v1/traces`, { method: 'POST', headers }).on('error', () => {});
  onTestFinished(() => holder.destroy());
  holder.write(' '.repeat(50_000));
  await expect.poll(async () => (await ENDPOINTS[0].send(daemon)).message).toContain('limits.admission_bytes (50000)');
  await expectTurnedAway(daemon);
  holder.destroy();
  await expectOpen(daemon);
});

// Citus does not pass on the code of a worker's error in a COPY, so a trigger's refusal looks like an outage there.
test.skipIf(cluster)('a row that Postgres refuses costs its neighbours nothing', async () => {
  const daemon = await daemonForTest();
  await failWrites(daemon.database, ['spans'], `NEW.name = 'bad'`, 'data_exception');
  const id = newTraceId();
  const { partialSuccess } = await daemon.export(request(['a', 'bad', 'b', 'c'].map((name) => span(id, { id: name }))));
  expect(partialSuccess).toEqual({ rejectedSpans: '1', errorMessage: expect.stringContaining('Postgres refused') });
  expect((await daemon.spans(id)).map(({ name }) => name).sort()).toEqual(['a', 'b', 'c']);
});

test('a daemon stops though its database stays silent', async () => {
  const { daemon, link } = await setUp();
  link.stall();
  await expectTurnedAway(daemon);
  await expect(daemon.stop()).resolves.toBeUndefined();
});
