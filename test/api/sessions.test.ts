import { beforeAll, expect, test } from 'vitest';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agent, ask, everyPage, FAILED, tool } from '../support/search.js';
import { call, embedding, PRICES } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, redaction: { emails: true } });
const at = Date.now() - 7_200_000;
const iso = (ms) => new Date(ms).toISOString();
const KEY = 'chat/1 ü?';

function turn(key, startMs, { name = 'turn', user, steps = [call()], id = newTraceId() } = {}) {
  const attributes = agent('support', { 'session.id': key, ...(user && { 'user.id': user }) });
  return [
    span(id, { name, at: startMs, ms: 1000, attributes }),
    ...steps.map((step, index) =>
      span(id, { id: `s${index}`, parent: 'root', at: startMs, attributes: step, ...(step.fails && FAILED()) }),
    ),
  ];
}

const second = newTraceId();
beforeAll(async () => {
  await daemon.export(
    request([
      ...turn(KEY, at + 60_000, {
        id: second,
        name: 'second',
        user: 'ada',
        steps: [call('large'), tool('pay', { fails: true })],
      }),
      ...turn(KEY, at, { name: 'first', steps: [call(), embedding(), call('unknown-model')] }),
      ...turn('other', at + 30_000, { user: 'bob' }),
      span(newTraceId(), { at: at + 40_000, attributes: call() }),
    ]),
  );
});

test('a session has the totals of its traces, which come in order, also after a late span', async () => {
  const read = () => ask(daemon, `/v1/sessions/${encodeURIComponent(KEY)}`);
  const { session, traces } = await read();
  expect(traces.map(({ name }) => name)).toEqual(['first', 'second']);
  expect(session).toMatchObject({
    session_key: KEY,
    user_id: 'ada',
    start_time: iso(at),
    end_time: iso(at + 61_000),
    duration_ms: 61_000,
    trace_count: 2,
    error_count: 1,
    failed_trace_count: 0,
    llm_call_count: 3,
    total_input_tokens: 3000,
    total_output_tokens: 300,
    total_cost: 0.033,
    unpriced_call_count: 1,
    embedding_cost: 0.0005,
  });
  expect((await ask(daemon, '/v1/sessions', { user_id: 'ada' })).sessions).toEqual([session]);

  await daemon.export(request([span(second, { id: 'late', parent: 'root', at: at + 62_000, attributes: call() })]));
  await expect
    .poll(async () => (await read()).session)
    .toMatchObject({ total_cost: 0.036, end_time: iso(at + 62_100) });
});

test.each([
  [{}, ['other', KEY]],
  [{ sort: 'cost' }, [KEY, 'other']],
  [{ has_error: true }, [KEY]],
  [{ tool_name: 'pay' }, [KEY]],
  [{ from: iso(at + 50_000) }, [KEY]],
  [{ min_cost: 0.0325 }, [KEY]],
  [{ min_duration_ms: 2000 }, [KEY]],
  [{ offset: 1 }, [KEY]],
])('the sessions with %j are %j, each of them whole', async (filter, keys) => {
  const { sessions } = await ask(daemon, '/v1/sessions', { to: iso(at + 100_000), ...filter });
  expect(sessions.map((each) => [each.session_key, each.trace_count])).toEqual(
    keys.map((key) => [key, key === KEY ? 2 : 1]),
  );
});

test('the newest sessions are found behind any number of traces of older ones', async () => {
  const start = at + 600_000;
  const brief = Array.from({ length: 6 }, (_, index) => turn(`brief ${index}`, start + 1 + index, { steps: [] }));
  const busy = (count, fromMs) =>
    Array.from({ length: count }, (_, index) => turn('busy', fromMs + index, { steps: [] }));
  const expected = [5, 4, 3, 2, 1, 0].map((index) => `brief ${index}`).concat('busy');
  await daemon.export(request([...busy(1, start), ...brief].flat()));
  for (const count of [6, 30, 200]) {
    await daemon.export(request(busy(count, start + 1000).flat()));
    const sessions = await everyPage(daemon, 'sessions', { from: iso(start) }, 2);
    expect(sessions.map(({ session_key }) => session_key)).toEqual(expected);
  }
});

test('a session that is named by an address is found by it, and an unknown one is a 404', async () => {
  await daemon.export(request(turn('eve@example.com', at + 200_000)));
  expect((await ask(daemon, '/v1/sessions/eve@example.com')).session.session_key).not.toContain('eve@');
  expect((await daemon.get('/v1/sessions/none%00')).status).toBe(404);
});

test('a key and a user that were cut to be stored are found by the whole', async () => {
  const [key, user] = ['session', 'user'].map((name) => `${name}-${'x-1-'.repeat(75)}`);
  const own = await daemonForTest();
  await own.export(request(turn(key, at, { user })));
  expect((await ask(own, `/v1/sessions/${key}`)).session).toMatchObject({ trace_count: 1 });
  expect((await ask(own, `/v1/traces?session_key=${key}&user_id=${user}`)).traces).toHaveLength(1);
});
