import { expect, test } from 'vitest';
import { discard } from '../../src/wire/buffers.js';

const MIB = 1024 * 1024;

test('a discarded buffer gives its memory back at once', () => {
  const large = Buffer.alloc(32 * MIB);
  const heldBytes = process.memoryUsage().arrayBuffers;
  discard(large);
  expect(large.length).toBe(0);
  expect(heldBytes - process.memoryUsage().arrayBuffers).toBeGreaterThan(31 * MIB);
});

test('discarding a small buffer spares those that share its memory', () => {
  const [small, neighbour] = [Buffer.from('done with'), Buffer.from('still in use')];
  discard(small);
  expect(neighbour.toString()).toBe('still in use');
});
