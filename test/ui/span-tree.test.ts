import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildTree, visibleNodes } from '../../src/ui/trace/span-tree.js';

const TIME = '2026-03-02T09:00:00.000Z';
const PLAIN = {
  span_type: 'llm_call',
  counted: true,
  total_cost: null,
  units: {},
  cost_caveats: [],
  start_time: TIME,
  end_time: TIME,
  duration_ms: 0,
};
const span = (id, parent, more = {}) => ({
  ...PLAIN,
  id: String(id),
  parent_span_id: parent?.toString() ?? null,
  ...more,
});
const treeOf = (spans) => buildTree(spans, PLAIN);
const outline = (nodes) => nodes.map(({ span, depth }) => '-'.repeat(depth) + span.id);

test('every span gets one row under its parent, with rings and missing parents too', () => {
  const check = fc.property(fc.array(fc.option(fc.nat(14)), { maxLength: 12 }), (parents) => {
    const { nodes } = treeOf(parents.map((parent, id) => span(id, parent)));
    expect(nodes.map(({ span }) => Number(span.id)).sort((a, b) => a - b)).toEqual([...parents.keys()]);
    for (const { parent, index, span } of nodes.filter((node) => node.parent)) {
      expect(parent.span.id).toBe(span.parent_span_id);
      expect(index > parent.index && index <= parent.index + parent.descendantCount).toBe(true);
    }
  });
  fc.assert(check, { seed: 8 });
});

test('a child that starts before its parent is still beneath it, and folds away with it', () => {
  const tree = treeOf([span('early', 'a'), span('root'), span('a', 'root'), span('b', 'root')]);
  expect(outline(tree.nodes)).toEqual(['root', '-a', '--early', '-b']);
  expect(outline(visibleNodes(tree, new Set(['a'])))).toEqual(['root', '-a', '-b']);
});

test('spans may nest to any depth', () => {
  const { nodes } = treeOf(Array.from({ length: 30_000 }, (_, id) => span(id, id - 1)));
  expect([nodes[0].descendantCount, nodes.at(-1).depth]).toEqual([29_999, 29_999]);
});

test('a subtree’s cost leaves out wrappers and embeddings, and knows what is unpriced', () => {
  const { nodes } = treeOf([
    span('root'),
    span('wrapper', 'root', { total_cost: 2, counted: false }),
    span('call', 'wrapper', { total_cost: 2 }),
    span('embedding', 'root', { total_cost: 1, span_type: 'embedding' }),
    span('unpriced', 'root', { input_tokens: 5 }),
  ]);
  expect(nodes[0]).toMatchObject({ sum: { cost: 2, unpriced: 1 } });
});

test('offsets keep their microseconds, and a running span reaches to the end', () => {
  const running = span('running', 'root', {
    start_time: '2026-03-02T09:00:00.001250Z',
    end_time: null,
    duration_ms: null,
  });
  expect(treeOf([span('root', null, { duration_ms: 9 }), running]).nodes[1]).toMatchObject({
    startMs: 1.25,
    endMs: 9,
  });
});
