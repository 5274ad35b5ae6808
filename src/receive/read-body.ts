import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import { createGunzip, createInflate } from 'node:zlib';
import { messageOf, Refusal } from '../model/errors.js';
import type { Ticket } from '../pipeline/admission.js';

function decompressorFor(request: IncomingMessage): Transform | undefined {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  if (encoding === 'gzip' || encoding === 'x-gzip') return createGunzip({ chunkSize: 64 * 1024 });
  if (encoding === 'deflate') return createInflate({ chunkSize: 64 * 1024 });
  if (encoding === 'identity' || encoding === 'none') return undefined;
  throw new Refusal(
    'validation.unsupported_media_type',
    'That Content-Encoding is not supported. Send gzip, or no compression.',
  );
}

/** Reads and decompresses a body, claiming room as it grows, and stops at the first byte past the limit. */
export function readBody(request: IncomingMessage, limitBytes: number, ticket: Ticket): Promise<Buffer> {
  const tooLarge = () =>
    new Refusal('policy.too_large', `The request exceeds limits.request_bytes (${limitBytes}). Send smaller batches.`);
  return new Promise((resolve, reject) => {
    const decompressor = decompressorFor(request);
    if (!decompressor && Number(request.headers['content-length']) > limitBytes) throw tooLarge();
    const source = decompressor ? request.pipe(decompressor) : request;
    let chunks: Buffer[] = [];
    let size = 0;

    function fail(error: unknown): void {
      chunks = [];
      source.off('data', collect);
      decompressor?.destroy();
      // The rest is read and dropped, because a sender that is cut off while writing never sees the answer.
      request.unpipe().resume();
      reject(error);
    }

    function collect(chunk: Buffer): void {
      try {
        size += chunk.length;
        if (size > limitBytes) throw tooLarge();
        ticket.grow(chunk.length);
        chunks.push(chunk);
      } catch (error) {
        fail(error);
      }
    }

    source.on('data', collect).on('end', () => resolve(Buffer.concat(chunks.splice(0))));
    request.on('error', () =>
      fail(new Refusal('validation.bad_request', 'The connection closed before the whole body had arrived.')),
    );
    decompressor?.on('error', (error) =>
      fail(new Refusal('validation.bad_request', `The body does not decompress: ${messageOf(error)}.`)),
    );
  });
}
