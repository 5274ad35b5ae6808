import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { runCli, serve, temporaryFolder } from '../support/cli.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { query } from '../support/sql.js';

const dashboard = JSON.parse(readFileSync(packagePath('config/grafana-dashboard.json'), 'utf8'));
const [from, at, to] = [3, 2, 0].map((hours) => new Date(Date.now() - hours * 3_600_000));

/** As Grafana's Postgres data source fills them in. */
const withMacros = (sql, org) =>
  sql
    .replace(/\$__timeFilter\((\w+)\)/g, `$1 BETWEEN '${from.toISOString()}' AND '${to.toISOString()}'`)
    .replaceAll('$__timeFrom()', `'${from.toISOString()}'`)
    .replaceAll('$__interval_ms', '900000')
    .replace(/\$\{org:sqlstring\}/g, `'${org}'`);

const plain = (value) => (typeof value === 'string' && /^[\d.]+$/.test(value) ? Number(value) : value);

async function panels(url, org) {
  const shown = {};
  for (const { title, targets } of dashboard.panels) {
    shown[title] = (await query(url, withMacros(targets[0].rawSql, org))).map((row) => Object.values(row).map(plain));
  }
  return shown;
}

test("a read-only login, at the embedded Postgres's fixed port, fills the dashboard and can do nothing else", async () => {
  const port = await closedPort();
  const env = { SPANLEDGER_DATA_DIR: await temporaryFolder(), SPANLEDGER_DATABASE_EMBEDDED_PORT: String(port) };
  const daemon = await serve(env);
  const trace = newTraceId();
  const call = (id, more) => span(trace, { id, parent: 'root', at, attributes: chat(more) });
  await daemon.export(
    request([
      span(trace, { at, status: { code: 2 }, attributes: { 'gen_ai.agent.id': 'support', 'user.id': 'ann' } }),
      // 600 × $2.50 + 400 × $1.25 + 100 × $10 a million.
      call('priced', { 'gen_ai.usage.cache_read.input_tokens': 400 }),
      call('unpriced', { 'gen_ai.request.model': 'home-made' }),
      span(newTraceId(), { at: from.getTime() - 3_600_000, attributes: chat() }),
    ]),
  );
  async function logIn() {
    const { stdout, stderr } = await runCli(['database-login', 'grafana', '--json'], { env });
    expect(stderr).toBe('');
    const login = JSON.parse(stdout);
    expect(login).toMatchObject({ host: '127.0.0.1', port, database: 'postgres', user: 'grafana' });
    return `postgres://grafana:${login.password}@127.0.0.1:${port}/postgres`;
  }
  const [outdated, url] = [await logIn(), await logIn()];
  await expect(query(outdated, 'SELECT 1')).rejects.toMatchObject({ code: '28P01' });

  const quarter = new Date(at.getTime() - (at.getTime() % 900_000));
  await expect
    .poll(() => panels(url, 'default'))
    .toEqual({
      Cost: [[0.003]],
      'Unpriced calls': [[1]],
      'Uncertain calls': [[0]],
      'Saved by caching': [[0.0005]],
      Requests: [[1]],
      'Failed traces': [[1]],
      'Cost by model': [[quarter, 'gpt-4o', 0.003]],
      Tokens: [[quarter, 1600, 400, 200]],
      'Dearest agents': [['support', 0.003, 2, 1]],
      'Dearest users': [['ann', 0.003, 2, 1]],
      'Dearest calls': [[at, plain(trace), 'support', 'gpt-4o', 1000, 100, 0.003]],
    });
  expect(Object.values(await panels(url, 'another')).flat(2)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(await query(url, dashboard.templating.list[1].query)).toEqual([{ org: 'default' }]);
  for (const view of ['usage_by_model', 'usage_by_user']) expect(await query(url, `TABLE ${view}`)).not.toEqual([]);

  for (const sql of ['TABLE spans', 'TABLE audit_logs', 'DELETE FROM usage_sums', 'CREATE TABLE mine ()']) {
    await expect(query(url, `BEGIN READ WRITE; ${sql}`), sql).rejects.toMatchObject({ code: '42501' });
  }
  const owner = await runCli(['database-login', 'spanledger'], { env });
  expect(owner).toMatchObject({ code: 1, stderr: expect.stringContaining('choose another name') });
});

test('a fixed port that is taken is named, with its setting', async () => {
  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  onTestFinished(() => taken.close());
  const { port } = taken.address();
  const env = { SPANLEDGER_DATA_DIR: await temporaryFolder(), SPANLEDGER_DATABASE_EMBEDDED_PORT: String(port) };
  const { code, stderr } = await runCli(['migrate'], { env });
  expect([code, stderr]).toEqual([1, expect.stringMatching(`port ${port}.*database.embedded_port`)]);
});
