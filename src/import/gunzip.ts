import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';

// Gzip expands up to a thousandfold, so this bounds what one step can produce.
const STEP_BYTES = 16 * 1024;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Driven step by step, because a piped stream that fails discards the good output it still holds. */
export async function* gunzip(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const inflater = createGunzip();
  const output: Buffer[] = [];
  let wake = () => {};
  inflater.on('data', (chunk: Buffer) => output.push(chunk));
  // A write that fails never calls back.
  const done = finished(inflater).catch(() => wake());
  try {
    for await (const chunk of source) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          inflater.write(chunk.subarray(at, at + STEP_BYTES), () => resolve());
        });
        yield* output.splice(0);
        if (inflater.errored) throw inflater.errored;
      }
    }
    inflater.end();
    await done;
    yield* output;
    if (inflater.errored) throw inflater.errored;
  } finally {
    inflater.destroy();
  }
}
