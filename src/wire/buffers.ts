import { MessageChannel } from 'node:worker_threads';

/** The same bytes, not copied. A Buffer arrives from another thread as a plain Uint8Array. */
export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

export const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The memory of those arrays that can be moved to another thread, which empties them. Small Buffers share theirs. */
export function movable(...arrays: ArrayBufferView[]): ArrayBuffer[] {
  return arrays.flatMap(({ buffer }) =>
    buffer instanceof ArrayBuffer && buffer.byteLength > Buffer.poolSize ? buffer : [],
  );
}

/** What is moved into a closed port is dropped there and then. */
const nowhere = new MessageChannel().port1;
nowhere.close();

/** Less is collected for less than the call costs. */
const WORTH_FREEING_BYTES = 200_000;

/** Empties large arrays and frees their memory. Left to V8, it would count towards the next full collection. */
export function discard(...arrays: ArrayBufferView[]): void {
  if (arrays.some(({ byteLength }) => byteLength > WORTH_FREEING_BYTES))
    nowhere.postMessage(undefined, movable(...arrays));
}
