import { expect, onTestFinished, test, vi } from 'vitest';
import { GroupCommit } from '../../src/runtime/group-commit.js';

/** A job is a string, with a row for each character. Commits end when the test says so. */
function gated(options = {}) {
  const commits = [];
  const group = new GroupCommit({
    writers: 1,
    maxRows: 100,
    rowsOf: (job) => job.length,
    deadlineMs: () => 1000,
    commit: (jobs) => new Promise((finish, fail) => commits.push({ jobs, finish, fail })),
    ...options,
  });
  vi.useFakeTimers();
  onTestFinished(() => {
    vi.useRealTimers();
  });
  const outcomes = {};
  return {
    group,
    outcomes,
    groups: () => commits.map(({ jobs }) => jobs),
    submit(...jobs) {
      for (const job of jobs) {
        const record = (outcome) => Object.assign(outcomes, { [job]: outcome });
        group.submit(job).then(() => record('committed'), record);
      }
    },
    async end(index, error?) {
      if (error) commits[index].fail(error);
      else commits[index].finish();
      await vi.advanceTimersByTimeAsync(0);
    },
  };
}

test('an idle writer commits at once, and the sender hears of it only afterwards', async () => {
  const { submit, groups, outcomes, end } = gated();
  submit('a');
  expect(groups()).toEqual([['a']]);
  await vi.advanceTimersByTimeAsync(500);
  expect(outcomes).toEqual({});
  await end(0);
  expect(outcomes).toEqual({ a: 'committed' });
});

test('requests that arrive while every writer is busy share the next commit', async () => {
  const { submit, groups, outcomes, end } = gated({ writers: 2 });
  submit('a', 'b', 'c', 'd');
  expect(groups()).toEqual([['a'], ['b']]);
  await end(1);
  expect(groups()).toEqual([['a'], ['b'], ['c', 'd']]);
  expect(outcomes).toEqual({ b: 'committed' });
});

test('while more requests are on their way, a commit waits for the last of them, or until it is worthwhile', () => {
  const { group, submit, groups } = gated({ writers: 3, maxRows: 5000 });
  for (const job of ['a', 'b']) group.submit(job, true);
  expect(groups()).toEqual([]);
  submit('c');
  expect(groups()).toEqual([['a', 'b', 'c']]);
  const large = 'x'.repeat(799);
  for (const job of [large, 'd']) group.submit(job, true);
  expect(groups().at(-1)).toEqual([large, 'd']);
});

test('a request waits 100 ms at most for others that never come, and not at all for a stop', async () => {
  const { group, groups } = gated({ writers: 2 });
  group.submit('a', true);
  await vi.advanceTimersByTimeAsync(99);
  group.submit('b', true);
  await vi.advanceTimersByTimeAsync(1);
  expect(groups()).toEqual([['a', 'b']]);
  group.submit('c', true);
  group.drain();
  expect(groups().at(-1)).toEqual(['c']);
});

test('a commit stops at its row limit, and a larger request goes alone in its turn', async () => {
  const { submit, groups, end } = gated({ maxRows: 4 });
  submit('a', 'bb', 'cc', 'dddddd', 'e');
  for (const index of [0, 1, 2]) await end(index);
  expect(groups()).toEqual([['a'], ['bb', 'cc'], ['dddddd'], ['e']]);
});

test('a failed commit fails all who shared it, and nobody after them', async () => {
  const { submit, outcomes, end } = gated();
  const failure = new Error('disk full');
  submit('a', 'b', 'c');
  await end(0);
  submit('d');
  await end(1, failure);
  await end(2);
  expect(outcomes).toEqual({ a: 'committed', b: failure, c: failure, d: 'committed' });
});

test('at the deadline senders are told to try again, and what still waited is never written', async () => {
  const { submit, groups, outcomes, end } = gated();
  submit('a', 'b');
  await vi.advanceTimersByTimeAsync(1000);
  await end(0);
  expect(outcomes.a.message).toMatch(/within 1000 ms \(database.commit_timeout_ms\). Try again/);
  expect(outcomes.b.message).toMatch(/within 1000 ms \(database.commit_timeout_ms\). Try again/);
  expect(groups()).toEqual([['a']]);
});

test('draining waits for the requests in the queue too', async () => {
  const { group, submit, end } = gated();
  submit('a', 'b');
  const drained = vi.fn();
  group.drain().then(drained);
  await end(0);
  expect(drained).not.toHaveBeenCalled();
  await end(1);
  expect(drained).toHaveBeenCalled();
});
