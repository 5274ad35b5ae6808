import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { messageOf, Refusal } from '../model/errors.js';
import type { Admission, Ticket } from '../pipeline/admission.js';
import type { WireLimits } from '../wire/limits.js';
import { COMPRESSIONS, COMPRESSIONS_TAKEN, tooLarge } from './compressions.js';

export interface BodyOptions {
  admission: Admission;
  limits: WireLimits;
}

const notInflating = (error: unknown): Refusal =>
  new Refusal('validation.bad_request', `The body does not decompress: ${messageOf(error)}.`);

const cutOff = () => new Refusal('validation.bad_request', 'The connection closed before the whole body had arrived.');

/** Claims room as the bytes come, and stops at the first one past the limit. */
function collect(source: Readable, limitBytes: number, ticket: Ticket, explain: (error: Error) => Refusal) {
  return new Promise<Buffer>((resolve, reject) => {
    let chunks: Buffer[] = [];
    let size = 0;

    function fail(error: unknown): void {
      chunks = [];
      source.off('data', take);
      reject(error);
    }

    function take(chunk: Buffer): void {
      try {
        size += chunk.length;
        if (size > limitBytes) throw tooLarge(limitBytes);
        ticket.grow(chunk.length);
        chunks.push(chunk);
      } catch (error) {
        fail(error);
      }
    }

    source.on('data', take).on('end', () => resolve(Buffer.concat(chunks.splice(0))));
    source.on('error', (error) => fail(error instanceof Refusal ? error : explain(error)));
  });
}

/** Decompresses a gRPC message or an HTTP body. */
export async function inflate(body: Buffer, encoding: string, limitBytes: number, ticket: Ticket): Promise<Buffer> {
  const source = COMPRESSIONS.get(encoding)?.(body, limitBytes, ticket);
  if (!source) {
    // gRPC answers an encoding that the server lacks with UNIMPLEMENTED.
    const code = encoding === 'identity' ? 'validation.bad_request' : 'validation.method_not_allowed';
    throw new Refusal(
      code,
      `The message is compressed, and its grpc-encoding is missing or not supported. ${COMPRESSIONS_TAKEN}`,
    );
  }
  return collect(source, limitBytes, ticket, notInflating).finally(() => source.destroy());
}

/** Reads and decompresses an HTTP body, which holds its room in the admission until `use` is done with it. */
export async function withBody<Result>(
  request: IncomingMessage,
  { admission, limits }: BodyOptions,
  use: (body: Buffer) => Promise<Result>,
): Promise<Result> {
  const limitBytes = limits.request_bytes;
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  const isPlain = encoding === 'identity' || encoding === 'none';
  const ticket = admission.enter();
  try {
    if (!isPlain && !COMPRESSIONS.has(encoding)) {
      const message = `That Content-Encoding is not supported. ${COMPRESSIONS_TAKEN}`;
      throw new Refusal('validation.unsupported_media_type', message);
    }
    const declaredBytes = Number(request.headers['content-length'] ?? 0);
    if (declaredBytes > limitBytes) throw tooLarge(limitBytes);
    ticket.expect(declaredBytes);
    const body = await collect(request, limitBytes, ticket, cutOff);
    return await use(isPlain || body.length === 0 ? body : await inflate(body, encoding, limitBytes, ticket));
  } finally {
    ticket.release();
    // The rest is read and dropped, because a sender that is cut off while writing never sees the answer.
    request.resume();
  }
}
