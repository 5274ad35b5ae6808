import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { clientAs, secretOf, TOKENS } from '../support/access.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { nativeSpan, nativeStub } from '../support/native.js';
import { nanos } from '../support/otlp.js';

const daemon = useDaemon();
const RECORDS = [
  { id: 'first', team_id: 'red', user_id: 'ann', trace_id: 'run 1', result: '😀'.repeat(500) },
  { id: 'second', target_agent_id: 'editor', child_trace_id: 'run 1', result: '😀'.repeat(8000), error: 'too long' },
  { id: 'third', source_agent_id: 'chief', status: 'DELEGATION_STATUS_CANCELLED', result: '😀'.repeat(8001) },
].map((record, index) => ({
  ...{ source_agent_id: 'lead', target_agent_id: 'writer', task: `${record.id} ${'word '.repeat(2000)}` },
  ...{ created_time_unix_nano: nanos(`2026-03-0${index + 1}`), ...record },
}));

async function recordAll() {
  const stub = nativeStub(daemon);
  for (const delegation of RECORDS) await stub.RecordDelegation({ delegation });
}

async function openSocket({ url }) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  async function send(text) {
    socket.send(text);
    return JSON.parse((await once(socket, 'message'))[0]);
  }
  return { socket, send, ask: (method, params?) => send(JSON.stringify({ type: 'req', id: method, method, params })) };
}

const namesOf = ({ records }) => records.map(({ task }) => task.split(' ')[0]);

test.each([
  [{}, ['third', 'second', 'first']],
  [{ source_agent_id: 'lead' }, ['second', 'first']],
  [{ target_agent_id: 'editor' }, ['second']],
  [{ team_id: 'red' }, ['first']],
  [{ user_id: 'ann' }, ['first']],
  [{ user_id: "' OR 1=1" }, []],
  [{ status: 'failed' }, ['second']],
  [{ trace_id: 'run 1' }, ['second', 'first']],
  [{ from: '2026-03-02', to: '2026-03-03' }, ['second']],
  [{ limit: 1, offset: 1 }, ['second'], 3],
])('%j lists %j over HTTP and WebSocket', async (filters, names, total = names.length) => {
  await recordAll();
  const { ask } = await openSocket(daemon);
  await ask('connect');
  const { body } = await daemon.get(`/v1/delegations?${new URLSearchParams(filters)}`);
  for (const page of [body, (await ask('delegations.list', filters)).payload]) {
    expect([namesOf(page), page.total]).toEqual([names, total]);
  }
});

test('HTTP gives whole records, and WebSocket cuts results alone, at 500 and 8,000 code points', async () => {
  await recordAll();
  const { ask } = await openSocket(daemon);
  expect(await ask('connect')).toMatchObject({ type: 'res', id: 'connect', ok: true, payload: { protocol: 3 } });
  const whole = RECORDS.map(({ task, result }) => ({ task, result })).toReversed();
  const cut = (record, length) => ({ ...record, result: `${'😀'.repeat(length)}...` });
  const { records } = (await daemon.get('/v1/delegations')).body;
  expect(records).toMatchObject(whole);
  expect((await daemon.get('/v1/delegations/third')).body).toEqual(records[0]);
  expect((await ask('delegations.list')).payload.records).toEqual([
    cut(records[0], 500),
    cut(records[1], 500),
    records[2],
  ]);
  expect((await ask('delegations.get', { id: records[0].id })).payload).toEqual(cut(records[0], 8000));
  expect((await ask('delegations.get', { id: 'second' })).payload).toEqual(records[1]);
});

test.each([
  ['?status=done', 400, 'status'],
  ['?limit=0', 400, 'limit'],
  ['?from=yesterday', 400, 'from'],
  ['?agent=lead', 400, 'agent'],
  ['/unknown', 404, 'no delegation'],
])('/v1/delegations%s is a %i that says: %s', async (suffix, status, cause) => {
  expect(await daemon.get(`/v1/delegations${suffix}`)).toMatchObject({
    status,
    body: { message: expect.stringContaining(cause) },
  });
});

test('a wrong frame gets its error, and the socket goes on', async () => {
  const { ask, send } = await openSocket(daemon);
  const answers = [
    await ask('delegations.list'),
    await ask('connect'),
    await send('{'),
    await ask('delegations.remove'),
    await ask('delegations.list', { limit: 'many' }),
    await ask('delegations.get'),
    await ask('delegations.get', { id: 'unknown' }),
    await ask('delegations.list', { user_id: 'a\0' }),
  ];
  const invalid = 'INVALID_REQUEST';
  expect(answers.map(({ error }) => error?.code)).toEqual([
    ...['UNAUTHORIZED', undefined, invalid, invalid, invalid, invalid, 'NOT_FOUND', undefined],
  ]);
});

test("a socket needs a reader's token, sees its own organisation, and is closed when the daemon stops", async () => {
  const guarded = await daemonForTest({ auth: { tokens: TOKENS } });
  await nativeStub(guarded, secretOf('acme', 'ingest')).RecordDelegation({ delegation: RECORDS[0] });
  const { ask, socket } = await openSocket(guarded);
  const seen = [];
  for (const token of [secretOf('acme', 'viewer'), secretOf('globex', 'admin'), secretOf('acme', 'ingest'), 'wrong']) {
    await ask('connect', { token });
    const { payload, error } = await ask('delegations.list');
    seen.push(payload?.total ?? error.code);
  }
  expect(seen).toEqual([1, 0, 'UNAUTHORIZED', 'UNAUTHORIZED']);
  const [[code]] = await Promise.all([once(socket, 'close'), guarded.stop()]);
  expect(code).toBe(1001);
});

test('a view of verbose content is audited over WebSocket and gRPC too', async () => {
  const guarded = await daemonForTest({ auth: { tokens: TOKENS }, capture: { verbose: true } });
  const token = secretOf('acme', 'admin');
  const stub = nativeStub(guarded, token);
  const writer = nativeSpan('t', 'writer', { type: 'agent', parent_span_id: 'lead', input: 'Write it' });
  await stub.EmitSpans({ spans: [nativeSpan('t', 'lead', { type: 'agent' }), writer] });
  const { ask } = await openSocket(guarded);
  await ask('connect', { token });
  await ask('delegations.list');
  expect((await stub.ListDelegations({})).records).toMatchObject([{ task: 'Write it' }]);
  const views = () => clientAs(guarded, 'acme', 'admin').get('/v1/audit-logs?action=delegation.view_verbose');
  await expect.poll(async () => (await views()).body.total).toBe(2);
});
