import { BYTES } from '../wire/proto-cursor.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import type { ByteWindow } from './byte-window.js';
import { detectSignal } from './detect-signal.js';
import { type Field, MAX_HEADER_BYTES, readField } from './protobuf-fields.js';
import { type Finding, MIB, type ReadLimits, traces } from './records.js';
import { type Message, splitResource } from './split-resource.js';

/** The signal is told later, from what a record holds. */
const SHAPE = { kind: traces, encoding: 'protobuf' } as const;
/** The field numbers of resource_spans, of scope_spans (1000 before OTLP 0.19) and of spans. */
const LISTS = [[1], [2, 1000], [2]];
const CUT_SHORT = 'The protobuf is cut short, so its last request is not whole.';
const DAMAGED = 'The protobuf is damaged, so the rest of this request was skipped.';

/** Thrown with the window at the field that cannot be read. */
class Fault extends Error {}

/** Requests that each follow their length in four bytes, as the Collector's file exporter writes them. */
export async function* readProtobufStream(window: ByteWindow, limits: ReadLimits): AsyncGenerator<Finding> {
  while (await window.fill(4)) {
    const length = window.take(4).readUInt32BE();
    const end = window.offset + length;
    yield* readProtobuf(window, limits, end);
    await window.skipTo(end);
  }
  if (window.bytes.length > 0) yield { problem: CUT_SHORT, place: { byte: window.offset } };
}

/** One request, which reaches to the offset `end` or else to the end of the file. */
export async function* readProtobuf(window: ByteWindow, limits: ReadLimits, end?: number): AsyncGenerator<Finding> {
  try {
    while (end === undefined ? await window.fill(1) : window.offset < end) {
      const place = { byte: window.offset };
      const field = await peekField(window, end ?? Number.POSITIVE_INFINITY);
      if (isListItem(field, 0) && field.end > limits.recordBytes) {
        for await (const piece of splitResource(messageAt(window, field, 1, limits), SHAPE, limits))
          yield { ...piece, kind: detectSignal(piece.entries) };
      } else {
        const entries = await takeField(window, field, limits);
        if (isListItem(field, 0)) yield { ...SHAPE, kind: detectSignal(entries), entries, place };
      }
    }
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    yield { problem: error.message, place: { byte: window.offset } };
  }
}

function messageAt(window: ByteWindow, message: Field, depth: 1 | 2, limits: ReadLimits): Message {
  async function* parts(): Message['parts'] {
    const end = window.offset + message.end;
    window.take(message.start);
    while (window.offset < end) {
      const place = { byte: window.offset };
      const field = await peekField(window, end);
      if (!isListItem(field, depth)) {
        yield { head: Buffer.from(await takeField(window, field, limits)), isResource: field.number === 1 };
      } else if (depth === 1 && field.end > limits.pieceBytes) yield messageAt(window, field, 2, limits);
      else yield { item: await takeField(window, field, limits), place };
    }
  }
  function wrap(heads: Buffer[], items: Buffer): Buffer {
    const writer = new ProtoWriter();
    writer.bytes(message.number, Buffer.concat([...heads, items]));
    return writer.finish();
  }
  return { parts: parts(), wrap };
}

function isListItem(field: Field, depth: number): boolean {
  return field.wireType === BYTES && LISTS[depth]?.includes(field.number) === true;
}

async function peekField(window: ByteWindow, messageEnd: number): Promise<Field> {
  await window.fill(MAX_HEADER_BYTES);
  const field = readField(window.bytes);
  if (field === 'unfinished') throw new Fault(CUT_SHORT);
  if (field === 'broken' || window.offset + field.end > messageEnd) throw new Fault(DAMAGED);
  return field;
}

async function takeField(window: ByteWindow, field: Field, { valueBytes }: ReadLimits): Promise<Buffer> {
  if (field.end > valueBytes) {
    throw new Fault(`One value is over ${valueBytes / MIB} MiB, so the rest of this request was skipped.`);
  }
  if (!(await window.fill(field.end))) throw new Fault(CUT_SHORT);
  return window.take(field.end);
}
