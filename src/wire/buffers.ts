/** The same bytes, not copied. A Buffer arrives from another thread as a plain Uint8Array. */
export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

export const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The memory of those arrays that can be moved to another thread, which empties them. Small Buffers share theirs. */
export function movable(...arrays: ArrayBufferView[]): ArrayBuffer[] {
  return arrays.flatMap(({ buffer }) =>
    buffer instanceof ArrayBuffer && buffer.byteLength > Buffer.poolSize ? buffer : [],
  );
}
