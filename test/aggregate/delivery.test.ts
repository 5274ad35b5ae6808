import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { agent, answer, embedding, meteredAgent, silentChat, tokens, tool, withResponseOf } from './shapes.js';

const daemon = useDaemon();
const AT = Date.parse('2026-03-01T23:59:59.998Z');
const MAX_SPANS = 9;

const attributes = fc.constantFrom(
  chat(),
  chat({ 'gen_ai.request.model': 'house-model' }),
  answer('r1'),
  answer('r1', { 'gen_ai.usage.cache_read.input_tokens': 600 }),
  answer('r1', tokens(7, 3)),
  answer('r2', tokens(400, 100)),
  answer('r2', { 'litellm.cost.total': 0.002 }),
  chat({ 'gen_ai.usage.cache_read.input_tokens': 600 }),
  silentChat,
  embedding(),
  tool,
  agent({ 'gen_ai.agent.id': 'planner' }),
  meteredAgent(50, 5),
  {},
);

// Any span may name any parent, so there are loops, orphans and several roots. Starts tie, and straddle midnight.
const spanShape = fc.record({
  trace: fc.constantFrom(0, 0, 0, 1, 2),
  attributes,
  parent: fc.option(
    fc.nat(MAX_SPANS).map((index) => `s${index}`),
    { nil: undefined },
  ),
  at: fc.integer({ min: AT, max: AT + 3 }),
  status: fc.record({ code: fc.constantFrom(0, 1, 2) }),
});

/** The spans of up to three traces, and the same again shuffled, with repeats, and cut into batches. */
const deliveries = fc.array(spanShape, { minLength: 2, maxLength: MAX_SPANS }).chain((shapes) => {
  const spans = shapes.map((shape, index) => ({ ...shape, id: `s${index}` }));
  const sent = fc.subarray(spans).chain((repeats) => {
    const all = [...spans, ...repeats];
    return fc.shuffledSubarray(all, { minLength: all.length });
  });
  const cuts = fc.array(fc.boolean(), { minLength: 2 * MAX_SPANS, maxLength: 2 * MAX_SPANS });
  return fc.record({ spans: fc.constant(spans), batches: fc.tuple(sent, cuts).map(cutUp), atOnce: fc.boolean() });
});

function cutUp([spans, cuts]) {
  const batches = [];
  spans.forEach((each, index) => {
    if (index === 0 || cuts[index]) batches.push([]);
    batches.at(-1).push(each);
  });
  return batches;
}

const FIGURES = [
  'name',
  'uncounted_reason',
  'model',
  'input_tokens',
  'cache_read_tokens',
  'total_cost',
  'cost_breakdown',
];

/** Ids in a fixed order, since that breaks a tie between twins. */
const idOf = (world, trace) => world.slice(1) + trace;

async function outcome(world, trace) {
  const read = await daemon.read(idOf(world, trace));
  const counted = read.spans.filter((each) => each.counted && each.span_type !== 'embedding');
  expect(counted.reduce((sum, each) => sum + each.total_cost, 0)).toBeCloseTo(read.trace.total_cost, 12);
  return { trace: { ...read.trace, id: null }, spans: read.spans.map((each) => FIGURES.map((key) => each[key])) };
}

test('order, batching and repetition never change a trace, which spans count, or which trace bears a call', async () => {
  const property = fc.asyncProperty(deliveries, async ({ spans, batches, atOnce }) => {
    const [whole, pieces] = [newTraceId(), newTraceId()];
    const send = (world, batch) =>
      daemon.export(request(batch.map(({ trace, ...each }) => span(idOf(world, trace), withResponseOf(world, each)))));
    await send(whole, spans);
    if (atOnce) await Promise.all(batches.map((batch) => send(pieces, batch)));
    else for (const batch of batches) await send(pieces, batch);
    await daemon.settled();

    for (const trace of new Set(spans.map((each) => each.trace))) {
      const expected = await outcome(whole, trace);
      expect(expected.trace.span_count).toBe(spans.filter((each) => each.trace === trace).length);
      expect(await outcome(pieces, trace)).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 20_260_301, numRuns: 60 });

  const [seen] = await daemon.database.query(`
    SELECT (SELECT count(*)::int FROM spans WHERE own_figures IS NOT NULL) AS merged,
      (SELECT count(*)::int FROM shared_responses WHERE sightings::text LIKE '%"bears":false%') AS twins,
      (SELECT sum(total_cost) FROM traces) = (SELECT sum(total_cost) FROM usage_entries) AS balances`);
  expect(Math.min(seen.merged, seen.twins)).toBeGreaterThan(10);
  expect(seen.balances).toBe(true);
});
