import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { boundedCounter } from '../../src/metrics/family.js';
import { clientAs, secretOf, TOKENS } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { agentSpan, cantrip, scrape, sendEvents, times, toolSpan } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();
const expectSamples = (samples, from = daemon) => expect.poll(() => scrape(from)).toMatchObject(samples);

test('agent and tool spans give latency, errors and stop reasons, once however often they are sent', async () => {
  const batch = request([agentSpan('timed', { ms: 2000 }), toolSpan('a "b"\n', { ms: 40, failed: true })]);
  await daemon.export(batch);
  await daemon.export(batch);
  await expectSamples({
    'spanledger_turn_duration_seconds_bucket{source="otlp",agent="timed",le="1"}': 0,
    'spanledger_turn_duration_seconds_bucket{source="otlp",agent="timed",le="2.5"}': 1,
    'spanledger_turn_duration_seconds_bucket{source="otlp",agent="timed",le="+Inf"}': 1,
    'spanledger_turn_duration_seconds_sum{source="otlp",agent="timed"}': 2,
    'spanledger_tool_errors_total{source="otlp",tool="a \\"b\\"\\n"}': 1,
    'spanledger_agent_stops_total{source="otlp",reason="done"}': 1,
    'spanledger_accepted_total{signal="spans"}': 2,
    'spanledger_duplicates_total{signal="spans"}': 2,
    spanledger_commit_duration_seconds_count: 2,
    spanledger_database_up: 1,
  });
});

test('tokens and cost leave out a wrapper, also one that arrives in a later batch', async () => {
  const id = newTraceId();
  await daemon.export(
    request([agentSpan('wrapped', {}, id), span(id, { id: 'in', parent: 'out', attributes: chat() })]),
  );
  await daemon.export(request([span(id, { id: 'out', parent: 'root', attributes: chat() })]));
  await daemon.settled();
  await daemon.read(id);
  const labels = 'agent="wrapped",provider="openai",model="gpt-4o"';
  await expectSamples({
    [`spanledger_tokens_total{${labels},type="input"}`]: 1000,
    [`spanledger_tokens_total{${labels},type="output"}`]: 100,
    [`spanledger_cost_usd_total{${labels}}`]: 0.0035,
    [`spanledger_model_calls_total{${labels}}`]: 1,
  });
});

test('an agent beneath another is one delegation, however often its trace is totalled', async () => {
  const id = newTraceId();
  const spans = [
    agentSpan('helper', { id: 'child', parent: 'root' }, id),
    agentSpan('boss', {}, id),
    span(id, { id: 'late', parent: 'root' }),
  ];
  for (const each of spans) {
    await daemon.export(request([each]));
    await daemon.read(id);
  }
  await expectSamples({ 'spanledger_delegations_total{source="otlp",outcome="completed"}': 1 });
});

test('each subscription that Cantrip recommends is counted once, though its events also become spans', async () => {
  const trace_id = newTraceId();
  const events = [
    ['entity.start', { intent: 'go' }],
    ['turn.start', { turn_number: 1 }],
    ['gate.start', { gate_name: 'read' }],
    ['gate.stop', { gate_name: 'read', is_error: true, duration: 2e6 }],
    ['code.eval', { duration: 3e6 }],
    ['bash.eval', { duration: 4e6 }],
    ['redact.hit', { count: 2 }],
    ['ward.child_rejected', { count: 1, reason: 'depth' }],
    ['child.start', { child_depth: 1 }],
    ['child.stop', { child_depth: 1, outcome: 'ok' }],
    ['turn.stop', { turn_number: 1, duration: 5e8 }],
    ['ward.truncate', { ward: 'max_turns' }],
    ['entity.stop', { reason: 'truncated', duration: 6e8 }],
  ].map(([name, fields], index) => cantrip(name, { ...fields, trace_id }, Date.now() - 1000 + index * 10));
  await sendEvents(daemon, events);
  await sendEvents(daemon, events);
  await daemon.read(trace_id);
  await expectSamples({
    'spanledger_run_events_total{source="cantrip"}': 13,
    'spanledger_turn_duration_seconds_sum{source="cantrip",agent="ent_1"}': 0.5,
    'spanledger_tool_duration_seconds_sum{source="cantrip",tool="read"}': 0.002,
    'spanledger_tool_errors_total{source="cantrip",tool="read"}': 1,
    'spanledger_evaluation_duration_seconds_sum{source="cantrip",medium="code"}': 0.003,
    'spanledger_evaluation_duration_seconds_sum{source="cantrip",medium="bash"}': 0.004,
    'spanledger_redaction_hits_total{source="cantrip"}': 2,
    'spanledger_child_rejections_total{source="cantrip",reason="depth"}': 1,
    'spanledger_delegations_started_total{source="cantrip"}': 1,
    'spanledger_delegations_total{source="cantrip",outcome="completed"}': 1,
    'spanledger_ward_stops_total{source="cantrip",ward="max_turns"}': 1,
    'spanledger_agent_stops_total{source="cantrip",reason="truncated"}': 1,
  });
});

test('an Amplifier turn gives a turn, a tool call and a stop', async () => {
  const lines = [
    ['prompt:submit', { prompt: 'go' }],
    ['tool:pre', { tool_name: 'grep', tool_call_id: 'c1' }],
    ['tool:error', { tool_name: 'grep', tool_call_id: 'c1', error: { type: 'E', msg: 'no' } }],
    ['orchestrator:complete', { status: 'incomplete' }],
    ['prompt:complete', {}],
  ].map(([event, data], second) => ({ ts: `2026-03-02T09:00:0${second}Z`, event, session_id: 'sess_1', data }));
  for (const line of lines) await sendEvents(daemon, [line]);
  await expectSamples({
    'spanledger_tool_duration_seconds_sum{source="amplifier",tool="grep"}': 1,
    'spanledger_tool_errors_total{source="amplifier",tool="grep"}': 1,
    'spanledger_agent_stops_total{source="amplifier",reason="truncated"}': 1,
  });
  const turns = Object.entries(await scrape(daemon)).filter(([name]) => /turn_duration.*_count.*amplifier/.test(name));
  expect(turns.map(([, count]) => count)).toEqual([1]);
});

test('a flood of tool names makes a bounded number of series, and no call is lost', async () => {
  const own = await daemonForTest({ metrics: { label_values: 5 } });
  await own.export(request(times(300, (index) => toolSpan(`tool-${index}`))));
  await expectSamples({ 'spanledger_tool_calls_total{source="otlp",tool="(other)"}': 295 }, own);
  expect(Object.keys(await scrape(own)).filter((name) => name.startsWith('spanledger_tool_calls'))).toHaveLength(6);
});

test('bounded labels cannot multiply without bound, and a counter never falls', async () => {
  const counter = boundedCounter('n', 'Help', ['a', 'b'], 20);
  for (let index = 0; index < 400; index++) counter.add([String(index % 20), String(Math.floor(index / 20))]);
  expect((await counter.metric.get()).values).toHaveLength(201);
  const shown = [];
  for (const amount of [-1, 1, 1]) {
    counter.add(['0', '0'], amount);
    shown.push((await counter.metric.get()).values[0].value);
  }
  expect(shown).toEqual([1, 1, 2]);
});

test("an organisation sees neither another's labels nor, unless it is the operator's, the whole daemon's counts", async () => {
  const own = await daemonForTest({ auth: { tokens: TOKENS }, metrics: { operator_org: 'acme' } });
  for (const org of ['acme', 'globex']) await clientAs(own, org, 'ingest').export(request([toolSpan(`of-${org}`)]));
  const [acme, globex] = await Promise.all(['acme', 'globex'].map((org) => scrape(own, secretOf(org, 'viewer'))));
  expect(acme).toMatchObject({ spanledger_spans_total: 1, 'spanledger_accepted_total{signal="spans"}': 2 });
  expect(globex).toMatchObject({ spanledger_spans_total: 1 });
  expect(Object.keys(acme).join()).not.toContain('globex');
  expect(Object.keys(globex).join()).not.toMatch(/acme|accepted|commit|process_/);
  expect((await clientAs(own, 'globex', 'viewer').get('/v1/status')).body).toMatchObject({
    caller: { name: 'globex-viewer', role: 'viewer', org: 'globex' },
    received: null,
    refused: null,
    destinations: null,
  });
});

test('the status tells what was received and refused', async () => {
  const own = await daemonForTest({ capture: { verbose: true } });
  await own.export(request([span(newTraceId()), span('00'.repeat(16))]));
  await own.post('/v1/traces', '{');
  await expect
    .poll(async () => (await own.get('/v1/status')).body)
    .toMatchObject({
      capture: 'verbose',
      caller: { name: null, role: 'admin', org: 'default' },
      received: { spans: { stored: 1, duplicates: 0, rejected: 1 } },
      refused: { 'validation.bad_request': 1 },
      totals_lag_ms: 0,
      destinations: [],
    });
});

test('metrics are served while the database is gone, and say so', async () => {
  const own = await daemonForTest();
  await own.database.drop();
  await expectSamples({ spanledger_database_up: 0 }, own);
});

test('the manual lists every metric, and the Prometheus rules name none that is missing', async () => {
  const text = await (await fetch(`${daemon.url}/metrics`)).text();
  const served = Array.from(text.matchAll(/^# TYPE spanledger_(\w+)/gm), ([, name]) => name);
  const manual = readFileSync('docs/monitoring.md', 'utf8');
  expect(served.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  const ruled = readFileSync('config/prometheus-rules.yaml', 'utf8').matchAll(/spanledger_(\w+?)(_bucket|_count)?\b/g);
  expect(served).toEqual(expect.arrayContaining(Array.from(ruled, ([, name]) => name)));
});
