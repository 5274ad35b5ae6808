import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blankSpan } from '../../src/model/span.js';
import { NO_USAGE } from '../../src/model/usage.js';
import { FEW_SPANS } from '../../src/totals/span-tree.js';
import { summariseTrace } from '../../src/totals/summarise-trace.js';

const CLOCK = { nowMs: 0, receivedAtMs: 0, rootTimeoutMs: 0 };
const ORIGIN = { attributes: new Map() };

const spanOf = (id, { parent = null, start, length = 0, input = null, ...rest }) => ({
  ...blankSpan(ORIGIN, ORIGIN),
  id: String(id).padStart(2, '0'),
  parentId: parent === null ? null : String(parent).padStart(2, '0'),
  startNs: BigInt(start),
  endNs: BigInt(start + length),
  usage: { ...NO_USAGE, input },
  ...rest,
});

const traces = fc
  .array(
    fc.record({
      parent: fc.option(fc.nat(6)),
      start: fc.nat(12),
      length: fc.nat(4),
      type: fc.constantFrom('llm_call', 'llm_call', 'llm_call', 'embedding', 'agent', 'tool_call', 'other'),
      input: fc.constantFrom(null, 10, 10, 20),
      responseId: fc.constantFrom(null, 'a', 'b'),
    }),
    { minLength: 2, maxLength: 6 },
  )
  .map((all) => all.map((each, id) => spanOf(id, each)));

/** Later calls without usage, which take a trace past the short cuts for small ones. */
const FILLING = ['llm_call', 'embedding'].flatMap((type, which) =>
  Array.from({ length: FEW_SPANS + 1 }, (_, index) => spanOf(10 + 2 * index + which, { type, start: 100 + index })),
);

test('a small trace is counted by the same rules as a large one', () => {
  const reasons = new Set();
  const property = fc.property(traces, (spans) => {
    const [small, large] = [spans, [...FILLING, ...spans]].map((all) => summariseTrace(all, CLOCK));
    expect(spans.map((each) => small.uncounted.get(each))).toEqual(spans.map((each) => large.uncounted.get(each)));
    expect(small.trace.totals.inputTokens).toBe(large.trace.totals.inputTokens);
    for (const reason of small.uncounted.values()) reasons.add(reason);
  });
  fc.assert(property, { seed: 24, numRuns: 2000 });
  expect([...reasons].sort()).toEqual(['summary', 'twin', 'wrapper']);
});
