import { expect, test } from 'vitest';
import { clientAs, TOKENS } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { logsRequest } from '../support/logs.js';
import { maintain } from '../support/maintenance.js';
import { keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { agent, ask } from '../support/search.js';
import { agentRun, call, day, PRICES, sendRuns, usage } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, labels: { customer: ['customer.id'] } });
const EVENT = 'gen_ai.evaluation.result';

async function score(to, body) {
  const response = await to.post('/v1/scores', body);
  const answer = await response.json();
  expect(response.status, JSON.stringify(answer)).toBe(200);
  return answer;
}

const scoresOf = async (id) => (await daemon.trace(id)).scores;
const stored = async ({ database }) => (await database.query('SELECT name FROM scores')).map(({ name }) => name).sort();

const evaluation = (name, value, more = {}) =>
  keyValues({
    'gen_ai.evaluation.name': name,
    'gen_ai.evaluation.score.value': value,
    'gen_ai.evaluation.explanation': 'PLANTED, rude',
    ...more,
  });

test('a score may come before its trace, and the same id replaces it, also on another trace', async () => {
  const [id, other] = [newTraceId(), newTraceId()];
  const answer = await score(daemon, [
    { trace_id: id, name: 'quality', value: 0.25, id: 'vote-1', label: null },
    { trace_id: id.toUpperCase(), span_id: spanId('step0'), name: 'tone', label: 'polite', comment: 'PLANTED' },
  ]);
  expect(answer).toEqual({ stored: 2, ids: ['vote-1', expect.any(String)] });
  await sendRuns(daemon, { id }, { id: other });
  const tone = { name: 'tone', value: null, label: 'polite', span_id: spanId('step0') };
  expect(await scoresOf(id)).toEqual([{ name: 'quality', value: 0.25, label: null, span_id: null }, tone]);

  await score(daemon, { trace_id: id, name: 'quality', value: 0, id: 'vote-1' });
  expect(await scoresOf(id)).toMatchObject([{ value: 0 }, tone]);
  await score(daemon, { trace_id: other, name: 'quality', value: 1, id: 'vote-1' });
  expect([await scoresOf(id), await scoresOf(other)]).toMatchObject([[tone], [{ value: 1 }]]);
});

test.each([
  [{ name: 'a', value: 1 }, 'trace_id'],
  [{ trace_id: 't', name: '', value: 1 }, 'name'],
  [{ trace_id: 't', name: 'refused', value: 'high' }, 'value'],
  [{ trace_id: 't', name: 'refused', value: 1e300 }, 'value'],
  [{ trace_id: 't', name: 'refused' }, 'a value, a label or both'],
  [{ trace_id: 't', name: 'refused', valu: 1 }, 'valu'],
  [[{ trace_id: 't', name: 'refused', value: 1 }, 7], 'Score 2'],
])('%j is refused whole, and the answer names %s', async (body, fault) => {
  const response = await daemon.post('/v1/scores', body);
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(fault)]);
  expect(await stored(daemon)).not.toContain('refused');
});

test('evaluation events and annotations become scores, once, and their explanations are not kept', async () => {
  const [id, at] = [newTraceId(), Date.now()];
  const events = [{ name: EVENT, timeUnixNano: nanos(at), attributes: evaluation('in event', 0.5) }];
  const annotated = {
    'evaluations.0.evaluation.name': 'linked',
    'evaluations.0.evaluation.score': -1,
    'evaluations.0.evaluation.explanation': 'PLANTED',
  };
  const spans = request([
    span(id, { at }),
    span(id, { id: 'call', parent: 'root', at, attributes: call('small', { 'gen_ai.response.id': id }), events }),
    span(newTraceId(), { attributes: annotated, links: [{ traceId: id, spanId: spanId('root') }] }),
  ]);
  const record = (fields, ...facts) => ({ timeUnixNano: nanos(at), attributes: evaluation(...facts), ...fields });
  const logs = logsRequest('app', [
    record({ eventName: EVENT, traceId: id, spanId: spanId('root') }, 'in log', 4, {
      'gen_ai.evaluation.score.label': 'good',
    }),
    record({}, 'of response', '0.75', { 'event.name': EVENT, 'gen_ai.response.id': id }),
  ]);
  for (let times = 0; times < 2; times++) {
    expect(await (await daemon.post('/v1/logs', logs)).json()).toEqual({});
    await daemon.export(spans);
  }
  await expect
    .poll(() => scoresOf(id))
    .toEqual([
      { name: 'in event', value: 0.5, label: null, span_id: spanId('call') },
      { name: 'in log', value: 4, label: 'good', span_id: spanId('root') },
      { name: 'linked', value: -1, label: null, span_id: spanId('root') },
      { name: 'of response', value: 0.75, label: null, span_id: spanId('call') },
    ]);
  expect(await everythingKept(daemon)).not.toContain('PLANTED');
});

test('an evaluation that judges nothing is refused, with the reason', async () => {
  const logs = logsRequest('app', [{ eventName: EVENT, attributes: evaluation('lost', 1) }]);
  const { partialSuccess } = await (await daemon.post('/v1/logs', logs)).json();
  expect(partialSuccess.errorMessage).toContain('gen_ai.response.id');
});

test('a label keeps neither a secret nor prose', async () => {
  const id = newTraceId();
  await sendRuns(daemon, { id });
  const prose = 'The customer said that she had been waiting for three weeks, and the answer ignored all of it.';
  const labels = [`sk-ant-api03-${'Ab1'.repeat(20)}`, prose];
  await score(
    daemon,
    labels.map((label, index) => ({ trace_id: id, name: `n${index}`, label })),
  );
  expect(JSON.stringify(await scoresOf(id))).not.toMatch(/Ab1Ab1|three weeks/);
});

test('traces and spans are found by their scores, and a breakdown shows their mean beside the cost', async () => {
  const at = Date.parse('2026-05-01T10:00:00Z');
  const [a, b, c, d] = Array.from({ length: 4 }, newTraceId);
  await sendRuns(
    daemon,
    { id: a, at, user: 'ada', steps: [call('small'), call('small')] },
    { id: b, at, user: 'ada', steps: [call('small')] },
    { id: c, at, steps: [call('large')] },
    { at, steps: [call('unscored')] },
  );
  await daemon.export(
    request([
      ...agentRun({
        id: d,
        at,
        steps: [call('small', { 'customer.id': 'globex' }), agent('junior', { 'customer.id': 'acme' })],
      }),
      span(d, { id: 'deep', parent: 'step1', at, attributes: call('large') }),
    ]),
  );
  await score(daemon, [
    { trace_id: a, name: 'good', value: 0.1 },
    { trace_id: b, name: 'good', value: 0.2, label: 'poor' },
    { trace_id: b, name: 'other', value: 100 },
    { trace_id: c, name: 'good', value: 1, span_id: spanId('root') },
    { trace_id: d, name: 'good', value: 0.6, span_id: spanId('step0') },
    { trace_id: d, name: 'good', value: 0.8, span_id: spanId('step1') },
  ]);
  const period = day('2026-05-01');
  const ids = async (filter) => (await ask(daemon, '/v1/traces', filter)).traces.map(({ id }) => id).sort();
  expect(await ids({ 'score.good.max': 0.2 })).toEqual([a, b].sort());
  expect(await ids({ 'score.good.min': 0.7, 'score.good.max': 0.9 })).toEqual([d]);
  expect(await ids({ 'score.good.min': 0.65, 'score.good.max': 0.75 })).toEqual([]);
  expect(await ids({ 'score.good.label': 'poor', 'score.other.min': 100 })).toEqual([b]);
  const { spans } = await ask(daemon, '/v1/spans', { trace_id: d, 'score.good.max': 0.6 });
  expect(spans.map(({ name }) => name)).toEqual(['step0']);
  expect((await ask(daemon, '/v1/values', { ...period, dimension: 'score' })).values).toEqual(['good', 'other']);

  async function means(group_by, filter) {
    const { rows } = await usage(daemon, 'breakdown', { ...period, group_by, score: 'good', ...filter });
    return rows.map((row) => [Object.values(row.keys).join(), row.total_cost, row.score_count, row.score_mean]);
  }
  expect(await means('model')).toEqual([
    ['large', 0.06, 2, 0.9], // 1 and 0.8
    ['small', 0.012, 3, 0.3], // 0.1, 0.2 and 0.6
    ['unscored', 0, 0, null],
  ]);
  expect(await means('agent')).toEqual([
    ['helper', 0.042, 4, 0.475],
    ['junior', 0.03, 1, 0.8],
  ]);
  expect(await means('model', { user_id: 'ada' })).toEqual([['small', 0.009, 2, 0.15]]);
  expect(await means('day,model', { 'label.customer': 'acme' })).toEqual([['2026-05-01,large', 0.03, 1, 0.8]]);
  const csv = await fetch(`${daemon.url}/v1/usage/breakdown?score=good&format=csv&${new URLSearchParams(period)}`);
  expect(await csv.text()).toMatch(/,score_mean,score_count\r\nopenai,.*,0\.54,5\r\n$/);
});

test('scores go with an erased user, trace or part of a trace, and scrub takes secrets out of them', async () => {
  const own = await daemonForTest();
  const [ada, shared, absent, bob] = Array.from({ length: 4 }, newTraceId);
  await sendRuns(own, { id: ada, user: 'ada' }, { id: bob, user: 'bob' });
  await sendRuns(own, { id: shared, user: 'bob', steps: [call('small', { 'user.id': 'ada' })] });
  const targets = { ada, absent, 'ticket-4711': bob, whole: shared };
  await score(
    own,
    Object.entries(targets).map(([name, trace_id]) => ({ trace_id, name, value: 1 })),
  );
  await score(own, { trace_id: shared, span_id: spanId('step0'), name: 'part', value: 1 });
  await maintain(own, 'erase', { user: 'ada' });
  await maintain(own, 'erase', { trace: absent });
  await own.stop();
  const strict = await daemonForTest({ redaction: { patterns: ['ticket-\\d+'] } }, own.database);
  expect(await maintain(strict, 'scrub')).toMatchObject({ scores: 1 });
  expect(await stored(own)).toEqual(['[REDACTED]', 'whole']);
  await strict.stop();
});

test('retention takes the scores of old traces, and those whose trace never came', async () => {
  const own = await daemonForTest({ retention: { days: 2 } });
  const targets = { old: newTraceId(), young: newTraceId(), stale: newTraceId(), waiting: newTraceId() };
  await score(
    own,
    Object.entries(targets).map(([name, trace_id]) => ({ trace_id, name, value: 1 })),
  );
  await sendRuns(own, { id: targets.old, at: Date.now() - 5 * 86_400_000 }, { id: targets.young });
  await own.database.query(`UPDATE scores SET received_at = '2020-01-01' WHERE name IN ('stale', 'young')`);
  await expect.poll(() => stored(own), { timeout: 20_000 }).toEqual(['waiting', 'young']);
  expect((await ask(own, '/v1/spans')).spans.map(({ trace_id }) => trace_id)).toEqual([targets.young, targets.young]);
});

test("one organisation's scores, sessions, spans, values and latency are not another's", async () => {
  const own = await daemonForTest({ auth: { tokens: TOKENS } });
  const id = newTraceId();
  for (const [org, value] of Object.entries({ acme: 1, globex: 0 })) {
    const attributes = call(`${org}-model`, { 'session.id': 'same', 'user.id': org, 'gen_ai.agent.id': 'same' });
    await clientAs(own, org, 'ingest').export(request([span(id, { attributes })], { resource: { owner: org } }));
    await score(clientAs(own, org, 'ingest'), { trace_id: id, id: 'same', name: 'good', value });
  }
  expect((await clientAs(own, 'acme', 'viewer').post('/v1/scores', {})).status).toBe(403);
  for (const [org, value] of Object.entries({ acme: 1, globex: 0 })) {
    const get = (path, parameters) => ask(clientAs(own, org, 'viewer'), `/v1/${path}`, parameters);
    const session = { user_id: org, trace_count: 1 };
    expect(await get('sessions/same')).toMatchObject({ session, traces: [{ scores: [{ value }] }] });
    expect(await get('sessions')).toMatchObject({ sessions: [session] });
    expect(await get('spans')).toMatchObject({ spans: [{ model: `${org}-model` }] });
    expect(await get('traces', { 'score.good.min': 1 })).toMatchObject({ total: value });
    expect(await get('traces', { 'attr.owner': 'acme' })).toMatchObject({ total: value });
    expect(await get('values', { dimension: 'model' })).toMatchObject({ values: [`${org}-model`] });
    expect(await get('usage/latency')).toMatchObject({ rows: [{ key: `${org}-model`, count: 1 }] });
    const { rows } = await get('usage/breakdown', { period: '24h', group_by: 'agent', score: 'good' });
    expect(rows).toMatchObject([{ score_mean: value, score_count: 1 }]);
  }
});
