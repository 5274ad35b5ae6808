import { expect, test } from 'vitest';
import { Turns } from '../../src/pipeline/turns.js';

const items = (count) => Array.from({ length: count }, (_, index) => index);

function spin(ms) {
  for (const endMs = performance.now() + ms; performance.now() < endMs; );
}

test('a small request passes a large one, and each keeps its own order', async () => {
  const turns = new Turns();
  const done = { large: [], small: [] };
  const ended = [];
  const run = (name, count) =>
    turns
      .each(items(count), (item) => {
        spin(0.2);
        done[name].push(item);
      })
      .then(() => ended.push(name));
  await Promise.all([run('large', 1000), run('small', 20)]);
  expect(ended).toEqual(['small', 'large']);
  expect(done).toEqual({ large: items(1000), small: items(20) });
});

test('a request that fails holds up no other', async () => {
  const turns = new Turns();
  const failing = turns.each(items(100), (item) => {
    spin(0.2);
    if (item === 50) throw new Error('broken');
  });
  const done = [];
  const next = turns.each(items(3), (item) => done.push(item));
  await expect(failing).rejects.toThrow('broken');
  await next;
  expect(done).toEqual([0, 1, 2]);
});
