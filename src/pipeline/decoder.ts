import { makeOutgoing, outgoingSpan } from '../export/outgoing-span.js';
import type { TraceDeclaration } from '../model/declaration.js';
import { messageOf } from '../model/errors.js';
import type { Content } from '../model/posting.js';
import { type RejectedCounts, Rejections } from '../model/rejections.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { classifyFailure } from '../normalise/classify-failure.js';
import { readBatch } from '../normalise/native/read-batch.js';
import { applyCapture } from '../redact/capture.js';
import { jsonToProtobuf } from '../wire/json-to-protobuf.js';
import type { WireLimits } from '../wire/limits.js';
import type { ProtoCursor } from '../wire/proto-cursor.js';
import { messageType } from '../wire/protos.js';
import { readRequest } from '../wire/read-request.js';
import { readSpan } from '../wire/read-span.js';
import { writeSpan } from '../wire/write-span.js';
import { type Parcel, ParcelWriter } from './parcel.js';
import type { Stages } from './stages.js';
import { Turns } from './turns.js';

export interface SpanRequest {
  /** OTLP in either encoding, or an EmitSpansRequest. */
  format: 'protobuf' | 'json' | 'native';
  body: Buffer;
  /** What the destinations of its organisation get. */
  contents: readonly Content[];
}

export interface Decoded {
  parcel: Parcel;
  rejected: RejectedCounts;
  /** Not yet redacted. */
  declarations: TraceDeclaration[];
}

/** One request's spans, each still in the form that `read` takes. */
interface Arrivals<Item> {
  items: readonly Item[];
  /** Throws the reason why an item cannot be taken. */
  read(item: Item): Span;
  needNormalising?: boolean;
}

const TRACE_REQUEST = messageType('ExportTraceServiceRequest');

const unread = (cursor: ProtoCursor, resource: Resource, scope: Scope) => ({ cursor, resource, scope });

/** From a request's bytes to what is stored and exported. It does no I/O, and runs on any thread. */
export class Decoder {
  private readonly turns = new Turns();

  constructor(private readonly limits: WireLimits) {}

  get isBusy(): boolean {
    return this.turns.isBusy;
  }

  /** Throws a Refusal where the request cannot be read at all. */
  async decode({ format, body, contents }: SpanRequest, stages: Stages): Promise<Decoded> {
    const { limits } = this;
    const rejections = new Rejections();
    if (format === 'native') {
      const batch = readBatch(body, limits);
      const parcel = await this.pack(batch, contents, stages, rejections);
      return { parcel, rejected: rejections.counts(), declarations: batch.declarations() };
    }
    const bytes = format === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, limits, rejections) : body;
    const arrivals: Arrivals<ReturnType<typeof unread>> = {
      items: readRequest(bytes, unread, limits, rejections),
      read: (item) => readSpan(item.cursor, item.resource, item.scope, limits),
      needNormalising: true,
    };
    const parcel = await this.pack(arrivals, contents, stages, rejections);
    return { parcel, rejected: rejections.counts(), declarations: [] };
  }

  /** Each span goes through all stages before the next is read, so that it is in the processor's cache throughout. */
  async pack<Item>(
    { items, read, needNormalising }: Arrivals<Item>,
    contents: readonly Content[],
    { normalise, redactor, capture, price }: Stages,
    rejections = new Rejections(),
  ): Promise<Parcel> {
    const parcel = new ParcelWriter(items.length, contents, (out, span, content) => {
      if (span.endNs === null || span.status === 'running') return;
      writeSpan(out, (content === contents.at(-1) ? makeOutgoing : outgoingSpan)(span, content, redactor));
    });
    await this.turns.each(items, (item) => {
      let span: Span;
      try {
        span = read(item);
      } catch (error) {
        return rejections.add(messageOf(error));
      }
      if (needNormalising) normalise(span);
      if (span.status === 'error') classifyFailure(span);
      redactor.span(span);
      applyCapture(span, capture);
      span.price = price(span);
      parcel.add(span);
    });
    return parcel.finish();
  }
}
