import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blankSpan } from '../../src/model/span.js';
import { NO_USAGE } from '../../src/model/usage.js';
import { addSpans } from '../../src/totals/add-spans.js';
import { summariseTrace } from '../../src/totals/summarise-trace.js';

const START_MS = Date.UTC(2026, 0, 5, 9, 10);
const CLOCK = { nowMs: START_MS, receivedAtMs: START_MS, rootTimeoutMs: 600_000 };
const ORIGIN = { attributes: new Map() };
const NEIGHBOURS = 6;
const price = ({ usage, model }) =>
  model === 'unlisted' ? null : { cost: BigInt(usage.input ?? 0) * 3n, source: 'catalogue', rates: null, caveats: [] };

/** The spans of one step of a run, in the order in which they end. A step takes a minute. */
function stepOf({ kind, input, model, fails }, index) {
  const make = (name, parent, offsetMs, ms, fields) => {
    const [startNs, endNs] = [offsetMs, offsetMs + ms].map(
      (each) => BigInt(START_MS + index * 60_000 + each) * 1_000_000n,
    );
    const ids = { id: `${index}${name}`, parentId: parent ? `${index}${parent}` : 'root' };
    const span = {
      ...blankSpan(ORIGIN, ORIGIN),
      ...ids,
      name,
      startNs,
      endNs,
      status: 'success',
      agentId: 'lead',
      ...fields,
    };
    return { ...span, price: span.usage.input ? price(span) : null };
  };
  const usage = { ...NO_USAGE, input };
  const call = { type: 'llm_call', model, usage };
  return {
    call: [make('call', null, 0, input, call)],
    tool: [make('tool', null, 0, input, { type: 'tool_call', toolName: model, status: fails ? 'error' : 'success' })],
    wrapped: [make('inner', 'outer', 1, input, call), make('outer', null, 0, input + 2, call)],
    delegated: [
      make('call', 'agent', 1, input, { ...call, agentId: null }),
      make('agent', null, 0, input + 2, { type: 'agent', agentId: 'helper', model, usage }),
    ],
  }[kind];
}

const steps = fc.array(
  fc.record({
    kind: fc.constantFrom('call', 'tool', 'wrapped', 'delegated'),
    input: fc.integer({ min: 1, max: 5000 }),
    model: fc.constantFrom('small', 'large', 'unlisted'),
    fails: fc.boolean(),
  }),
  { minLength: 4, maxLength: 25 },
);

const asSet = (items) =>
  items.map((item) => JSON.stringify(item, (_, each) => (typeof each === 'bigint' ? `${each}` : each))).sort();
const figuresOf = ({ totals, shares, timings, models }) => ({
  totals,
  models: models.toSorted(),
  shares: asSet(shares),
  timings: asSet(timings.map((timing) => timing.with(7, timing[7].toSorted()))),
});

test("adding a run's spans as they end, in any batches, gives the totals of all of them", () => {
  const property = fc.property(steps, fc.infiniteStream(fc.integer({ min: 1, max: 4 })), (run, sizes) => {
    const first = { kind: 'call', input: 10, model: 'small' };
    const spans = [first, ...run].flatMap(stepOf);
    const copies = (from, to) => spans.slice(Math.max(0, from), to).map((span) => ({ ...span }));
    let stored = summariseTrace(copies(0, 1), CLOCK, {}, { price }).trace;
    for (let from = 1, to = 1; from < spans.length; from = to) {
      to += sizes.next().value;
      const addition = { stored, neighbours: copies(from - NEIGHBOURS, from), added: copies(from, to) };
      stored = addSpans(addition, CLOCK, undefined, price).trace;
      expect(figuresOf(stored)).toEqual(figuresOf(summariseTrace(copies(0, to), CLOCK, {}, { price }).trace));
    }
  });
  fc.assert(property, { seed: 7, numRuns: 150 });
});
