import { expect, test } from 'vitest';
import { reloadWith } from '../support/access.js';
import { runCli } from '../support/cli.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { agent, costByKey, handover, LABELLED, LABELS } from '../support/labelled-runs.js';
import { logsRequest, recordsOf, tracesOfSession } from '../support/logs.js';
import { maintain } from '../support/maintenance.js';
import { chat, keyValues, newTraceId, request, span } from '../support/otlp.js';
import { call, day, PRICES, rolledUp, TOOL, usage } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, labels: { ...LABELS, plan: ['input.value.plan'], key: ['api_key', 'note'] } });

async function spansOf(id, from = daemon) {
  await from.settled();
  const { spans } = (await from.get(`/v1/traces/${id}`)).body;
  return Object.fromEntries(spans.map(({ name, labels }) => [name, labels]));
}
const costBy = async (group_by, period, from = daemon) =>
  costByKey(await usage(from, 'breakdown', { ...period, group_by }));

test.each([
  ['an attribute', { 'customer.id': 42 }, { customer: '42' }],
  ['the better of two keys', { 'metadata.tenant': 'b', 'customer.id': 'a' }, { customer: 'a' }],
  ['JSON metadata', { metadata: '{"tenant": "acme", "feature": true}' }, { customer: 'acme', feature: 'true' }],
  ['a 64-bit id in JSON', { metadata: '{"tenant": 1234567890123456789}' }, { customer: '1234567890123456789' }],
  ["JSON with Python's NaN", { metadata: '{"tenant": "acme", "top_p": NaN}' }, { customer: 'acme' }],
  ['nested JSON', { metadata: '{"customer": {"id": "acme"}}' }, { customer: 'acme' }],
  ["a framework's metadata", { 'langsmith.metadata.tenant': 'acme' }, { customer: 'acme' }],
  ['content that is then withheld', { 'input.value': '{"plan": "pro", "question": "Why?"}' }, { plan: 'pro' }],
  ["a secret's key", { api_key: 'hunter2' }, { key: '[REDACTED]' }],
  ["a secret's form", { note: `sk-ant-api03-${'a1B2'.repeat(12)}` }, { key: '[REDACTED]' }],
  ['nothing that is no plain value', { metadata: '{"tenant": {"id": 1}}', feature: '' }, {}],
])('a label is read from %s', async (_name, attributes, labels) => {
  const id = newTraceId();
  await daemon.export(request([span(id, { attributes })]));
  expect((await daemon.trace(id)).labels).toEqual(labels);
});

test.each([
  ['whole', '2025-02-03', [[0, 1, 2, 3]]],
  ['from the leaves', '2025-02-04', [[3], [2], [1], [0]]],
  ['from the root', '2025-02-05', [[0], [1], [3], [2]]],
])(
  'labels come from the nearest span above, then the resource, then the trace: sent %s',
  async (_name, date, order) => {
    const id = newTraceId();
    const at = `${date}T10:00Z`;
    const sent = [
      [span(id, { at, attributes: agent('triage', { 'customer.id': 'acme' }) }), { 'deployment.environment': 'prod' }],
      [span(id, { id: 'step', parent: 'root', at, attributes: { feature: 'refunds', 'customer.id': 'inner' } }), {}],
      [
        span(id, { id: 'deep', parent: 'step', at, attributes: call('large') }),
        { feature: 'other', 'deployment.environment': 'edge' },
      ],
      [span(id, { id: 'call', parent: 'root', at, attributes: call('small') }), { 'customer.id': 'process' }],
    ];
    for (const places of order) {
      await daemon.export({
        resourceSpans: places.flatMap((place) => request([sent[place][0]], { resource: sent[place][1] }).resourceSpans),
      });
      await daemon.settled();
    }
    const ofTrace = { customer: 'acme', env: 'prod', feature: 'refunds' };
    const ofDeep = { customer: 'inner', env: 'edge', feature: 'refunds' };
    expect((await daemon.trace(id)).labels).toEqual(ofTrace);
    expect(await spansOf(id)).toEqual({
      root: ofTrace,
      step: { ...ofTrace, customer: 'inner' },
      deep: ofDeep,
      call: ofTrace,
    });
    expect(await costBy('label.customer,label.env', day(date))).toEqual({ 'inner, edge': 0.03, 'acme, prod': 0.003 });
    const sql =
      'SELECT name, total_cost::float8, labels, units, agent_id FROM usage_calls WHERE trace_id = $1 ORDER BY 1';
    expect(await daemon.database.query(sql, [id])).toEqual([
      { name: 'call', total_cost: 0.003, labels: ofTrace, units: {}, agent_id: 'triage' },
      { name: 'deep', total_cost: 0.03, labels: ofDeep, units: {}, agent_id: 'triage' },
    ]);
  },
);

test.each([
  ['says nothing', '2025-03-03', {}, {}, 'billing'],
  ['names its own', '2025-03-04', { 'gen_ai.agent.name': 'audit' }, {}, 'audit'],
  ["repeats the run's", '2025-03-05', { 'gen_ai.agent.name': 'triage' }, {}, 'billing'],
  ["has only its process's", '2025-03-06', {}, { 'agent.name': 'app' }, 'billing'],
])('a call beneath a sub-agent that %s', async (_name, date, more, resource, owner) => {
  const id = newTraceId();
  const at = `${date}T10:00Z`;
  const [root, small, billing] = handover({ id, at });
  const steps = [call('large', more), { ...TOOL, ...more }].map((attributes, index) =>
    span(id, { id: `s${index}`, parent: 'billing', at, attributes }),
  );
  for (const spans of [steps, [billing], [root, small]]) await daemon.export(request(spans, { resource }));
  await daemon.settled();
  expect((await usage(daemon, 'breakdown', { ...day(date), group_by: 'agent' })).rows).toMatchObject([
    { key: owner, total_cost: 0.03, tool_call_count: 1, request_count: 0 },
    { key: 'triage', total_cost: 0.003, tool_call_count: 0, request_count: 1 },
  ]);
  expect(await costBy('entry_agent', day(date))).toEqual({ triage: 0.033 });
});

test('the terminal breaks down by labels, and says why the cost changed', async () => {
  const runs = [
    handover({ at: '2025-04-01T10:00Z', customer: 'acme' }).slice(0, 2),
    handover({ at: '2025-04-02T10:00Z', customer: 'acme' }),
  ];
  await daemon.export(request(runs.flat()));
  const shown = (...args) =>
    runCli(['usage', '--url', daemon.url, '--from', '2025-04-02', '--to', '2025-04-03', ...args]);
  const [table, why, focus] = await Promise.all([
    shown('--by', 'label.customer,model'),
    shown('--why', '--label', 'customer=acme'),
    shown('--focus'),
  ]);
  expect(table.stdout).toMatch(/CUSTOMER +MODEL .*\nacme +large .* \$0\.0300/);
  expect(why.stdout).toMatch(
    /\$0\.03 more than the \$0\.003 .*More calls +\+\$0\.003.*A dearer mix of models +\+\$0\.027.*agent +billing +\+\$0\.03/s,
  );
  expect(focus.stdout.split('\r\n')).toHaveLength(4);
});

test('backfill applies a new label, and sums by label follow a reprice and outlive their traces', async () => {
  const own = await daemonForTest({ ...PRICES, labels: { plan: ['input.value.plan'] } });
  const [id, at] = [newTraceId(), Date.now() - 3 * 86_400_000];
  const period = { period: '7d' };
  const plan = span(id, { id: 'plan', parent: 'root', at, attributes: { 'input.value': '{"plan": "pro"}' } });
  await own.export(
    request([...handover({ id, at, customer: 'acme' }), plan], { resource: { 'deployment.environment': 'prod' } }),
  );
  const labels = { ...LABELS, plan: ['input.value.plan'] };
  await reloadWith(own, { ...PRICES, labels });
  expect(await costBy('label.customer', period, own)).toEqual({ null: 0.033 });
  await maintain(own, 'backfill');
  expect((await spansOf(id, own)).large).toEqual({ customer: 'acme', env: 'prod', feature: 'refunds', plan: 'pro' });
  expect(await costBy('label.customer', period, own)).toEqual({ acme: 0.033 });

  const pricing = { models: { ...PRICES.pricing.models, large: { input_per_million: 40, output_per_million: 200 } } };
  await reloadWith(own, { pricing, labels });
  await maintain(own, 'reprice');
  const expected = { 'acme, billing': 0.06, 'acme, triage': 0.003 };
  expect(await costBy('label.customer,agent', period, own)).toEqual(expected);

  await own.stop();
  const later = await daemonForTest({ pricing, retention: { days: 1 } }, own.database);
  await expect.poll(async () => (await later.get(`/v1/traces/${id}`)).status).toBe(404);
  await maintain(later, 'backfill');
  expect(await costBy('label.customer,agent', period, later)).toEqual(expected);
  expect(await costBy('label.customer', period, later)).toEqual({ acme: 0.063 });
  await later.stop();
});

test('erasing a user takes their id out of labels, scrubbing takes out what is hidden since, and the spend stays', async () => {
  const settings = { ...PRICES, labels: { ...LABELLED.labels, person: ['user.id'] } };
  const own = await daemonForTest(settings);
  const [stored, expired] = [newTraceId(), newTraceId()];
  const at = '2025-05-05T10:00Z';
  const run = (id, user, customer) => handover({ id, at, user, customer });
  const others = [newTraceId(), newTraceId()];
  await own.export(
    request([
      ...run(stored, 'ann', 'x@example.com'),
      ...run(expired, 'ann', 'acme'),
      ...others.flatMap((id) => run(id, 'bob', 'x@example.com')),
    ]),
  );
  for (const [table, column] of [
    ['spans', 'trace_id'],
    ['traces', 'id'],
  ]) {
    await own.database.query(`DELETE FROM ${table} WHERE ${column} = ANY($1)`, [[expired, others[0]]]);
  }
  const mentions = async (text) => {
    await rolledUp(own);
    await expect.poll(() => own.database.query('SELECT FROM latency_journal')).toEqual([]);
    const tables = [
      'spans',
      'traces',
      'erased_traces',
      'usage_sums',
      'usage_label_days',
      'usage_user_hours',
      'latency_sums',
    ];
    const counts = await Promise.all(
      tables.map((table) => own.database.query(`SELECT FROM ${table} t WHERE strpos(t::text, $1) > 0`, [text])),
    );
    return tables.filter((_, index) => counts[index].length > 0);
  };
  await maintain(own, 'erase', { user: 'ann' });
  expect(await mentions('"ann')).toEqual([]);
  expect(await costBy('label.person', day('2025-05-05'), own)).toEqual({ bob: 0.066, null: 0.066 });

  await reloadWith(own, { ...settings, redaction: { emails: true } });
  await maintain(own, 'scrub');
  expect(await mentions('x@example.com')).toEqual([]);
  const { current } = await usage(own, 'summary', { ...day('2025-05-05'), 'label.customer': 'x@example.com' });
  expect(current.cost).toBe(0.099);
});

test('scrub takes a label out of budgets and their alerts, also once the sums have lost it', async () => {
  const budgets = [{ by: 'label.customer', limit_usd: 0.001, window_minutes: 60 }];
  const settings = { labels: LABELS, alerts: { interval_ms: 100, budgets } };
  const own = await daemonForTest(settings);
  await own.export(request([span(newTraceId(), { attributes: chat({ 'customer.id': 'x@example.com' }) })]));
  await expect.poll(() => own.database.query('SELECT FROM alerts')).toHaveLength(1);
  await expect
    .poll(() => own.database.query("SELECT FROM signal_counts WHERE signal = 'spend_by_label'"))
    .toHaveLength(1);
  await reloadWith(own, { ...settings, redaction: { emails: true } });
  await maintain(own, 'scrub', { from: '2020-01-01T00:00:00Z' });
  await rolledUp(own);
  await maintain(own, 'scrub');
  expect(await everythingKept({ ...own, logs: [] })).not.toContain('x@example.com');
});

test("Claude Code's user is the person on any machine, and its resource gives labels, by logs and by spans", async () => {
  const person = { 'user.email': 'ada@example.com', 'user.account_uuid': 'account' };
  const resource = { 'service.name': 'claude-code', feature: 'platform' };
  const asked = {
    ...person,
    'user.id': 'laptop',
    'prompt.id': 'p',
    model: 'small',
    input_tokens: 1000,
    output_tokens: 100,
  };
  const logs = logsRequest('claude-code', recordsOf('claude-code', 'by-logs', [[0, 'api_request', asked]]));
  logs.resourceLogs[0].resource.attributes = keyValues(resource);
  await daemon.post('/v1/logs', logs);
  const attributes = { ...asked, 'user.id': 'desktop', 'session.id': 'by-spans' };
  await daemon.export(request([span(newTraceId(), { name: 'claude_code.llm_request', attributes })], { resource }));
  for (const session of ['by-logs', 'by-spans']) {
    expect(await tracesOfSession(daemon, session)).toMatchObject([
      { user_id: 'ada@example.com', labels: { feature: 'platform' }, total_cost: 0.003 },
    ]);
  }
});
