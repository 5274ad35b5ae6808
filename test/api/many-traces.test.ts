import { beforeAll, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { rolledUp, usage } from '../support/usage.js';

const daemon = useDaemon();
const START_MS = Date.parse('2025-03-03T00:00:00Z');
const iso = (seconds) => new Date(START_MS + seconds * 1000).toISOString();
// One every 10 s for 20 hours. Each of the first 2,200 users comes back after the 5,000th.
const traces = Array.from({ length: 7200 }, (_, index) => ({
  id: newTraceId(),
  second: 10 * index,
  user: index % 5000,
}));
const root = ({ id, second, user }) => span(id, { at: iso(second), attributes: { 'user.id': `user-${user}` } });

beforeAll(async () => {
  await daemon.export(request(traces.slice(0, 4000).map(root)));
  await daemon.export(request(traces.slice(3000).map(root)));
  await rolledUp(daemon);
});

const total = async (query) => (await daemon.get(`/v1/traces?${new URLSearchParams(query)}`)).body.total;
const users = async (from, to) =>
  (await usage(daemon, 'summary', { from: iso(from), to: iso(to) })).current.unique_users;

test.each([
  [{}, 7200],
  [{ from: iso(3600) }, 6840],
  [{ from: iso(5), to: iso(70_001) }, 7000],
  [{ to: iso(68_400) }, 6840],
  [{ from: iso(10), user_id: 'user-7' }, 2],
])('the total of a long list with %o is exact', async (query, expected) => {
  expect(await total(query)).toBe(expected);
});

test('a user who comes back counts once', async () => {
  expect([await users(0, 72_000), await users(0, 36_000), await users(45_000, 54_000)]).toEqual([5000, 3600, 900]);
});

test('late spans move a trace between hours and users, before and after their hours are built again', async () => {
  const late = newTraceId();
  const child = span(late, { id: 'child', parent: 'root', at: iso(7201), attributes: { 'user.id': 'passing' } });
  await daemon.export(request([child, root({ id: newTraceId(), second: 7202, user: 0 })]));
  expect([await users(0, 72_000), await total({ from: iso(3600) })]).toEqual([5001, 6842]);
  await rolledUp(daemon);
  expect(await users(0, 72_000)).toBe(5001);

  await daemon.export(request([root({ id: late, second: 1, user: 1 })]));
  await daemon.settled();
  const expected = [5000, 6841, 7202];
  const figures = async () => [await users(0, 72_000), await total({ from: iso(3600) }), await total({})];
  expect(await figures()).toEqual(expected);
  await rolledUp(daemon);
  expect(await figures()).toEqual(expected);
});
