import { expect, test } from 'vitest';
import { exporterAt, never, startBackend, UNAVAILABLE } from '../export/backend.js';
import { clientAs, reloadWith, TOKENS } from '../support/access.js';
import { amplifierLog, loggedCall, loggedTurn } from '../support/amplifier.js';
import { arkloopRun } from '../support/arkloop.js';
import { runCli } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { caughtUp, logsRequest, postLogs, recordsOf, SESSIONS, tracesOfSession } from '../support/logs.js';
import { maintain, spendByUser } from '../support/maintenance.js';
import { delegations, MODEL_CALL, nativeSpan, nativeStub } from '../support/native.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { playBack, postEvents } from '../support/runs.js';
import { rolledUp } from '../support/usage.js';

const ADA = 'ada-4711';
const VERBOSE = { capture: { verbose: true } };
const said = (text) => chat({ 'gen_ai.prompt': `${text} asks`, 'gen_ai.completion': `${text} hears` });
const erase = (daemon, parameters) => maintain(daemon, 'erase', parameters);

/** A root and a call of $0.0035 beneath it. */
const traceOf = (user, text, { id = newTraceId(), at, more } = {}) => [
  span(id, { at, attributes: { ...(user && { 'user.id': user }), ...more } }),
  span(id, { id: 'call', parent: 'root', at, attributes: said(text) }),
];

async function expectGone(daemon, ...texts) {
  const kept = await everythingKept(daemon);
  for (const text of texts) expect(kept.split('\n').filter((line) => line.includes(text))).toEqual([]);
  return kept;
}

test('a user is in no table afterwards, wherever they were named, and their spend stays under no user', async () => {
  const alerts = { interval_ms: 100, budgets: [{ by: 'user', limit_usd: 0.001, window_minutes: 60 }] };
  const daemon = await daemonForTest({ ...VERBOSE, alerts });
  const [onChild, native, helper] = [newTraceId(), newTraceId(), newTraceId()];
  await daemon.export(
    request([
      ...traceOf(ADA, 'HERS', { at: Date.now() - 3 * 3_600_000 }),
      span(onChild, { name: 'HERS root' }),
      span(onChild, { id: 'call', parent: 'root', attributes: { ...said('HERS'), 'user.id': ADA } }),
      ...traceOf('install-1', 'HERS', { more: { 'user.email': ADA } }),
      ...traceOf('bob', 'BOBS'),
      ...traceOf('bob', 'BOBS', { more: { 'user.role': 'ada' } }),
    ]),
  );
  await daemon.export(request(traceOf(null, 'HERS'), { resource: { 'user.id': ADA, 'host.name': 'HERS-laptop' } }));
  const stub = nativeStub(daemon);
  await stub.CreateTrace({ trace_id: native, name: 'HERS', user_id: ADA, input: 'HERS' });
  await stub.CreateTrace({ trace_id: helper, name: 'HERS task', parent_trace_id: native });
  await stub.EmitSpans({ spans: [nativeSpan(helper, 'a', MODEL_CALL)] });
  for (const more of [{ user_id: ADA }, { trace_id: native }, { user_id: 'bob', task: 'BOBS' }]) {
    await stub.RecordDelegation({ delegation: { source_agent_id: 'a', target_agent_id: 'b', task: 'HERS', ...more } });
  }
  await expect.poll(async () => JSON.stringify((await daemon.get('/v1/alerts')).body)).toContain(ADA);
  daemon.logs.length = 0;

  const counts = { traces: 6, shared_traces: 0, spans: 9, delegations: 2 };
  const before = await spendByUser(daemon);
  expect(await erase(daemon, { user: ADA, dry_run: true })).toMatchObject({ ...counts, dry_run: true });
  expect(await spendByUser(daemon)).toEqual(before);
  expect(await erase(daemon, { user: ADA })).toMatchObject({ ...counts, dry_run: false });

  expect(await expectGone(daemon, ADA, 'HERS')).toContain('BOBS');
  const after = { bob: 0.007, nobody: 0.0175 };
  expect(await spendByUser(daemon)).toEqual(after);
  expect((await daemon.get('/v1/traces')).body.total).toBe(2);
  expect(await delegations(daemon)).toMatchObject([{ user_id: 'bob' }]);
  const { body } = await daemon.get('/v1/audit-logs?action=maintenance.erase');
  expect(body.data[0]).toMatchObject({ resource_type: 'user', resource_id: null, details: counts });

  for (const task of ['backfill', 'reprice']) await maintain(daemon, task);
  expect(await erase(daemon, { user: ADA })).toMatchObject({ traces: 0, spans: 0 });
  expect(await spendByUser(daemon)).toEqual(after);
});

test('an address is erased with its pseudonym, whichever was stored', async () => {
  const daemon = await daemonForTest();
  await daemon.export(request(traceOf('ada@example.com', 'x')));
  await reloadWith(daemon, { redaction: { emails: true } });
  await daemon.export(request([...traceOf('Ada@Example.com', 'x'), ...traceOf('bob@example.com', 'x')]));
  const [bob] = (await daemon.get('/v1/traces?user_id=bob@example.com')).body.traces;
  expect(await erase(daemon, { user: 'ada@example.com' })).toMatchObject({ traces: 2 });
  expect(await spendByUser(daemon)).toEqual({ [bob.user_id]: 0.0035, nobody: 0.007 });
  expect(new Set((await expectGone(daemon, 'ada@')).match(/anon-\w+/g))).toEqual(new Set([bob.user_id]));
});

test('a user whose id is part of another, or of a pattern, takes nobody else along', async () => {
  const daemon = await daemonForTest();
  const users = ['1', '11', 'a.c', 'abc', 'x"\\(y%'];
  await daemon.export(request(users.flatMap((user) => traceOf(user, 'text', { more: { 'app.user_count': 1 } }))));
  const inJson = (user_id) => traceOf(null, 'text', { more: { 'app.meta': JSON.stringify({ user_id }) } });
  await daemon.export(request([1, ...users.slice(1)].flatMap(inJson)));
  for (const user of ['1', 'a.c', 'x"\\(y%']) expect(await erase(daemon, { user })).toMatchObject({ traces: 2 });
  expect(await spendByUser(daemon)).toEqual({ 11: 0.0035, abc: 0.0035, nobody: 0.028 });
});

test('an erased trace that is sent again is not counted again, also after a backfill and another erasure', async () => {
  const daemon = await daemonForTest();
  const sent = request(traceOf(ADA, 'HERS', { at: Date.now() - 2 * 3_600_000 }));
  for (let round = 0; round < 2; round++) {
    await daemon.export(sent);
    await erase(daemon, { user: ADA });
  }
  await daemon.export(sent);
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.0035 });
  await maintain(daemon, 'backfill');
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.0035 });
});

test('the sums of traces that retention has removed lose the user too, as do the spans that it left', async () => {
  const daemon = await daemonForTest({ ...VERBOSE, retention: { days: 1 } });
  const at = Date.now() - 86_400_000 - 1000;
  await daemon.export(request([...traceOf(ADA, 'HERS', { at }), ...traceOf('bob', 'x', { at })]));
  await expect.poll(() => daemon.database.query('SELECT FROM traces')).toEqual([]);
  await erase(daemon, { user: ADA });
  await expectGone(daemon, ADA, 'HERS');
  expect(await spendByUser(daemon)).toEqual({ bob: 0.0035, nobody: 0.0035 });
});

test.each([
  { root: 'bob', with_usage: false, spend: { bob: 0.007 } },
  { root: ADA, with_usage: false, spend: { nobody: 0.007 } },
  { root: null, with_usage: false, spend: { nobody: 0.007 } },
  { root: 'bob', with_usage: true, spend: { bob: 0.0035 } },
])(
  "a shared trace keeps the other's spans: root $root, with usage $with_usage",
  async ({ root, with_usage, spend }) => {
    const daemon = await daemonForTest(VERBOSE);
    const [id, at] = [newTraceId(), Date.now()];
    const branch = (name, user, text, start) => [
      span(id, { id: name, parent: 'root', at: start, attributes: { 'user.id': user } }),
      span(id, { id: `${name}call`, parent: name, at: start, attributes: said(text) }),
    ];
    const top = span(id, { at, name: root === 'bob' ? 'BOBS' : 'HERS', attributes: root ? { 'user.id': root } : {} });
    const sent = request([top, ...branch('a', ADA, 'HERS', at + 1), ...branch('b', 'bob', 'BOBS', at + 2)]);
    await daemon.export(sent);
    expect(await erase(daemon, { user: ADA, with_usage })).toMatchObject({ traces: 0, shared_traces: 1 });
    expect(await expectGone(daemon, ADA, 'HERS')).toContain('BOBS hears');
    if (!with_usage) await daemon.export(sent);
    for (const task of ['reprice', 'backfill']) await maintain(daemon, task);
    expect(await spendByUser(daemon)).toEqual(spend);
  },
);

test("another's spans and events stay where only their resource or a tool's result names the user", async () => {
  const daemon = await daemonForTest(VERBOSE);
  const id = newTraceId();
  const spans = [span(id, { attributes: { ...said('BOBS'), 'user.id': 'bob' } })];
  await daemon.export(request(spans, { resource: { 'user.id': ADA, 'host.name': 'shared' } }));
  await daemon.export(request(traceOf(null, 'NOBODYS'), { resource: { 'deploy.user_id': ADA } }));
  const result = { tool_call_id: 't', tool_name: 'find', result: { user_id: ADA } };
  await postEvents(
    daemon,
    arkloopRun('r', [['run.started', { user_id: 'bob' }], ['tool.result', result], ['run.completed']]),
  );
  await erase(daemon, { user: ADA });
  await caughtUp(daemon);
  expect(await expectGone(daemon, ADA)).toContain('NOBODYS');
  expect((await daemon.spans(id))[0]).toMatchObject({
    output_preview: 'BOBS hears',
    resource: { 'host.name': 'shared' },
  });
  expect(await playBack(daemon, 'r')).toHaveLength(3);
});

test("a user's runs go with their events and content, and are not derived back", async () => {
  const daemon = await daemonForTest(VERBOSE);
  const hers = SESSIONS['claude-code'].map(([ms, name, more]) => [ms, name, { ...more, 'user.id': ADA }]);
  await postLogs(daemon, 'claude-code', recordsOf('claude-code', 'HERS-session', hers));
  await postLogs(daemon, 'claude-code', recordsOf('claude-code', 'HERS-idle', hers.slice(0, 1)));
  const run = (id, user_id) =>
    arkloopRun(id, [['run.started', { user_id }], ['message.delta', { content_delta: id }], ['run.completed']]);
  await postEvents(daemon, [...run('HERS-run', ADA), ...run('BOBS-run', 'bob')]);
  const traceId = newTraceId();
  await daemon.export(request(traceOf(ADA, 'x', { id: traceId })));
  const message = { eventName: 'gen_ai.user.message', traceId, spanId: spanId('call'), body: { stringValue: 'HERS' } };
  await postLogs(daemon, 'app', [message]);
  await playBack(daemon, 'HERS-session');

  expect(await erase(daemon, { user: ADA })).toMatchObject({ traces: 4, runs: 4 });
  await caughtUp(daemon);
  await expectGone(daemon, ADA, 'HERS', 'PLANTED');
  expect((await daemon.get('/v1/runs')).body.runs).toMatchObject([{ run_id: 'BOBS-run' }]);
  expect((await daemon.get('/v1/traces')).body.traces).toMatchObject([{ user_id: 'bob' }]);
  expect(Object.keys(await spendByUser(daemon))).toEqual(['nobody']);
});

test.each(['claude-code', 'codex', 'gemini-cli'])(
  'one trace of a %s session goes with its events alone',
  async (agent) => {
    const daemon = await daemonForTest(VERBOSE);
    await postLogs(daemon, agent, recordsOf(agent, 's', SESSIONS[agent]));
    const [first, second] = await tracesOfSession(daemon, 's');
    const spend = Object.values(await spendByUser(daemon));
    expect(await erase(daemon, { trace: first.id })).toMatchObject({ traces: 1, runs: 0 });
    expect(await tracesOfSession(daemon, 's')).toMatchObject([{ id: second.id, span_count: second.span_count }]);
    await expectGone(daemon, 'PLANTED prompt', 'All done');
    expect(Object.values(await spendByUser(daemon))).toEqual(spend);
    expect(await playBack(daemon, 's')).not.toEqual([]);
  },
);

test("one turn of an Amplifier session goes, and the next turn and its sub-agent's trace stay", async () => {
  const daemon = await daemonForTest(VERBOSE);
  const turn = (text, startMs) => amplifierLog('s', loggedTurn(loggedCall(text)), { startMs });
  const helper = amplifierLog('child', loggedTurn(loggedCall('HELPER')), { parentId: 's', startMs: 50 });
  await postEvents(daemon, [...turn('GONE', 0), ...helper, ...turn('STAYS', 60_000)]);
  const traces = await tracesOfSession(daemon, 's');
  await erase(daemon, { trace: traces[0].id });
  expect(await tracesOfSession(daemon, 's')).toMatchObject([{ id: traces.at(-1).id }]);
  expect(await expectGone(daemon, 'GONE')).toContain('HELPER');
  expect(JSON.stringify(await playBack(daemon, 's'))).toContain('STAYS');
});

test('a session goes with its traces and its run, and leaves the same user their other sessions', async () => {
  const daemon = await daemonForTest(VERBOSE);
  const inSession = (key, text) => traceOf(ADA, text, { more: { 'session.id': key } });
  await daemon.export(request([...inSession('GONE-1', 'GONE'), ...inSession('other', 'STAYS')]));
  await postEvents(daemon, amplifierLog('GONE-1', loggedTurn(loggedCall('GONE text'))));
  expect(await erase(daemon, { session: 'GONE-1' })).toMatchObject({ traces: 2, runs: 1 });
  expect(await expectGone(daemon, 'GONE')).toContain('STAYS');
  expect((await spendByUser(daemon))[ADA]).toBe(0.0035);
});

test.each([false, true])('with its usage, a bogus trace leaves every sum (erased before: %s)', async (twice) => {
  const daemon = await daemonForTest();
  const [id, at] = [newTraceId(), Date.now() - 3 * 3_600_000];
  await daemon.export(request([...traceOf(ADA, 'x', { id, at }), ...traceOf('bob', 'x', { at })]));
  await rolledUp(daemon);
  await daemon.get(`/v1/traces/${id}/export`);
  if (twice) await erase(daemon, { trace: id });
  await erase(daemon, { trace: id, with_usage: true });
  const sums = (table, where = '') =>
    daemon.database.query(
      `SELECT sum(total_cost)::float8 AS cost, sum(request_count)::int AS requests FROM ${table} ${where}`,
    );
  for (const table of [['usage_sums'], ['usage_totals'], ['usage_days'], ['usage_snapshots', `WHERE model = ''`]]) {
    expect(await sums(...table)).toEqual([{ cost: 0.0035, requests: 1 }]);
  }
  await maintain(daemon, 'backfill');
  expect(await spendByUser(daemon)).toEqual({ bob: 0.0035 });
  await expectGone(daemon, id, id.slice(-12));
});

test("the export queue loses a user's spans, log records and data points, and delivers everyone else's", async () => {
  const backend = await startBackend('http', { answer: () => UNAVAILABLE });
  const exporters = [backend.exporter({ content: 'full', signals: ['traces', 'logs', 'metrics'] })];
  const daemon = await daemonForTest({ exporters });
  const traceId = newTraceId();
  await daemon.export(request([...traceOf(ADA, 'HERS', { id: traceId }), ...traceOf('bob', 'BOBS')]));
  const line = (text, more) => ({ body: { stringValue: text }, ...more });
  const by = (user) => ({ attributes: keyValues({ 'user.id': user }) });
  await daemon.post(
    '/v1/logs',
    logsRequest('app', [line('HERS', by(ADA)), line('HERS', { traceId }), line('BOBS', by('bob'))]),
  );
  const dataPoints = [ADA, 'bob'].map((user) => ({ ...by(user), asInt: '7', timeUnixNano: nanos(Date.now()) }));
  await daemon.post('/v1/metrics', {
    resourceMetrics: [{ scopeMetrics: [{ metrics: [{ name: 'n', sum: { dataPoints } }] }] }],
  });

  expect(await erase(daemon, { user: ADA })).toMatchObject({ queued_items: 5 });
  await expectGone(daemon, ADA, 'HERS');
  backend.answer = () => undefined;
  const items = await backend.received(4);
  expect(items.find(({ sum }) => sum).sum.dataPoints).toMatchObject([{ asInt: '7', ...by('bob') }]);
  expect(JSON.stringify(items)).not.toMatch(/HERS|ada-/);
});

test('a request that a silent backend is holding leaves the queue too', async () => {
  const backend = await startBackend('http', { answer: never });
  const daemon = await daemonForTest({ exporters: [exporterAt(backend.port, 'http')] });
  await daemon.export(request(traceOf(ADA, 'HERS')));
  await expect.poll(() => backend.requests.length).toBe(1);
  await erase(daemon, { user: ADA });
  expect(await daemon.database.query('SELECT FROM outbox')).toEqual([]);
});

test('an admin erases only in their own organisation', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const sent = request(traceOf(ADA, 'x'));
  for (const org of ['acme', 'globex']) await clientAs(daemon, org, 'ingest').export(sent);
  const response = await clientAs(daemon, 'acme', 'admin').post(`/v1/maintenance/erase?user=${ADA}`, {});
  expect(await response.text()).toContain('"traces":1');
  const users = `SELECT org, user_id, sum(total_cost)::float8 AS cost FROM usage_by_user GROUP BY 1, 2 ORDER BY 1`;
  expect(await daemon.database.query(users)).toEqual([
    { org: 'acme', user_id: null, cost: 0.0035 },
    { org: 'globex', user_id: ADA, cost: 0.0035 },
  ]);
  expect((await clientAs(daemon, 'globex', 'viewer').get('/v1/traces')).body.total).toBe(1);
  expect(JSON.stringify(daemon.logs)).not.toContain(ADA);
});

test('an erasure that is cut off beside ingest is finished by the next, and every call counts once', async () => {
  const daemon = await daemonForTest();
  const many = (user, count) => request(Array.from({ length: count }, () => traceOf(user, 'x')).flat());
  await daemon.export(many(ADA, 1000));
  const response = await daemon.post('/v1/maintenance/erase', { user: ADA });
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) if (text.includes('"done":200')) break;
  await Promise.all([
    erase(daemon, { user: ADA }),
    ...Array.from({ length: 10 }, () => daemon.export(many('bob', 20))),
  ]);
  await expectGone(daemon, ADA);
  expect(await spendByUser(daemon)).toEqual({ bob: 0.7, nobody: 3.5 });
});

test.each([
  ['', {}, 'exactly one of user, session and trace'],
  ['?user=a', { trace: 'b' }, 'exactly one of user, session and trace'],
  ['?dry_run=true', { user: 'a', dry_run: false }, 'dry_run is given both'],
  ['', { user: 'a', dryrun: true }, 'dryrun'],
])('the route refuses %s %j', async (query, body, message) => {
  const daemon = await daemonForTest();
  const response = await daemon.post(`/v1/maintenance/erase${query}`, body);
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(message)]);
});

test('the command does nothing unasked, and works through the daemon or on the database', async () => {
  const daemon = await daemonForTest();
  await daemon.export(request([...traceOf(ADA, 'x'), ...traceOf('bob', 'x')]));
  const viaDaemon = (...args) => runCli(['erase', '--url', daemon.url, ...args]);
  expect(await viaDaemon('--user', ADA)).toMatchObject({ code: 2, stderr: expect.stringContaining('Add --yes') });
  expect(await viaDaemon('--yes')).toMatchObject({ code: 2, stderr: expect.stringContaining('exactly one of') });
  expect((await viaDaemon('--user', ADA, '--dry-run')).stdout).toContain('Would erase 1 trace and 2 spans.');
  expect(JSON.parse((await viaDaemon('--user', ADA, '--yes', '--json')).stdout)).toMatchObject({ traces: 1 });
  const env = { SPANLEDGER_DATABASE_URL: daemon.database.url };
  expect((await runCli(['erase', '--user', 'bob', '--yes', '--org', 'acme'], { env })).stdout).toContain('Found no');
  expect((await runCli(['erase', '--user', 'bob', '--yes', '--with-usage'], { env })).stdout).toContain('Erased 1');
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.0035 });
});
