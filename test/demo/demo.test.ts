import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { recordDay } from '../../src/demo/record-day.js';
import { drained, startBackend } from '../export/backend.js';
import { clientAs, open, secretOf, TOKENS } from '../support/access.js';
import { issue, tlsFiles } from '../support/certificates.js';
import { runCli, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { maintain } from '../support/maintenance.js';
import { hookFolder, scrape } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { closedPort, heldPort } from '../support/ports.js';
import { rolledUp, usage } from '../support/usage.js';

const HOUR_MS = 3_600_000;

async function demo({ url }, args = [], env = {}) {
  const { code, stdout, stderr } = await runCli(['demo', '--json', '--url', url, ...args], { env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

const countOf = async ({ database }, from) => Number((await database.query(`SELECT count(*) FROM ${from}`))[0].count);

async function listening(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Stands for a daemon behind remapped ports: `changes` gives what it believes its own to be. */
async function remapped(daemon, changes) {
  const notice = JSON.parse((await fetch(`${daemon.url}/healthz`)).headers.get('x-spanledger-grpc'));
  const port = await listening(
    createServer((_, response) =>
      response.setHeader('x-spanledger-grpc', JSON.stringify({ ...notice, ...changes(port) })).end(),
    ),
  );
  return { url: `http://127.0.0.1:${port}` };
}

test('the demo has committed a varied day when it ends, whatever OTEL_ variables say', async () => {
  const daemon = await daemonForTest();
  const startMs = Date.now();
  const sent = await demo(daemon, [], { OTEL_TRACES_SAMPLER: 'always_off', OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT: '1' });
  const { traces, total } = (await daemon.get('/v1/traces?limit=1000')).body;
  const distinct = (key) => new Set(traces.flatMap((trace) => trace[key]));

  expect([total, await countOf(daemon, 'spans')]).toEqual([sent.traces, sent.spans]);
  expect(total).toBeGreaterThan(300);
  expect(Date.parse(traces.at(-1).start_time)).toBeGreaterThan(startMs - 24 * HOUR_MS);
  expect(Math.max(...traces.map((trace) => Date.parse(trace.end_time)))).toBeLessThan(Date.now());
  expect(new Set(traces.map((trace) => trace.start_time.slice(11, 13))).size).toBe(24);
  expect(distinct('status')).toEqual(new Set(['success', 'error', 'cancelled']));
  expect(distinct('service_name')).toEqual(new Set(['spanledger-demo']));
  for (const key of ['agent_id', 'user_id', 'channel', 'session_key', 'models']) {
    expect(distinct(key).size, key).toBeGreaterThanOrEqual(5);
  }
  const { current } = (await daemon.get('/v1/usage/summary')).body;
  for (const key of ['cache_read_tokens', 'cache_create_tokens', 'thinking_tokens', 'embedding_cost', 'tool_calls']) {
    expect(current[key], key).toBeGreaterThan(0);
  }
  expect((await daemon.get('/v1/usage/unpriced')).body.models).toMatchObject([{ model: 'review-guard-8b' }]);
  expect((await daemon.get('/v1/delegations')).body.records).toContainEqual(
    expect.objectContaining({ source_agent_id: 'support', target_agent_id: 'billing' }),
  );
  expect(await countOf(daemon, `spans WHERE output_preview LIKE '%shop:[REDACTED]@%'`)).toBeGreaterThan(0);
  expect((await daemon.get(`/v1/traces/${sent.example_trace_id}`)).status).toBe(200);
});

test('the demo has customers, sub-agents, scores and a spike, which the commands that it suggests show', async () => {
  const database = await databaseForTest();
  const plain = await daemonForTest({}, database);
  const { cost_spike: spike } = await demo(plain);
  await plain.stop();
  const daemon = await daemonForTest({ labels: { customer: ['customer.id'] } }, database);
  await maintain(daemon, 'backfill');
  const by = async (group_by) => {
    const { rows } = await usage(daemon, 'breakdown', { period: '24h', group_by, score: 'helpfulness' });
    return Object.fromEntries(rows.map((row) => [row.key, row]));
  };
  expect(Object.keys(await by('label.customer'))).toEqual(expect.arrayContaining(['summit-gear', 'trailhead']));
  expect((await by('agent')).billing.total_cost).toBeGreaterThan(0);
  const models = await by('model');
  expect(models['claude-haiku-4-5'].score_mean).toBeLessThan(models['claude-sonnet-5-5'].score_mean - 0.1);
  const { previous_cost, current_cost, drivers } = await usage(daemon, 'change', spike);
  expect(current_cost).toBeGreaterThan(2 * previous_cost);
  expect(drivers.slice(0, 5).map(({ key }) => key)).toEqual(expect.arrayContaining(['copywriter', 'trailhead']));
});

test('a later day repeats the spans that it shares with an earlier one', () => {
  const describe = (spans) => JSON.stringify(spans.map((each) => [each.spanContext(), each.endTime, each.attributes]));
  const nowMs = Date.parse('2026-03-02T15:00:00Z');
  const earlier = new Set(recordDay(nowMs).map(describe));
  const later = recordDay(nowMs + 3 * HOUR_MS);
  const hasEnded = (spans) => spans.at(-1).endTime[0] * 1000 < nowMs;
  expect(later.filter(hasEnded).length).toBeGreaterThan(200);
  expect(later.filter((spans) => earlier.has(describe(spans)))).toEqual(later.filter(hasEnded));
});

test("two runs and a removal leave just the user's own data, and the removal is audited", async () => {
  const daemon = await daemonForTest();
  const lookAlike = `${newTraceId().slice(0, 20)}de30de30de30`;
  await daemon.export(request([span(lookAlike, { attributes: chat() })]));
  const resource = { 'service.name': 'spanledger-demo' };
  await daemon.export(request([span(newTraceId(), { attributes: chat() })], { resource }));
  const [first] = [await demo(daemon), await demo(daemon)];

  const removed = await demo(daemon, ['--remove']);
  // A trace or two may have ended between the runs.
  expect(removed.traces - first.traces).toBeGreaterThanOrEqual(0);
  expect(removed.traces - first.traces).toBeLessThan(5);
  await rolledUp(daemon);
  const counts = await Promise.all(
    ['traces', 'spans', 'delegation_history', 'scores'].map((table) => countOf(daemon, table)),
  );
  expect(counts).toEqual([2, 2, 0, 0]);
  expect((await usage(daemon, 'latency', { period: '7d' })).rows).toMatchObject([{ key: 'gpt-4o', count: 2 }]);
  expect((await daemon.get('/v1/usage/summary?period=7d')).body.current).toMatchObject({
    cost: 0.007,
    requests: 2,
    errors: 0,
    unique_users: 0,
    embedding_tokens: 0,
    unpriced_call_count: 0,
  });
  expect(await countOf(daemon, 'usage_snapshots WHERE agent_id IS NOT NULL')).toBe(0);
  expect((await daemon.get('/v1/audit-logs?action=maintenance.remove_demo')).body.data).toMatchObject([
    { details: removed },
  ]);
  expect((await runCli(['demo', '--remove', '--url', daemon.url])).stdout).toBe('There is no demo data to remove.\n');
});

test('a demo trace to which the user has added a span stays', async () => {
  const daemon = await daemonForTest();
  const { example_trace_id: id, traces } = await demo(daemon);
  await daemon.export(request([span(id, { id: 'mine', parent: 'other' })]));
  expect(await demo(daemon, ['--remove'])).toMatchObject({ traces: traces - 1, kept_traces: 1 });
  expect((await daemon.spans(id)).map(({ name }) => name)).toContain('mine');
});

test('an ingest token sends the demo, and only an admin of its organisation removes it', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const as = (org, role) => ['--token', secretOf(org, role)];
  const { traces } = await demo(daemon, as('acme', 'ingest'));
  for (const args of [[], as('acme', 'viewer'), ['--remove', ...as('acme', 'ingest')]]) {
    const refused = await runCli(['demo', '--url', daemon.url, ...args]);
    expect(refused).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('Check --token') });
  }
  expect(await demo(daemon, ['--remove', ...as('globex', 'admin')])).toMatchObject({ traces: 0 });
  expect((await clientAs(daemon, 'acme', 'viewer').get('/v1/traces')).body.total).toBe(traces);
  expect(await demo(daemon, ['--remove', ...as('acme', 'admin')])).toMatchObject({ traces });
});

test('the demo raises no alert, and adds nothing to a budget or to the metrics that rules read', async () => {
  const wide = { window_minutes: 720 };
  const budgets = [{ by: 'org', limit_usd: 0.001 }];
  const alerts = { interval_ms: 50, min_samples: 1, tool_error_rate: wide, unpriced_model: wide, budgets };
  const daemon = await daemonForTest({ alerts });
  await demo(daemon);
  await daemon.export(request([span(newTraceId(), { attributes: chat() })]));
  await expect
    .poll(async () => (await daemon.get('/v1/alerts')).body.alerts)
    .toMatchObject([{ name: 'budget', value: 0.0035 }]);
  expect(Object.keys(await scrape(daemon)).join()).not.toMatch(/review-guard|get_order/);
});

test('the demo reaches a live page, and no exporter or hook, while real traffic under its name does', async () => {
  const [backend, folder] = [await startBackend('http'), hookFolder()];
  const daemon = await daemonForTest({ exporters: [backend.exporter()], hooks: [{ log: folder.path('log') }] });
  let streamed = '';
  (await open(`${daemon.url}/v1/traces/stream`)).on('data', (text) => (streamed += text));
  await demo(daemon);
  await daemon.settled();
  await daemon.export(
    request([span(newTraceId(), { name: 'real' })], { resource: { 'service.name': 'spanledger-demo' } }),
  );
  await backend.received(1);
  await drained(daemon.database);
  expect(backend.names()).toEqual(['real']);
  await expect.poll(() => folder.lines('log').map(({ data }) => data.name)).toEqual(['real']);
  await expect.poll(() => streamed).toContain('de30de30de30');
});

test('the demo goes over TLS, and shows a client certificate where one is needed', async () => {
  const authority = issue('authority');
  const [server, client] = [issue('daemon', authority), issue('client', authority)];
  const daemon = await daemonForTest({
    http: { tls: await tlsFiles(server) },
    grpc: { tls: await tlsFiles(server, authority) },
  });
  const sent = await demo(daemon, [], {
    GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: await temporaryFile('other.pem', issue('other authority').cert),
    NODE_EXTRA_CA_CERTS: await temporaryFile('ca.pem', authority.cert),
    SPANLEDGER_CLIENT_CERTIFICATE: await temporaryFile('client.pem', client.cert),
    SPANLEDGER_CLIENT_KEY: await temporaryFile('client.key', client.key),
  });
  expect(sent.grpc_url).toBe(`https://localhost:${daemon.grpcPort}`);
  expect(await countOf(daemon, 'traces')).toBe(sent.traces);
});

test('where both ports are remapped alike the demo finds its daemon, and not another on the old port', async () => {
  const [daemon, other] = [await daemonForTest(), await daemonForTest()];
  const shift = daemon.grpcPort - other.grpcPort;
  const sent = await demo(await remapped(daemon, (port) => ({ port: other.grpcPort, http_port: port - shift })));
  expect([await countOf(daemon, 'traces'), await countOf(other, 'traces')]).toEqual([sent.traces, 0]);
});

test('where gRPC cannot be found the demo says so, and --grpc-url names it', async () => {
  const daemon = await daemonForTest();
  const dead = await heldPort();
  const front = await remapped(daemon, (port) => ({ port: dead.port, http_port: port }));
  const lost = await runCli(['demo', '--url', front.url]);
  expect(lost).toMatchObject({ code: 1, stderr: expect.stringMatching(new RegExp(`:${dead.port} .*--grpc-url`)) });

  const forward = (socket) =>
    socket
      .on('error', () => {})
      .pipe(connect(daemon.grpcPort, '127.0.0.1').on('error', () => {}))
      .pipe(socket);
  const sent = await demo(front, ['--grpc-url', `127.0.0.1:${await listening(createTcpServer(forward))}`]);
  expect(await countOf(daemon, 'traces')).toBe(sent.traces);
});

test('the demo fails when the daemon rejects spans, or is not running', async () => {
  const daemon = await daemonForTest({ limits: { attributes_per_span: 6 } });
  expect(await runCli(['demo', '--url', daemon.url])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('rejected'),
  });
  expect(await runCli(['demo', '--url', `http://127.0.0.1:${await closedPort()}`])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('spanledger serve'),
  });
});
