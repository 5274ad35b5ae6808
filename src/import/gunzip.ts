import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** `source` must not throw. */
export async function* gunzip(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const inflater = Readable.from(source, { highWaterMark: 1 }).pipe(createGunzip());
  try {
    yield* inflater;
  } catch (error) {
    // A stream's iterator fails without giving the good output that is still buffered.
    for (let rest = inflater.read(); rest; rest = inflater.read()) yield rest;
    throw error;
  }
}
