import { expect, test } from 'vitest';
import { HANDFUL, Turns } from '../../src/pipeline/turns.js';

const items = (count) => Array.from({ length: count }, (_, index) => index);

test.each(Object.values(HANDFUL))(
  'a small request passes a large one, and each keeps its own order, %i at a time',
  async (size) => {
    const turns = new Turns(size);
    const done = { large: [], small: [] };
    const ended = [];
    const run = (name, count) =>
      turns
        .each(items(count), (handful) => {
          done[name].push(...handful);
        })
        .then(() => ended.push(name));
    await Promise.all([run('large', 5000), run('small', 20)]);
    expect(ended).toEqual(['small', 'large']);
    expect(done).toEqual({ large: items(5000), small: items(20) });
  },
);

test('a request that fails holds up no other', async () => {
  const turns = new Turns(HANDFUL.sharing);
  const failing = turns.each(items(100), (handful) => {
    if (handful.includes(50)) throw new Error('broken');
  });
  const done = [];
  const next = turns.each(items(3), (handful) => done.push(...handful));
  await expect(failing).rejects.toThrow('broken');
  await next;
  expect(done).toEqual([0, 1, 2]);
});
