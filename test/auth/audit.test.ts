import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { bearer, clientAs, open, reloadWith, secretOf, send, TOKENS } from '../support/access.js';
import { amplifierSample } from '../support/amplifier.js';
import { arkloopSample } from '../support/arkloop.js';
import { clientOf } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { postLogs, recordsOf, SESSIONS } from '../support/logs.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { playBack, postEvents } from '../support/runs.js';

const auth = { tokens: TOKENS };
const daemon = useDaemon({ auth });
const trail = async (query, of = daemon, org = 'acme') =>
  (await clientAs(of, org, 'admin').get(`/v1/audit-logs?${query}`)).body;
const PARENT = { traceparent: '00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01' };
const FORWARDED = { 'x-forwarded-for': '198.51.100.1, 203.0.113.9' };

async function storeTrace(of, attributes = chat()) {
  const id = newTraceId();
  await clientAs(of, 'acme', 'ingest').export(request([span(id, { attributes })]));
  return id;
}

async function refuse(of, headers) {
  const answer = await send(`http://127.0.0.1:${of.httpPort}/v1/traces/abc`, { headers });
  return (await trail(`trace_id=${answer.headers['x-trace-id']}`, of)).data[0];
}

test('a refused request is recorded with who, what, from where, when and its trace id', async () => {
  const before = Date.now();
  const entry = await refuse(daemon, { ...bearer(secretOf('acme', 'ingest')), 'user-agent': 'curl/8' });
  expect(entry).toMatchObject({
    org: 'acme',
    user_id: 'acme-ingest',
    action: 'request.refused',
    resource_type: 'route',
    resource_id: 'GET /v1/traces/:id',
    ip_address: '127.0.0.1',
    user_agent: 'curl/8',
    count: 1,
    details: { reason: 'wrong_role' },
  });
  expect(Date.parse(entry.ts)).toBeGreaterThanOrEqual(before);
  expect((await trail(`trace_id=${entry.trace_id}`, daemon, 'globex')).total).toBe(0);
});

test('a stranger refused over gRPC is recorded once', async () => {
  await expect(clientOf(daemon).exportGrpc(request([]))).rejects.toMatchObject({ code: 16 });
  const { data } = await trail('resource_id=/opentelemetry.proto.collector.trace.v1.TraceService/Export');
  expect(data).toMatchObject([{ org: null, ip_address: '127.0.0.1', count: 1, details: { reason: 'no_token' } }]);
});

test('an export is recorded, and found by each filter', async () => {
  const id = await storeTrace(daemon);
  await clientAs(daemon, 'acme', 'viewer').get(`/v1/traces/${id}/export`);
  const { data } = await trail(`resource_id=${id}`);
  expect(data).toMatchObject([{ action: 'trace.export', resource_type: 'trace', user_id: 'acme-viewer' }]);
  const totals = (filters) =>
    Promise.all(filters.map(async (each) => (await trail(`resource_id=${id}&${each}`)).total));
  const { ts } = data[0];
  const matching = ['action=trace.export', 'actor_user_id=acme-viewer', 'target_type=trace', `from=${ts}`, 'offset=1'];
  expect(await totals(matching)).toEqual([1, 1, 1, 1, 1]);
  const others = ['action=x', 'user_id=x', 'resource_type=x', `to=${ts}`, 'since=2999-01-01', 'until=2000-01-01'];
  expect(await totals(others)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(await trail('since=yesterday')).toMatchObject({ code: 'validation.bad_filter' });
});

test('a view is recorded if the answer holds verbose content, though the mode is normal now', async () => {
  const [input, longOutput, normal] = await Promise.all([1, 2, 3].map(() => storeTrace(daemon)));
  const set = (table, column, text, id) =>
    daemon.database.query(`UPDATE ${table} SET ${column} = $1 WHERE ${table === 'spans' ? 'trace_id' : 'id'} = $2`, [
      text,
      id,
    ]);
  await set('traces', 'input_preview', 'What is my balance?', input);
  await set('spans', 'output_preview', 'x'.repeat(501), longOutput);
  await set('spans', 'output_preview', '😀'.repeat(500), normal);
  for (const path of [`/${input}`, `/${longOutput}`, `/${normal}`, `?q=${normal}`, '']) {
    await clientAs(daemon, 'acme', 'viewer').get(`/v1/traces${path}`);
  }
  const views = (await trail('action=trace.view_verbose&user_id=acme-viewer')).data;
  expect(views.map(({ resource_id }) => resource_id)).toEqual([input, longOutput, input]);
});

test('a list that is asked for again and again is one entry, which gains each trace that it shows', async () => {
  const own = await daemonForTest({ auth, capture: { verbose: true } });
  const asked = chat({
    'gen_ai.input.messages': '[{"role":"user","parts":[{"type":"text","content":"My balance?"}]}]',
  });
  const ids = [];
  for (let round = 0; round < 3; round++) {
    ids.push(await storeTrace(own, asked));
    await Promise.all([1, 2, 3].map(() => clientAs(own, 'acme', 'viewer').get('/v1/traces')));
  }
  for (const role of ['viewer', 'viewer', 'admin']) await clientAs(own, 'acme', role).get(`/v1/traces/${ids[0]}`);
  expect((await trail('action=trace.view_verbose', own)).data).toMatchObject([
    { user_id: 'acme-admin', resource_id: ids[0] },
    { user_id: 'acme-viewer', resource_id: ids[0] },
    { user_id: 'acme-viewer', resource_id: null, details: { ids } },
  ]);
});

test('a live stream of traces is recorded once, before its first verbose trace is sent', async () => {
  const own = await daemonForTest({ auth, capture: { verbose: true } });
  const stream = await open(`${own.url}/v1/traces/stream`, { headers: bearer(secretOf('acme', 'viewer')) });
  let streamed = '';
  stream.on('data', (text) => (streamed += text));
  async function viewsAfter(attributes) {
    const id = await storeTrace(own, attributes);
    await expect.poll(() => streamed).toContain(id);
    return (await trail('action=trace.view_verbose', own)).data;
  }
  expect(await viewsAfter(chat())).toEqual([]);
  const entry = { user_id: 'acme-viewer', trace_id: stream.headers['x-trace-id'], details: { stream: true } };
  for (const prompt of ['One', 'Two'])
    expect(await viewsAfter(chat({ 'gen_ai.prompt': prompt }))).toMatchObject([entry]);
});

test.each([true, false])("a run's stream is recorded if it holds verbose content (verbose: %s)", async (verbose) => {
  const own = await daemonForTest({ capture: { verbose } });
  await postEvents(own, [...arkloopSample('arkloop'), ...amplifierSample('amplifier')]);
  for (const [agent, rows] of Object.entries(SESSIONS)) await postLogs(own, agent, recordsOf(agent, agent, rows));
  const runIds = ['arkloop', 'amplifier', ...Object.keys(SESSIONS)];
  for (const runId of runIds) {
    expect(await playBack(own, runId)).not.toEqual([]);
    await playBack(own, runId, 'visibility=user');
  }
  const { body } = await own.get('/v1/audit-logs?action=run.view_verbose');
  expect(body.data.map((entry) => entry.resource_id).sort()).toEqual(verbose ? runIds.sort() : []);
});

test('a CSV download is recorded as an export', async () => {
  const headers = bearer(secretOf('acme', 'viewer'));
  for (const format of ['json', 'csv']) await send(`${daemon.url}/v1/usage/snapshots?format=${format}`, { headers });
  expect((await trail('action=csv.export')).data).toMatchObject([{ resource_id: '/v1/usage/snapshots' }]);
});

test('a flood is counted in full in a few rows and log records, and hides no token', async () => {
  const own = await daemonForTest({ auth });
  for (let round = 0; round < 10; round++) {
    const each = (_, index) => send(`${own.url}/v1/${round}/${index}`, { headers: { 'user-agent': 'x'.repeat(5000) } });
    await Promise.all(Array.from({ length: 30 }, each));
  }
  await clientAs(own, 'acme', 'ingest').get('/v1/traces');
  const { data } = await trail('limit=1000', own);
  expect(data).toHaveLength(62); // 60 in detail, one for the other strangers, one for the token
  expect(data.reduce((sum, { count }) => sum + count, 0)).toBe(301);
  expect(data.filter(({ user_id }) => user_id === 'acme-ingest')).toHaveLength(1);
  expect(Math.max(...data.map(({ user_agent }) => user_agent?.length ?? 0))).toBe(256);
  expect(own.logs.filter(({ level, error_class }) => level === 'warn' && error_class)).toHaveLength(62);
});

test('old refusals give way to new ones, and other entries only to their age', async () => {
  const own = await daemonForTest({ auth });
  for (let times = 0; times < 2; times++) {
    await clientAs(own, 'acme', 'viewer').get(`/v1/traces/${await storeTrace(own)}/export`);
  }
  await own.database.query(
    `UPDATE audit_logs SET ts = ts - interval '8 days' WHERE ts = (SELECT min(ts) FROM audit_logs)`,
  );
  for (const agent of ['a', 'b', 'c']) await refuse(own, { 'user-agent': agent });
  await reloadWith(own, { auth, audit: { max_refusals: 2, retention_days: 7 } });
  const agents = async () => (await trail('action=request.refused', own)).data.map(({ user_agent }) => user_agent);
  await expect.poll(agents).toEqual(['c', 'b']);
  expect((await trail('action=trace.export', own)).total).toBe(1);
});

test('by default a request cannot choose its trace id or its address', async () => {
  const id = newTraceId();
  const entry = await refuse(daemon, { ...PARENT, ...FORWARDED, 'x-trace-id': id });
  expect([id, '4bf92f3577b34da6a3ce929d0e0e4736']).not.toContain(entry.trace_id);
  expect(entry.ip_address).toBe('127.0.0.1');
});

describe('behind a trusted proxy', () => {
  const proxied = useDaemon({ auth, trust: { incoming_trace_id: true, x_forwarded_for: true } });

  test('the trace id is that of X-Trace-Id, or else of traceparent', async () => {
    const given = await refuse(proxied, { ...PARENT, 'x-trace-id': '0AF76519-16CD-43DD-8448-EB211C80319C' });
    expect(given.trace_id).toBe('0af7651916cd43dd8448eb211c80319c');
    const parent = await refuse(proxied, { ...PARENT, 'x-trace-id': '<script>' });
    expect(parent.trace_id).toBe('4bf92f3577b34da6a3ce929d0e0e4736');
  });

  test.each([
    [FORWARDED['x-forwarded-for'], '203.0.113.9'],
    ['[2001:db8::1]:443', '2001:db8::1'],
    ['203.0.113.9:5000', '203.0.113.9'],
    ['unknown', '127.0.0.1'],
  ])('the address of %j is %s', async (forwarded, address) => {
    expect((await refuse(proxied, { 'x-forwarded-for': forwarded })).ip_address).toBe(address);
  });

  test('a WebSocket handshake keeps its trace id, whether it is accepted or refused', async () => {
    const headers = { 'x-trace-id': newTraceId() };
    const socket = new WebSocket(`${proxied.url}/ws`, { headers });
    const [[accepted]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
    socket.close();
    const refused = await send(`${proxied.url}/ws`, {
      headers: { ...headers, connection: 'upgrade', upgrade: 'websocket' },
    });
    expect(accepted.headers).toMatchObject(headers);
    expect(refused).toMatchObject({ status: 400, headers });
  });

  test('gRPC metadata is read the same way', async () => {
    const id = newTraceId();
    await expect(clientOf(proxied, { ...FORWARDED, 'x-trace-id': id }).exportGrpc(request([]))).rejects.toThrow();
    expect((await trail(`trace_id=${id}`, proxied)).data).toMatchObject([{ ip_address: '203.0.113.9' }]);
  });
});
