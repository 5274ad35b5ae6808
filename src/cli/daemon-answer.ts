import { STATUS_CODES } from 'node:http';
import { fieldsOf } from '../import/protobuf-fields.js';
import { ProtoCursor } from '../wire/proto-cursor.js';
import { safeText } from './terminal.js';

export interface DaemonAnswer {
  status: number;
  headers: Headers;
  body: Buffer;
}

interface JsonBody {
  message?: unknown;
  partialSuccess?: Record<string, unknown>;
}

/** Why a request failed: the message of a google.rpc.Status or an API error, or else the name of the status. */
export function reasonOf(answer: DaemonAnswer): string {
  const message = isProtobuf(answer) ? protobufValue(answer.body, 2).toString() : jsonOf(answer)?.message;
  return typeof message === 'string' && message ? safeText(message) : (STATUS_CODES[answer.status] ?? 'no reason');
}

/** The partial success in the answer to an OTLP export. */
export function rejectionOf(answer: DaemonAnswer): { count: number; reason: string } {
  if (isProtobuf(answer)) {
    const partial = protobufValue(answer.body, 1);
    const count = protobufValue(partial, 1);
    return { count: count.length && new ProtoCursor(count).uint32(), reason: protobufValue(partial, 2).toString() };
  }
  const partial = jsonOf(answer)?.partialSuccess;
  const count = partial?.rejectedSpans ?? partial?.rejectedLogRecords ?? partial?.rejectedDataPoints;
  return { count: Number(count) || 0, reason: String(partial?.errorMessage ?? '') };
}

function isProtobuf({ headers }: DaemonAnswer): boolean {
  return headers.get('content-type')?.includes('protobuf') === true;
}

function protobufValue(message: Buffer, number: number): Buffer {
  const field = [...fieldsOf(message)].find((candidate) => candidate.number === number);
  return message.subarray(field?.start ?? 0, field?.end ?? 0);
}

function jsonOf({ body }: DaemonAnswer): JsonBody | null {
  try {
    return JSON.parse(body.toString()) as JsonBody | null;
  } catch {
    // A proxy in between answers with a page of its own.
    return null;
  }
}
