import fc from 'fast-check';
import { expect, test } from 'vitest';
import { amplifierSample, delegatingSample, specifiedSample } from '../support/amplifier.js';
import { arkloopSample } from '../support/arkloop.js';
import { cantripSample } from '../support/cantrip.js';
import { daemonForTest } from '../support/daemon.js';
import { at, derived, postEvents, spansOf, treeOf } from '../support/runs.js';

const family = delegatingSample('family');
const RUNS = {
  'an Amplifier log': amplifierSample('logged'),
  'specified Amplifier events': specifiedSample('specified'),
  'a delegating session': family.parent,
  'a sub-session': family.child,
  'a Cantrip run': cantripSample('cast'),
  'an Arkloop run': arkloopSample('loop'),
};
const shuffled = (events) => fc.shuffledSubarray(events, { minLength: events.length });

test.each(Object.entries(RUNS))(
  'any part of %s gives the same spans in any order, also where times tie',
  async (_, run) => {
    const tied = run.map((event, index) => ({ ...event, ts: at(Math.floor(index / 4)) }));
    const twoOrders = fc
      .oneof(fc.shuffledSubarray(run), fc.shuffledSubarray(tied))
      .chain((part) => fc.tuple(fc.constant(part), shuffled([...part, ...part])));
    const property = fc.asyncProperty(twoOrders, async ([part, again]) => {
      const spans = await spansOf(part);
      expect(await spansOf(again)).toEqual(spans);
      expect(treeOf(spans), 'every span hangs from a root').toHaveLength(spans.length);
    });
    await fc.assert(property, { seed: 6, numRuns: 40 });
  },
);

async function everythingShown(batches) {
  const daemon = await daemonForTest({ sources: { cantrip: { model: 'openai/gpt-4o' } } });
  for (const batch of batches) {
    await postEvents(daemon, batch);
    // So that spans are written from each part, and must be put right by the next.
    await derived(daemon);
  }
  const ids = (await daemon.get('/v1/traces')).body.traces.map((trace) => trace.id).sort();
  const shown = {
    traces: await Promise.all(ids.map((id) => daemon.read(id))),
    delegations: (await daemon.get('/v1/delegations')).body,
    runs: (await daemon.get('/v1/runs')).body,
  };
  await daemon.stop();
  return shown;
}

test('order, batching and repetition change nothing that the API shows', { timeout: 180_000 }, async () => {
  const all = Object.values(RUNS).flat();
  const whole = await everythingShown([all]);
  expect([whole.traces.length, whole.delegations.total, whole.runs.total]).toEqual([8, 2, 6]);
  const orders = fc.subarray(all).chain((repeats) => shuffled([...all, ...repeats]));
  for (const [events, size] of fc.sample(fc.tuple(orders, fc.integer({ min: 15, max: 40 })), { seed: 6, numRuns: 3 })) {
    const batches = Array.from({ length: Math.ceil(events.length / size) }, (_, n) =>
      events.slice(n * size, (n + 1) * size),
    );
    expect(await everythingShown(batches)).toEqual(whole);
  }
});
