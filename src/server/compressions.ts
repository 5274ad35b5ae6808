// What senders compress with. Each gives its bytes as a stream, so that the reader can stop at the limit.

import { Readable } from 'node:stream';
import { createGunzip, createInflate } from 'node:zlib';
import protobuf from 'protobufjs';
import { messageOf, Refusal } from '../model/errors.js';
import type { Ticket } from '../pipeline/admission.js';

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

/** A block begins with its size. */
const sizeOfBlock = (block: Buffer): number => protobuf.Reader.create(block).uint32();

/** A frame is a type, three bytes of length and, if it holds data, a checksum and then a block or plain bytes. */
function sizeOfFrames(body: Buffer): number {
  let size = 0;
  for (let at = 0, end = 0; at + 8 < body.length; at = end) {
    end = at + 4 + body.readUIntLE(at + 1, 3);
    const data = body.subarray(at + 8, end);
    if (body[at] === 0) size += sizeOfBlock(data);
    else if (body[at] === 1) size += data.length;
  }
  return size;
}

/** The Collector calls two formats snappy: frames over gRPC, and over HTTP a block, or frames before 0.131. */
async function* fromSnappy(body: Buffer, limitBytes: number, ticket: Ticket): AsyncGenerator<Buffer | string> {
  const { Decompressor, uncompressSync } = await import('snappy');
  const isFramed = body.subarray(0, SNAPPY_FRAMED.length).equals(SNAPPY_FRAMED);
  // The library knows no limit, but holds the data to the sizes that it announces.
  const size = isFramed ? sizeOfFrames(body) : sizeOfBlock(body);
  if (size > limitBytes) throw tooLarge(limitBytes);
  if (!isFramed) return yield uncompressSync(body);
  // Frames pile up on the library's own thread, before the reader can count them.
  ticket.grow(size);
  const frames = new Decompressor();
  const first = frames.update(body);
  yield* [first, await frames.finish()];
}

type Decompress = (body: Buffer, limitBytes: number, ticket: Ticket) => Readable;

const gzip: Decompress = (body) => createGunzip({ chunkSize: CHUNK_BYTES }).end(body);
const zlib: Decompress = (body) => createInflate({ chunkSize: CHUNK_BYTES }).end(body);
const snappy: Decompress = (...given) => Readable.from(fromSnappy(...given), { objectMode: false });

export const COMPRESSIONS = new Map<string, Decompress>([
  ['gzip', gzip],
  ['x-gzip', gzip],
  ['deflate', zlib],
  ['zlib', zlib],
  ['zstd', (body, limitBytes) => Readable.from(fromZstd(body, limitBytes), { objectMode: false })],
  ['snappy', snappy],
  ['x-snappy-framed', snappy],
]);
