import { expect, test } from 'vitest';
import { secretOf, TOKENS } from '../support/access.js';
import { useDaemon } from '../support/daemon.js';
import { clientForTest } from '../support/native.js';
import { closedPort } from '../support/ports.js';

const daemon = useDaemon({ auth: { tokens: TOKENS } });
const token = secretOf('acme', 'ingest');
const connect = () => clientForTest(daemon.grpcAddress, { token, readToken: secretOf('acme', 'viewer') }).client;

test('a delegation comes back whole, and its finished self replaces its running one', async () => {
  const client = connect();
  const trace = await client.createTrace({ userId: 'u1' });
  const given = {
    ...{ traceId: trace.id, sourceAgentId: 'planner', targetAgentId: 'coder', teamId: 't1', teamTaskId: 'k1' },
    ...{ mode: 'async', task: 'é'.repeat(20_000), metadata: { why: 'busy' }, createdAt: new Date(1_780_000_000_123) },
  };
  const id = await client.recordDelegation({ ...given, status: 'running' });
  const list = () => client.listDelegations({ traceId: trace.id });
  expect((await list()).records).toMatchObject([{ status: 'running', result: null, completedAt: null }]);
  const ending = { result: 'Done', iterations: 0, durationMs: 1200, completedAt: new Date(1_780_000_001_323) };
  await client.recordDelegation({ ...given, ...ending, id });
  const unset = { childTraceId: null, spanId: null, error: null };
  expect(await list()).toEqual({
    total: 1,
    records: [{ ...given, ...ending, ...unset, id, userId: 'u1', status: 'completed' }],
  });
});

test("the tool shows one agent's history for one user, newest first, whatever the model asks", async () => {
  const client = connect();
  const record = (sourceAgentId, targetAgentId, task, more?) =>
    client.recordDelegation({ sourceAgentId, targetAgentId, task, userId: 'ann', ...more });
  await Promise.all([
    record('lead', 'writer', 'draft', { result: '😀'.repeat(501) }),
    record('lead', 'editor', 'check', { error: new Error('too long') }),
    record('chief', 'lead', 'publish'),
    record('chief', 'writer', 'not about lead'),
    record('lead', 'writer', "another user's", { userId: 'bob' }),
  ]);
  const tool = client.delegationHistoryTool({ agentId: 'lead', userId: 'ann' });
  const ask = async (input?) => JSON.parse(await tool.execute(input));
  const tasks = async (input) => (await ask(input)).records.map(({ task }) => task);
  expect(await ask()).toMatchObject({
    total: 2,
    records: [{ status: 'failed', error: 'too long' }, { result: `${'😀'.repeat(500)}...` }],
  });
  expect(await tasks('{"direction": "received"}')).toEqual(['publish']);
  expect(await tasks({ agent_id: 'writer', status: null })).toEqual(['draft']);
  expect(await tasks({ status: 'failed' })).toEqual(['check']);
  expect(await tasks({ limit: 1, offset: 1 })).toEqual(['draft']);
  expect(await tasks({ sourceAgentId: 'chief', userId: 'bob' })).toEqual(['check', 'draft']);
  expect(await ask({ status: 'done' })).toEqual({ error: expect.stringContaining('status must be one of') });
  expect(() => client.delegationHistoryTool({ agentId: '' })).toThrow('agentId');
});

test('history that cannot be read is an error for the call, and an answer for the model', async () => {
  await expect(clientForTest(daemon.grpcAddress, { token }).client.listDelegations()).rejects.toThrow(/ingest/);
  const { client } = clientForTest(`127.0.0.1:${await closedPort()}`);
  expect(await client.delegationHistoryTool({ agentId: 'lead' }).execute({})).toContain('ECONNREFUSED');
});
