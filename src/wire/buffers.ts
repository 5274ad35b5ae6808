/** The same bytes, not copied. A Buffer arrives from another thread as a plain Uint8Array. */
export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

export const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The memory of those arrays that can be moved to another thread, which empties them. Small Buffers share theirs. */
export function movable(...arrays: ArrayBufferView[]): ArrayBuffer[] {
  return arrays.flatMap(({ buffer }) =>
    buffer instanceof ArrayBuffer && buffer.byteLength > Buffer.poolSize ? buffer : [],
  );
}

/** Empties the arrays and frees their memory soon. V8 answers every 64 MB of old buffers with a full collection. */
export function discard(...arrays: ArrayBufferView[]): void {
  structuredClone(undefined, { transfer: movable(...arrays) });
}
