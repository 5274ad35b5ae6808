import { expect, test } from 'vitest';
import { clientAs, reloadWith, TOKENS } from '../support/access.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { agentSpan, cantrip, hookFolder, minutesAgo, sendEvents, times, toolSpan } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const quick = (alerts = {}) => ({ alerts: { interval_ms: 50, ...alerts } });
const alertsOf = async (daemon, name) => (await daemon.get(`/v1/alerts?name=${name}`)).body.alerts;
const expectAlerts = (daemon, name, alerts) => expect.poll(() => alertsOf(daemon, name)).toMatchObject(alerts);
const tools = (name, count, failures, at = Date.now()) =>
  times(count, (index) => toolSpan(name, { failed: index < failures, at }));
const call = (attributes, at = Date.now()) => span(newTraceId(), { attributes: chat(attributes), at });

test('a tool that fails more than 5% of at least 20 recent calls fires, and resolves when it recovers', async () => {
  const daemon = await daemonForTest(quick());
  const calm = [...tools('edge', 20, 1), ...tools('rare', 19, 19), ...tools('past', 30, 30, minutesAgo(7))];
  await daemon.export(request([...calm, ...tools('flaky', 20, 2)]));
  await expectAlerts(daemon, 'tool_error_rate', [
    {
      state: 'firing',
      labels: { source: 'otlp', tool: 'flaky' },
      summary: '10% of 20 calls of the tool flaky failed in the last 5 minutes.',
      value: 0.1,
      threshold: 0.05,
      resolved_at: null,
    },
  ]);
  await daemon.export(request(tools('flaky', 20, 0)));
  await expectAlerts(daemon, 'tool_error_rate', [{ state: 'resolved', resolved_at: expect.any(String) }]);
  expect((await daemon.get('/v1/alerts?state=firing')).body.alerts).toEqual([]);

  const [first] = await alertsOf(daemon, 'tool_error_rate');
  await daemon.export(request(tools('flaky', 10, 10)));
  await expectAlerts(daemon, 'tool_error_rate', [{ id: first.id, state: 'firing', value: 0.24 }, first]); // 12 of 50
});

test('slow agent spans fire the turn alert, and turns of exactly 60 s resolve it', async () => {
  const daemon = await daemonForTest(quick());
  const turns = (count, ms) => times(count, () => agentSpan('a', { at: Date.now() - ms, ms }));
  await daemon.export(request([...turns(18, 500), ...turns(2, 60_001)]));
  await expectAlerts(daemon, 'turn_latency', [{ state: 'firing', labels: { source: 'otlp' }, value: 61_000 }]);
  await daemon.export(request(turns(20, 60_000)));
  await expectAlerts(daemon, 'turn_latency', [{ state: 'resolved' }]);
});

const SECOND = 1e9;
const many = (count, ...event) => times(count, () => cantrip(...event));

test.each([
  {
    name: 'tool_error_rate',
    bad: () => many(20, 'gate.stop', { gate_name: 'read', is_error: true, duration: 1 }),
    good: () => many(380, 'gate.stop', { gate_name: 'read', is_error: false, duration: 1 }),
    fired: { labels: { source: 'cantrip', tool: 'read' }, value: 1 },
  },
  {
    name: 'truncation_rate',
    bad: () => [
      ...many(3, 'entity.stop', { reason: 'truncated' }, minutesAgo(50)),
      ...many(17, 'entity.stop', { reason: 'done' }),
    ],
    good: () => many(10, 'entity.stop', { reason: 'done' }),
    fired: { labels: { source: 'cantrip' }, value: 0.15, threshold: 0.1 },
  },
  {
    name: 'evaluation_latency',
    bad: () => [
      ...many(20, 'code.eval', { duration: 31 * SECOND }),
      ...many(20, 'bash.eval', { duration: 900 * SECOND }),
    ],
    good: () => many(380, 'code.eval', { duration: SECOND }),
    fired: { value: 31_000, threshold: 30_000 },
  },
  {
    name: 'ward_increase',
    bad: () => [...many(4, 'ward.truncate', { ward: 'seldom' }), ...many(6, 'ward.truncate', { ward: 'max_turns' })],
    // 24 in the hour before are 2 in five minutes, and 6 is no more than three times that.
    good: () => many(24, 'ward.truncate', { ward: 'max_turns' }, minutesAgo(30)),
    fired: { labels: { source: 'cantrip', ward: 'max_turns' }, value: 6 },
  },
])('$name fires and resolves on Cantrip events', async ({ name, bad, good, fired }) => {
  const daemon = await daemonForTest(quick());
  await sendEvents(daemon, bad());
  await expectAlerts(daemon, name, [{ state: 'firing', ...fired }]);
  await sendEvents(daemon, good());
  await expectAlerts(daemon, name, [{ state: 'resolved' }]);
});

test('secrets in three different minutes fire, one burst does not, and a reloaded window resolves it', async () => {
  const daemon = await daemonForTest(quick());
  const leak = (at) => span(newTraceId(), { at, attributes: { note: `sk-ant-${'a1B2'.repeat(10)}` } });
  await sendEvents(daemon, [cantrip('redact.hit', { count: 500 })]);
  await daemon.export(request([0, 4, 8].map((minutes) => leak(minutesAgo(minutes)))));
  await expectAlerts(daemon, 'redaction_hits', [{ state: 'firing', labels: { source: 'otlp' }, value: 3 }]);
  await reloadWith(daemon, quick({ redaction_hits: { window_minutes: 6 } }));
  await expectAlerts(daemon, 'redaction_hits', [{ state: 'resolved' }]);
});

test('a call to an unpriced model fires until it is priced', async () => {
  const daemon = await daemonForTest(quick());
  await daemon.export(request([call(), call({ 'gen_ai.request.model': 'own-7b' })]));
  await expectAlerts(daemon, 'unpriced_model', [{ state: 'firing', labels: { model: 'own-7b' } }]);
  await reloadWith(daemon, {
    ...quick(),
    pricing: { models: { 'own-7b': { input_per_million: 1, output_per_million: 2 } } },
  });
  await (await daemon.post('/v1/maintenance/reprice', {})).text();
  await expectAlerts(daemon, 'unpriced_model', [{ state: 'resolved' }]);
});

test.each([
  ['agent', 'gen_ai.agent.id', 'writer', 'reader', 10],
  ['user', 'user.id', 'ann', 'bob', 90],
  ['model', 'gen_ai.request.model', 'gpt-4o', 'gpt-4o-mini', 3 * 1440],
])('a budget by %s counts its window alone, and resolves when it is raised', async (by, key, big, small, minutes) => {
  const budget = (limit_usd) => quick({ budgets: [{ name: 'cap', by, limit_usd, window_minutes: minutes }] });
  const daemon = await daemonForTest(budget(0.007));
  const before = minutesAgo(minutes + (minutes > 1440 ? 17 : 2));
  const moments = [before, minutesAgo(minutes - 2), minutesAgo(1), Date.now()];
  await daemon.export(request([...moments.map((at) => call({ [key]: big }, at)), call({ [key]: small })]));
  // Three calls of $0.0035.
  await expectAlerts(daemon, 'budget', [{ state: 'firing', labels: { budget: 'cap', [by]: big }, value: 0.0105 }]);
  await reloadWith(daemon, budget(0.0105));
  await expectAlerts(daemon, 'budget', [{ state: 'resolved' }]);
});

test('with two daemons the data of both counts, and hooks hear alert:fired and alert:resolved once each', async () => {
  const folder = hookFolder();
  const database = await databaseForTest();
  const settings = { ...quick(), hooks: [{ events: 'alert:*', log: folder.path('log') }] };
  const daemons = [await daemonForTest(settings, database), await daemonForTest(settings, database)];
  for (const daemon of daemons) await daemon.export(request(tools('flaky', 10, 1)));
  await expectAlerts(daemons[0], 'tool_error_rate', [{ state: 'firing' }]);
  await daemons[1].export(request(tools('flaky', 5, 0)));
  await expectAlerts(daemons[0], 'tool_error_rate', [{ state: 'firing', value: 0.08 }]);
  await daemons[1].export(request(tools('flaky', 20, 0)));
  await expectAlerts(daemons[0], 'tool_error_rate', [{ state: 'resolved' }]);
  await Promise.all(daemons.map((daemon) => daemon.stop()));
  expect(folder.lines('log')).toMatchObject([
    {
      event: 'alert:fired',
      org: 'default',
      data: { name: 'tool_error_rate', state: 'firing', labels: { tool: 'flaky' } },
    },
    { event: 'alert:resolved', data: { name: 'tool_error_rate', state: 'resolved' } },
  ]);
});

test('what a daemon took in just before it stopped counts after the restart, and a repeated batch counts once', async () => {
  const database = await databaseForTest();
  const first = await daemonForTest({}, database);
  const batch = request(tools('flaky', 20, 20));
  await first.export(batch);
  await first.export(batch);
  await first.stop();
  const second = await daemonForTest(quick(), database);
  await expectAlerts(second, 'tool_error_rate', [{ summary: expect.stringContaining('100% of 20 calls') }]);
});

test("an organisation's budget and alerts are its own", async () => {
  const daemon = await daemonForTest({
    ...quick({ budgets: [{ by: 'org', limit_usd: 0.005 }] }),
    auth: { tokens: TOKENS },
  });
  const [acme, globex] = ['acme', 'globex'].map((org) => clientAs(daemon, org, 'admin'));
  await globex.export(request([call()]));
  await acme.export(request([call(), call()]));
  await expectAlerts(acme, 'budget', [{ state: 'firing', labels: { org: 'acme' }, value: 0.007 }]);
  expect((await globex.get('/v1/alerts')).body).toEqual({ alerts: [] });
});
