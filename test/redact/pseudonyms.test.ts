import { expect, test } from 'vitest';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { nativeStub } from '../support/native.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { derived, playBack, postEvents } from '../support/runs.js';

const EMAILS = { redaction: { emails: true } };
const PSEUDONYM = /^anon-[0-9a-f]{20}$/;

async function userOf(daemon, attributes, resource?) {
  const id = newTraceId();
  await daemon.export(request([span(id, { attributes: chat(attributes) })], { resource }));
  return (await daemon.trace(id)).user_id;
}

test('each address has one pseudonym on every daemon of a database, and another elsewhere', async () => {
  const database = await databaseForTest();
  const [one, two, stranger] = [
    await daemonForTest(EMAILS, database),
    await daemonForTest(EMAILS, database),
    await daemonForTest(EMAILS),
  ];
  const kim = await userOf(one, { 'user.id': 'kim@example.com' });
  expect(kim).toMatch(PSEUDONYM);
  expect(await userOf(two, {}, { 'user.id': 'Kim@Example.com' })).toBe(kim);
  expect(await userOf(one, { 'user.id': 'lee@example.com' })).not.toBe(kim);
  expect(await userOf(stranger, { 'user.id': 'kim@example.com' })).not.toBe(kim);
  expect(await userOf(one, { 'user.id': 'u-7' })).toBe('u-7');
});

test('filters and budgets take the address, whichever endpoint the user came through', async () => {
  const user_id = 'kim@example.com';
  const budgets = [{ by: 'user', only: user_id, limit_usd: 0.001, window_minutes: 60 }];
  const daemon = await daemonForTest({ ...EMAILS, alerts: { interval_ms: 100, budgets } });
  const kim = await userOf(daemon, { 'user.id': user_id, 'session.id': `chat:${user_id}` });
  await userOf(daemon, { 'user.id': 'lee@example.com', 'session.id': 'chat:lee@example.com' });
  const native = nativeStub(daemon);
  await native.CreateTrace({ trace_id: newTraceId(), name: 'native', user_id });
  await native.RecordDelegation({ delegation: { source_agent_id: 'a', target_agent_id: 'b', user_id } });
  await postEvents(daemon, arkloopRun('r1', [['run.started', { user_id }]]));
  await derived(daemon);

  const get = async (path) => (await daemon.get(path)).body;
  expect((await get(`/v1/traces?user_id=${user_id}`)).traces.map((trace) => trace.user_id)).toEqual([kim, kim, kim]);
  expect((await get(`/v1/traces?session_key=chat:${user_id}`)).total).toBe(1);
  expect((await get(`/v1/usage/summary?period=24h&user_id=${user_id}`)).current.cost).toBe(0.0035);
  expect((await get(`/v1/delegations?user_id=${user_id}`)).total).toBe(1);
  expect((await native.ListDelegations({ user_id })).records).toHaveLength(1);
  await expect.poll(async () => (await get('/v1/alerts')).alerts.map(({ labels }) => labels.user)).toEqual([kim]);
  expect(await everythingKept(daemon)).not.toContain('example.com');
});

test('redaction.keys hides the ids of runs, which stay apart, keep their family and are found by their own id', async () => {
  const daemon = await daemonForTest({ redaction: { keys: ['run_id', 'turn_id'] } });
  const child = arkloopRun('hidden-child', [
    ['run.started', { parent_run_id: 'hidden-parent' }, { turn_id: 'hidden-turn' }],
  ]);
  await postEvents(
    daemon,
    [...arkloopSample('hidden-parent'), ...child].map((event, index) => ({ ...event, event_id: `e${index}` })),
  );
  await derived(daemon);

  const { traces } = (await daemon.get('/v1/traces')).body;
  const parent = traces.find((trace) => trace.llm_call_count === 2);
  expect(traces.map((trace) => trace.parent_trace_id).sort()).toEqual([parent.id, null]);
  expect(parent.run_id).toMatch(PSEUDONYM);
  expect((await daemon.get('/v1/runs?run_id=hidden-parent')).body.runs).toMatchObject([{ run_id: parent.run_id }]);
  expect(await playBack(daemon, 'hidden-child')).toHaveLength(1);
  expect(await everythingKept({ ...daemon, logs: [] })).not.toContain('hidden-');
});

test('redaction.keys hides the ids in a delegation', async () => {
  const daemon = await daemonForTest({ redaction: { keys: ['agent_id', 'team_id', 'task_id'] } });
  const native = nativeStub(daemon);
  await native.RecordDelegation({
    delegation: {
      source_agent_id: 'hidden-a',
      target_agent_id: 'hidden-b',
      team_id: 'hidden-c',
      team_task_id: 'hidden-d',
    },
  });
  await native.ReportAgentCounts({ agent_id: 'hidden-a', memory_docs: 1 });
  expect((await daemon.get('/v1/delegations')).body.total).toBe(1);
  expect(await everythingKept(daemon)).not.toContain('hidden-');
});
