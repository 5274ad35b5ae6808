import { expect, test } from 'vitest';
import { startBackend, UNAVAILABLE } from '../export/backend.js';
import { clientAs, reloadWith, TOKENS } from '../support/access.js';
import { amplifierSample } from '../support/amplifier.js';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { runCli } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { caughtUp, logsRequest, postLogs, recordsOf, SESSIONS } from '../support/logs.js';
import { maintain, spendByUser } from '../support/maintenance.js';
import { delegations, MODEL_CALL, nativeSpan, nativeStub } from '../support/native.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { playBack, postEvents } from '../support/runs.js';

const VERBOSE = { capture: { verbose: true } };
const STRICT = { redaction: { emails: true, patterns: ['ticket-\\d{6}'] } };
const PROSE = 'Please tell me what the PLANTED balance of my account is, and be quick about it.';
const NOTHING = { spans: 0, traces: 0, run_events: 0, delegations: 0, queued_items: 0, users: 0 };
const scrub = (daemon, parameters?) => maintain(daemon, 'scrub', parameters);

const answer = [
  { type: 'text', content: 'It is $5, see ticket-123456.' },
  { type: 'tool_call', name: 'pay', arguments: { to: 'PLANTED' } },
];
const agent = (name, more) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': name, ...more });

/** A call of $0.0035 under two agents, with content wherever a span can hold it. */
function talk(id, { at = Date.now(), user = 'ada@example.com' } = {}) {
  const note = keyValues({ 'app.note': PROSE });
  const attributes = chat({
    'gen_ai.input.messages': JSON.stringify([{ role: 'user', parts: [{ type: 'text', content: PROSE }] }]),
    'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts: answer }]),
    'app.note': PROSE,
    'app.ratio': { doubleValue: 2 },
  });
  const parts = {
    events: [{ name: 'e', attributes: note }],
    links: [{ traceId: id, spanId: spanId('x'), attributes: note }],
  };
  const spans = [
    span(id, { at, attributes: agent('desk', { 'user.id': user, 'gen_ai.prompt': PROSE }) }),
    span(id, { id: 'sub', parent: 'root', at, attributes: agent('bank', { 'gen_ai.prompt': PROSE }) }),
    span(id, { id: 'call', parent: 'sub', at, attributes, ...parts }),
  ];
  return request(spans, { resource: { 'service.name': 'shop', 'app.brief': PROSE } });
}

async function fill(daemon) {
  const [id, native] = [newTraceId(), newTraceId()];
  await daemon.export(talk(id));
  const stub = nativeStub(daemon);
  await stub.CreateTrace({ trace_id: native, name: 'n', user_id: 'bob@example.com', input: PROSE });
  await stub.EmitSpans({ spans: [nativeSpan(native, 'a', { ...MODEL_CALL, input: PROSE, output: 'Done' })] });
  const delegation = { source_agent_id: 'a', target_agent_id: 'b', user_id: 'bob@example.com', task: 'ticket-123456' };
  await stub.RecordDelegation({ delegation });
  for (const [name, rows] of Object.entries(SESSIONS)) await postLogs(daemon, name, recordsOf(name, name, rows));
  const pieces = ['see tick', 'et-123', '456 now'].map((content_delta) => ['message.delta', { content_delta }]);
  await postEvents(daemon, [...arkloopSample('r'), ...arkloopRun('d', pieces), ...amplifierSample('s')]);
  const message = {
    eventName: 'gen_ai.user.message',
    traceId: id,
    spanId: spanId('call'),
    body: { stringValue: PROSE },
  };
  await postLogs(daemon, 'app', [message]);
  await caughtUp(daemon);
  return id;
}

const totalsOf = async ({ database }) => ({
  traces: await database.query('SELECT id, status, span_count, total_cost, usage_shares FROM traces ORDER BY id'),
  usage: await database.query(
    `SELECT model, sum(total_cost)::float8 AS cost, sum(input_tokens) AS tokens, sum(request_count) AS requests
     FROM usage_entries GROUP BY 1 ORDER BY 1`,
  ),
});
const linesWith = async (daemon, pattern) =>
  (await everythingKept(daemon)).split('\n').filter((line) => pattern.test(line));

test('what looser rules stored comes under the present ones, and no total changes', async () => {
  const daemon = await daemonForTest(VERBOSE);
  const id = await fill(daemon);
  const totals = await totalsOf(daemon);
  await reloadWith(daemon, STRICT);
  const dry = await scrub(daemon, { dry_run: true });
  expect(dry).toMatchObject({ dry_run: true, delegations: 1, users: 2 });
  expect((await daemon.trace(id)).input_preview).toBe(PROSE);

  expect(await scrub(daemon)).toEqual({ ...dry, dry_run: false });
  await caughtUp(daemon);
  expect(await linesWith(daemon, /PLANTED|@example\.com|et-123|Weather\?|Oslo/)).toEqual([]);
  expect(await totalsOf(daemon)).toEqual(totals);
  const call = (await daemon.spans(id)).find(({ name }) => name === 'call');
  expect(call.output_preview).toBe('It is $5, see [REDACTED].\n[tool call: pay]');
  expect(call.redaction.withheld).toEqual(expect.arrayContaining(['app.note', 'app.brief']));
  expect(call.resource).toEqual({ 'service.name': 'shop' });
  expect(JSON.stringify((await daemon.get(`/v1/traces/${id}/export`)).body)).toContain('{"doubleValue":2}');
  expect(await delegations(daemon, { user_id: 'ada@example.com' })).toMatchObject([
    { target_agent_id: 'bank', task: null },
  ]);
  const [{ user_id }] = (await daemon.get('/v1/traces?user_id=ada@example.com')).body.traces;
  expect((await spendByUser(daemon))[user_id]).toBe(0.0035);

  expect(await scrub(daemon)).toMatchObject(NOTHING);
  await maintain(daemon, 'backfill');
  expect(await totalsOf(daemon)).toEqual(totals);
});

test.each([
  ['normal', STRICT],
  ['verbose', { ...STRICT, ...VERBOSE }],
])('what the present rules stored in %s mode stays as it is', async (_mode, settings) => {
  const backend = await startBackend('http', { answer: () => UNAVAILABLE });
  const levels = ['none', 'preview', 'full'];
  const exporters = levels.map((content) => backend.exporter({ name: content, content, signals: ['traces', 'logs'] }));
  const daemon = await daemonForTest({ ...settings, exporters });
  await fill(daemon);
  expect(await scrub(daemon)).toMatchObject(NOTHING);
});

test('the export queue comes down to the level of each exporter, and loses no item', async () => {
  const [plain, full] = await Promise.all([1, 2].map(() => startBackend('http', { answer: () => UNAVAILABLE })));
  const signals = ['traces', 'logs', 'metrics'];
  const exportersWith = (content) => [
    plain.exporter({ name: 'plain', content, signals }),
    full.exporter({ name: 'full', content: 'full', signals }),
  ];
  const daemon = await daemonForTest({ exporters: exportersWith('full') });
  await daemon.export(talk(newTraceId()));
  const attributes = keyValues({ prompt_text: PROSE, ticket: 'ticket-123456' });
  await daemon.post('/v1/logs', logsRequest('app', [{ eventName: 'asked', attributes }]));
  const metrics = [{ name: 'n', gauge: { dataPoints: [{ attributes, asInt: '7', timeUnixNano: nanos(Date.now()) }] } }];
  await daemon.post('/v1/metrics', { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] });
  await reloadWith(daemon, { ...STRICT, exporters: exportersWith('none') });
  await scrub(daemon);

  for (const backend of [plain, full]) backend.answer = () => undefined;
  const [limited, whole] = [JSON.stringify(await plain.received(5)), JSON.stringify(await full.received(5))];
  expect(limited).not.toMatch(/PLANTED|It is/);
  expect(limited).toContain('{"key":"spanledger.cost","value":{"doubleValue":0.0035}}');
  expect(whole).toContain(PROSE);
  expect(limited + whole).not.toMatch(/ticket-123|@example\.com/);
});

test('a run whose id must be hidden joins its later events under the new id, and is counted once', async () => {
  const daemon = await daemonForTest();
  const events = arkloopSample('ada@example.com');
  await postEvents(daemon, events.slice(0, 8));
  await caughtUp(daemon);
  await reloadWith(daemon, STRICT);
  await postEvents(daemon, events.slice(8, 10));
  await scrub(daemon);
  await postEvents(daemon, events.slice(10));
  await caughtUp(daemon);
  expect(await linesWith(daemon, /ada@/)).toEqual([]);
  expect(await playBack(daemon, 'ada@example.com')).toHaveLength(events.length);
  expect(await spendByUser(daemon)).toEqual({ nobody: 0.0105 }); // 3000 × $2.50 + 300 × $10 a million
});

test('the sums of expired traces, budgets and alerts get the pseudonym too', async () => {
  const alerts = { interval_ms: 100, budgets: [{ by: 'user', limit_usd: 0.001, window_minutes: 60 }] };
  const settings = { alerts, retention: { days: 1 } };
  const daemon = await daemonForTest(settings);
  await daemon.export(talk(newTraceId(), { at: Date.now() - 86_401_000 }));
  await daemon.export(talk(newTraceId()));
  await expect.poll(() => daemon.database.query('SELECT FROM traces')).toHaveLength(1);
  await expect.poll(() => daemon.database.query('SELECT FROM alerts')).toHaveLength(1);
  daemon.logs.length = 0;
  await reloadWith(daemon, { ...settings, ...STRICT });
  await scrub(daemon);
  expect(await linesWith(daemon, /ada@/)).toEqual([]);
  expect(Object.entries(await spendByUser(daemon))).toEqual([[expect.stringMatching(/^anon-/), 0.007]]);
});

test('a scrub keeps to its range and its organisation', async () => {
  const auth = { tokens: TOKENS };
  const daemon = await daemonForTest({ ...VERBOSE, auth });
  for (const org of ['acme', 'globex']) {
    for (const at of ['2026-03-01', '2026-03-02', '2026-03-03'])
      await clientAs(daemon, org, 'ingest').export(talk(newTraceId(), { at }));
  }
  await reloadWith(daemon, { auth });
  await (
    await clientAs(daemon, 'acme', 'admin').post('/v1/maintenance/scrub?from=2026-03-02&to=2026-03-03', {})
  ).text();
  const scrubbed = `SELECT org, extract(day FROM start_time AT TIME ZONE 'UTC') AS day FROM traces WHERE input_preview IS NULL`;
  expect(await daemon.database.query(scrubbed)).toEqual([{ org: 'acme', day: '2' }]);
  const { body } = await clientAs(daemon, 'acme', 'admin').get('/v1/audit-logs?action=maintenance.scrub');
  expect(body.data).toMatchObject([{ user_id: 'acme-admin', details: { dry_run: false } }]);
});

test('a scrub that is cut off beside ingest is finished by the command, which does nothing unasked', async () => {
  const daemon = await daemonForTest(VERBOSE);
  const ids = Array.from({ length: 600 }, newTraceId);
  await daemon.export({ resourceSpans: ids.flatMap((id) => talk(id).resourceSpans) });
  await reloadWith(daemon, STRICT);
  const response = await daemon.post('/v1/maintenance/scrub', {});
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) if (text.includes('"done":200')) break;
  const args = ['scrub', '--url', daemon.url];
  expect(await runCli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('Add --yes') });
  let hasEnded = false;
  let late = 0;
  const running = runCli([...args, '--yes']).finally(() => (hasEnded = true));
  while (!hasEnded && late < 600)
    await daemon.export(
      request([
        span(ids[late++], { id: 'late', parent: 'root', attributes: chat({ 'gen_ai.response.id': `late-${late}` }) }),
      ]),
    );
  expect((await running).stdout).toMatch(/^Examined [\d,]+ spans\. /);
  expect(await linesWith(daemon, /PLANTED|ada@/)).toEqual([]);
  expect(Object.values(await spendByUser(daemon))).toEqual([expect.closeTo((600 + late) * 0.0035, 9)]);
});
