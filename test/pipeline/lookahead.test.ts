import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Refusal } from '../../src/model/errors.js';
import { Lookahead } from '../../src/pipeline/lookahead.js';

/** Twelve large requests fill it, and two more wait. */
function crowded() {
  const lookahead = new Lookahead();
  const started = [];
  const run = () =>
    lookahead.run(64e6, () => new Promise((finish, fail) => started.push({ finish, fail }))).catch((error) => error);
  return { started, run, outcomes: Array.from({ length: 14 }, run) };
}

test('a request starts when one before it has ended, well or as bad data', async () => {
  const { started, outcomes } = crowded();
  await tick();
  expect(started).toHaveLength(12);
  started[0].finish();
  await tick();
  expect(started).toHaveLength(13);
  started[1].fail(new Refusal('validation.bad_request', 'Not OTLP.'));
  await tick();
  started[13].finish('stored');
  expect(await outcomes[13]).toBe('stored');
});

test('when the database fails a request, those that wait are told at once, and the room is free again', async () => {
  const { started, run, outcomes } = crowded();
  const refusal = new Refusal('internal.unavailable', 'Try again shortly.');
  started[0].fail(refusal);
  expect(await Promise.all(outcomes.slice(12))).toEqual([refusal, refusal]);
  expect(started).toHaveLength(12);
  run();
  expect(started).toHaveLength(13);
});
