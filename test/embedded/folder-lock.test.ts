import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isFolderHeld, lockFolder } from '../../src/embedded/folder-lock.js';
import { temporaryFolder } from './fixtures.js';

test('of several daemons that start at once, exactly one gets the folder', async () => {
  const folder = temporaryFolder();
  for (let round = 0; round < 30; round++) {
    const outcomes = await Promise.allSettled(Array.from({ length: 2 + (round % 4) }, () => lockFolder(folder)));
    const winners = outcomes.filter((outcome) => outcome.status === 'fulfilled');
    expect(winners).toHaveLength(1);
    expect(await isFolderHeld(folder)).toBe(true);

    await winners[0].value.release();
    expect(await isFolderHeld(folder)).toBe(false);
    expect(readdirSync(folder)).toEqual([]);
  }
});
