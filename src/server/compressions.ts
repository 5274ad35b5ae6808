// What senders compress with. Each gives its bytes as a stream, so that the reader can stop at the limit.

import { Readable, type Transform } from 'node:stream';
import { createGunzip, createInflate } from 'node:zlib';
import protobuf from 'protobufjs';
import { messageOf, Refusal } from '../model/errors.js';

export const tooLarge = (limitBytes: number): Refusal =>
  new Refusal('policy.too_large', `The request exceeds limits.request_bytes (${limitBytes}). Send smaller batches.`);

export const COMPRESSIONS_TAKEN = 'Send gzip, zstd, snappy, x-snappy-framed, deflate, zlib or no compression.';

const CHUNK_BYTES = 64 * 1024;
const SNAPPY_FRAMED = Buffer.from('\xff\x06\0\0sNaPpY', 'latin1');
/** The library allocates what the first frame announces. This one is empty and announces nothing, so our limit holds. */
const UNSIZED_ZSTD_FRAME = Buffer.from('28b52ffd0000010000', 'hex');
/** `dstSize_tooSmall` */
const ZSTD_OUT_OF_ROOM = /code -70$/;

let zstd: Promise<typeof import('@bokuweb/zstd-wasm')> | undefined;

/** A second `init` in one process would break the library. */
export function loadZstd() {
  zstd ??= import('@bokuweb/zstd-wasm').then((library) => library.init().then(() => library));
  return zstd;
}

async function* fromZstd(body: Buffer, limitBytes: number): AsyncGenerator<Uint8Array> {
  const { decompress } = await loadZstd();
  try {
    yield decompress(Buffer.concat([UNSIZED_ZSTD_FRAME, body]), { defaultHeapSize: limitBytes });
  } catch (error) {
    throw ZSTD_OUT_OF_ROOM.test(messageOf(error)) ? tooLarge(limitBytes) : new Error('it is not whole zstd data');
  }
}

/** The Collector calls two formats snappy: frames over gRPC, and over HTTP a block, or frames before 0.131. */
async function* fromSnappy(body: Buffer, limitBytes: number): AsyncGenerator<Buffer | string> {
  const { Decompressor, uncompressSync } = await import('snappy');
  if (!body.subarray(0, SNAPPY_FRAMED.length).equals(SNAPPY_FRAMED)) {
    // A block begins with its size, which the library would allocate.
    if (protobuf.Reader.create(body).uint32() > limitBytes) throw tooLarge(limitBytes);
    yield uncompressSync(body);
    return;
  }
  const frames = new Decompressor();
  let rest: Buffer;
  try {
    for (let at = 0; at < body.length; at += CHUNK_BYTES) yield frames.update(body.subarray(at, at + CHUNK_BYTES));
  } finally {
    // Also when the reader has given up, since this ends the library's thread.
    rest = await frames.finish();
  }
  yield rest;
}

const gunzip = () => createGunzip({ chunkSize: CHUNK_BYTES });
const inflate = () => createInflate({ chunkSize: CHUNK_BYTES });

const AS_IT_ARRIVES = new Map([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  ['deflate', inflate],
  ['zlib', inflate],
]);
const ONCE_WHOLE = new Map<string, (body: Buffer, limitBytes: number) => AsyncIterable<unknown>>([
  ['zstd', fromZstd],
  ['snappy', fromSnappy],
  ['x-snappy-framed', fromSnappy],
]);

export const isCompression = (encoding: string): boolean => AS_IT_ARRIVES.has(encoding) || ONCE_WHOLE.has(encoding);

/** For the compressions that can be read while the body is still arriving. */
export const decompressorFor = (encoding: string): Transform | undefined => AS_IT_ARRIVES.get(encoding)?.();

export function decompressed(body: Buffer, encoding: string, limitBytes: number): Readable | undefined {
  const read = ONCE_WHOLE.get(encoding);
  return read ? Readable.from(read(body, limitBytes), { objectMode: false }) : decompressorFor(encoding)?.end(body);
}
