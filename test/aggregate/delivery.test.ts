import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { agent, answer, embedding, meteredAgent, silentChat, tokens, tool } from './shapes.js';

const daemon = useDaemon();
const AT = Date.parse('2026-03-01T23:59:59.998Z');
const MAX_SPANS = 9;

const attributes = fc.constantFrom(
  chat(),
  chat({ 'gen_ai.request.model': 'house-model' }),
  answer('r1'),
  answer('r1', { 'gen_ai.usage.cache_read.input_tokens': 600 }),
  answer('r1', tokens(7, 3)),
  silentChat,
  embedding(),
  tool,
  agent({ 'gen_ai.agent.id': 'planner' }),
  meteredAgent(50, 5),
  {},
);

// Any span may name any parent, so there are loops, orphans and several roots. Starts tie, and straddle midnight.
const spanShape = fc.record({
  attributes,
  parent: fc.option(
    fc.nat(MAX_SPANS).map((index) => `s${index}`),
    { nil: undefined },
  ),
  at: fc.integer({ min: AT, max: AT + 3 }),
  status: fc.record({ code: fc.constantFrom(0, 1, 2) }),
});

/** A trace's spans, and the same again shuffled, with repeats, and cut into batches. */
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

async function outcome(id) {
  const { trace, spans } = await daemon.read(id);
  return { trace: { ...trace, id: null }, counted: spans.map(({ name, counted }) => [name, counted]) };
}

test('order, batching and repetition never change a trace or which of its spans count', async () => {
  const property = fc.asyncProperty(deliveries, async ({ spans, batches, atOnce }) => {
    const [whole, pieces] = [newTraceId(), newTraceId()];
    const send = (id, batch) => daemon.export(request(batch.map((each) => span(id, each))));
    await send(whole, spans);
    if (atOnce) await Promise.all(batches.map((batch) => send(pieces, batch)));
    else for (const batch of batches) await send(pieces, batch);
    await daemon.settled();

    const expected = await outcome(whole);
    expect(expected.trace.span_count).toBe(spans.length);
    expect(await outcome(pieces)).toEqual(expected);
  });
  await fc.assert(property, { seed: 20_260_301, numRuns: 40 });
});
