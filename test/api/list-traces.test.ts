import { beforeAll, expect, test } from 'vitest';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();
const ids = { Éclair: newTraceId(), refund: newTraceId(), pending: newTraceId() };

beforeAll(async () => {
  const who = (name) => ({
    'gen_ai.agent.id': `${name}-agent`,
    'user.id': `${name}-user`,
    'session.id': `${name}-chat`,
  });
  const send = (name, service, fields) =>
    daemon.export(request([span(ids[name], { name, ...fields })], { resource: { 'service.name': service } }));
  await send('Éclair', 'shop', { at: '2026-03-01T09:00:00Z', attributes: chat(who('a')) });
  await send('refund', 'shop', {
    at: '2026-03-02T09:00:00Z',
    attributes: chat({ ...who('b'), 'gen_ai.request.model': 'gpt-4o-mini' }),
    status: { code: 2, message: "100% of it's gone" },
  });
  await send('pending', 'desk', { parent: 'late' });
  // Plain OTLP has no spelling for these.
  await daemon.database.query(
    `UPDATE traces SET channel = 'web', run_id = 'run-7', parent_trace_id = $1 WHERE id = $2`,
    [ids.Éclair, ids.refund],
  );
});

test.each([
  ['', ['pending', 'refund', 'Éclair']],
  ['agent_id=&status=&from=', ['pending', 'refund', 'Éclair']],
  ['agent_id=a-agent', ['Éclair']],
  ['agent_id=a-', []],
  ['user_id=b-user', ['refund']],
  ['session_key=a-chat', ['Éclair']],
  ['channel=web', ['refund']],
  ['run_id=run-7', ['refund']],
  ['service_name=shop', ['refund', 'Éclair']],
  ['model=gpt-4o', ['Éclair']],
  ['status=running', ['pending']],
  ['status=success', ['Éclair']],
  ['status=error', ['refund']],
  ['status=cancelled', []],
  ['from=2026-03-02T09:00:00Z', ['pending', 'refund']],
  ['from=2026-03-02T09:00:00.000000001Z', ['pending']],
  ['from=2026-03-02T10:00:00%2B01:00', ['pending', 'refund']],
  ['from=2026-03-02T10:00:00+01:00', ['pending', 'refund']],
  ['to=2026-03-02T09:00:00Z', ['Éclair']],
  ['from=2026-03-02&to=2026-03-03', ['refund']],
  ['from=0001-01-01T00:00:00Z&to=9999-12-31T23:59:59.999999999Z', ['pending', 'refund', 'Éclair']],
  ['min_cost=0.0035', ['Éclair']],
  ['min_cost=0.00351', []],
  ['min_cost=1e-7', ['refund', 'Éclair']],
  ['q=REFU', ['refund']],
  ['q=%C3%A9clair', ['Éclair']],
  ['q=%25', ['refund']],
  ['q=_', []],
  ["q=it's", ['refund']],
  ['q=%00', []],
  ['service_name=shop&status=error&min_cost=0', ['refund']],
])('?%s lists %j', async (query, names) => {
  const { body } = await daemon.get(`/v1/traces?${query}`);
  expect(body).toMatchObject({ traces: names.map((name) => ({ name })), total: names.length });
});

test("parent_trace_id lists a trace's children", async () => {
  const { body } = await daemon.get(`/v1/traces?parent_trace_id=${ids.Éclair.toUpperCase()}`);
  expect(body.traces).toMatchObject([{ name: 'refund' }]);
});

test.each([
  ['status=done', 'status must be one of running, success, error, cancelled.'],
  ['from=yesterday', 'from must be a time'],
  ['to=2026-02-30', 'to must be a time'],
  ['to=0000-01-01', 'to must be a time'],
  ['from=2026-03-02&to=2026-03-01', 'from must not be later than to.'],
  ['min_cost=cheap', 'min_cost must be a number, 0 or more.'],
  ['min_cost=-1', 'min_cost must be'],
  ['min_cost=1e999', 'min_cost must be'],
  ['limit=0', 'limit must be a whole number from 1 to 1000.'],
  ['limit=1001', 'limit must be'],
  ['limit=1.5', 'limit must be'],
  ['offset=-1', 'offset must be'],
  ['offset=1e30', 'offset must be'],
  ['cursor=nonsense', 'cursor must be'],
  ['status=error&status=success', 'status is given more than once.'],
  ['agentid=a', 'did you mean agent_id?'],
  ['__proto__=a', '"__proto__" is not a parameter'],
])('?%s is a 400 that says: %s', async (query, words) => {
  expect(await daemon.get(`/v1/traces?${query}`)).toMatchObject({
    status: 400,
    body: { code: 'validation.bad_filter', message: expect.stringContaining(words), retryable: false },
  });
});

test('limit and offset cut a page out of the matches, and total counts them all', async () => {
  const page = async (query) => (await daemon.get(`/v1/traces?${query}`)).body;
  expect(await page('')).toMatchObject({ limit: 50, offset: 0, next_cursor: null });
  expect(await page('limit=1&offset=1')).toMatchObject({ traces: [{ name: 'refund' }], total: 3, limit: 1, offset: 1 });
  expect(await page('limit=1000&offset=3')).toMatchObject({ traces: [], total: 3, next_cursor: null });
  const { next_cursor } = await page('limit=1');
  expect((await page(`cursor=${next_cursor}&offset=1`)).message).toBe('Give cursor or offset, not both.');
});

test('a cursor visits each trace once, newest first, though starts tie and new traces arrive', async () => {
  const own = await daemonForTest();
  // The ids run against the nanoseconds, and each start is shared by two traces.
  const spans = Array.from({ length: 12 }, (_, n) =>
    span((99 - n).toString().repeat(16), { startTimeUnixNano: `177244200000000000${n >> 1}` }),
  );
  await own.export(request(spans));
  const seen = [];
  for (let cursor = ''; cursor !== null; ) {
    const { body } = await own.get(`/v1/traces?limit=3&cursor=${cursor}`);
    expect(body.traces).toHaveLength(3);
    seen.push(...body.traces.map(({ id }) => id));
    cursor = body.next_cursor;
    await own.export(request([span(newTraceId())]));
  }
  expect(seen).toEqual([10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1].map((n) => spans[n].traceId));
});
