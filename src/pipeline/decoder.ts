import { makeOutgoing, outgoingSpan } from '../export/outgoing-span.js';
import type { TraceDeclaration } from '../model/declaration.js';
import type { Content, EncodedBatch } from '../model/encoded-span.js';
import { messageOf } from '../model/errors.js';
import { FREE } from '../model/figures.js';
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
import { BatchWriter } from './encoded-batch.js';
import type { Stages } from './stages.js';
import { HANDFUL, Turns } from './turns.js';

export interface SpanRequest {
  /** OTLP in either encoding, or an EmitSpansRequest. */
  format: 'protobuf' | 'json' | 'native';
  body: Buffer;
  /** What the destinations of its organisation get. */
  contents: readonly Content[];
}

export interface Decoded {
  batch: EncodedBatch;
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

const hasEnded = ({ endNs, status }: Span) => endNs !== null && status !== 'running';

/** From a request's bytes to what is stored and exported. It does no I/O, and runs on any thread. */
export class Decoder {
  private readonly turns: Turns;

  constructor(
    private readonly limits: WireLimits,
    handful = HANDFUL.sharing,
  ) {
    this.turns = new Turns(handful);
  }

  get isBusy(): boolean {
    return this.turns.isBusy;
  }

  /** Throws a Refusal where the request cannot be read at all. */
  async decode({ format, body, contents }: SpanRequest, stages: Stages): Promise<Decoded> {
    const { limits } = this;
    const rejections = new Rejections();
    if (format === 'native') {
      const sent = readBatch(body, limits);
      const batch = await this.pack(sent, contents, stages, rejections);
      return { batch, rejected: rejections.counts(), declarations: sent.declarations() };
    }
    const bytes = format === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, limits, rejections) : body;
    const arrivals: Arrivals<ReturnType<typeof unread>> = {
      items: readRequest(bytes, unread, limits, rejections),
      read: (item) => readSpan(item.cursor, item.resource, item.scope, limits),
      needNormalising: true,
    };
    const batch = await this.pack(arrivals, contents, stages, rejections);
    return { batch, rejected: rejections.counts(), declarations: [] };
  }

  /**
   * A handful of spans passes each stage together. Their data fits the processor's caches, and the code of all stages
   * does not, so this takes a quarter less time than passing them one by one.
   */
  async pack<Item>(
    { items, read, needNormalising }: Arrivals<Item>,
    contents: readonly Content[],
    { normalise, labeller, redactor, capture, price }: Stages,
    rejections = new Rejections(),
  ): Promise<EncodedBatch> {
    const batch = new BatchWriter(items.length, contents);
    await this.turns.each(items, (handful) => {
      const spans: Span[] = [];
      for (const item of handful) {
        try {
          spans.push(read(item));
        } catch (error) {
          rejections.add(messageOf(error));
        }
      }
      if (needNormalising) for (const span of spans) normalise(span);
      for (const span of spans) {
        if (span.status === 'error') classifyFailure(span);
        labeller.read(span);
        redactor.span(span);
        applyCapture(span, capture);
      }
      for (const span of spans) span.price = span.uncounted ? FREE : price(span);
      batch.add(spans);
      for (const content of contents) {
        // Nothing reads a span after its last copy, which may therefore change it.
        const outgoing = content === contents.at(-1) ? makeOutgoing : outgoingSpan;
        batch.addCopies(
          content,
          spans.map((span) => (hasEnded(span) ? outgoing(span, content, redactor) : undefined)),
        );
      }
    });
    return batch.finish();
  }
}
