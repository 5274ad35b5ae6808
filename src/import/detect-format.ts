import { BYTES } from '../wire/proto-cursor.js';
import { decodeText } from '../wire/text-encoding.js';
import { readField } from './protobuf-fields.js';

export const HEAD_BYTES = 64 * 1024;

export type Format = 'json' | 'protobuf' | 'protobuf-stream' | 'unknown';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these tell binary from text
const CONTROL_CODE = /[\x00-\x08\x0e-\x19]/;
const JSON_MEMBER = /\{\s*"\w+"\s*:/;
/** Resource, scopes, schema URL, and the scopes of OTLP before 0.19. */
const RESOURCE_FIELDS = [1, 2, 3, 1000];
/** Zstandard, zip and xz, which may leave some of their JSON readable. */
const ARCHIVE_MAGIC = ['28b52ffd', '504b0304', 'fd377a58'];

export function detectFormat(head: Buffer): Format {
  if (ARCHIVE_MAGIC.includes(head.toString('hex', 0, 4))) return 'unknown';
  // JSON after a blank line can pass for the start of protobuf, but it has no control codes, and a span always does.
  if (CONTROL_CODE.test(head.toString('latin1'))) {
    if (beginsRequest(head, Number.POSITIVE_INFINITY)) return 'protobuf';
    let at = 0;
    while (at + 4 <= head.length && head.readUInt32BE(at) === 0) at += 4;
    if (at + 4 <= head.length && beginsRequest(head.subarray(at + 4), head.readUInt32BE(at))) return 'protobuf-stream';
  }
  const text = decodeText(head);
  return CONTROL_CODE.test(text) && !JSON_MEMBER.test(text) ? 'unknown' : 'json';
}

/** Whether the first entry that holds anything has the shape of a ResourceSpans, as far as the bytes go. */
function beginsRequest(bytes: Buffer, requestBytes: number): boolean {
  let at = 0;
  while (bytes[at] === 0x0a && bytes[at + 1] === 0) at += 2;
  const entry = readField(bytes, at);
  if (bytes[at] !== 0x0a || typeof entry === 'string' || entry.end > requestBytes) return false;
  for (at = entry.start; at < entry.end; ) {
    const field = readField(bytes, at);
    if (typeof field === 'string') return field === 'unfinished';
    const known = field.wireType === BYTES && RESOURCE_FIELDS.includes(field.number);
    // Later fields may be of a newer protocol.
    if (field.end > entry.end || (at === entry.start && !known)) return false;
    at = field.end;
  }
  return true;
}
