import { Rejections } from '../model/rejections.js';
import type { Span } from '../model/span.js';
import type { Logger } from '../observe/logger.js';
import { applyCapture } from '../redact/capture.js';
import { jsonToProtobuf } from '../wire/json-to-protobuf.js';
import type { WireLimits } from '../wire/limits.js';
import { messageType } from '../wire/protos.js';
import { readRequest } from '../wire/read-request.js';
import { readSpan } from '../wire/read-span.js';
import type { Ledger, Receipt } from './ledger.js';
import type { Stages } from './stages.js';

export type Encoding = 'protobuf' | 'json';

const TRACE_REQUEST = messageType('ExportTraceServiceRequest');

/** The road that every span takes, whichever door it came through. */
export class Intake {
  constructor(
    private readonly stages: Stages,
    private readonly ledger: Ledger,
    private readonly limits: WireLimits,
    private readonly log: Logger,
  ) {}

  otlpTraces(org: string, body: Buffer, encoding: Encoding): Promise<Receipt> {
    const rejections = new Rejections();
    const bytes = encoding === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, this.limits, rejections) : body;
    const spans = readRequest(bytes, readSpan, this.limits, rejections);
    for (const span of spans) this.stages.normalise(span);
    return this.spans(org, spans, rejections);
  }

  /** For spans that are in the model already. */
  async spans(org: string, spans: Span[], rejections = new Rejections()): Promise<Receipt> {
    const { capture, price } = this.stages;
    for (const span of spans) {
      applyCapture(span, capture);
      span.price = price(span);
    }
    const receipt = await this.ledger.record(org, spans, rejections);
    if (rejections.count > 0) {
      this.log.warn(
        { error_class: 'validation.bad_span', rejected_spans: rejections.count },
        rejections.explain('span'),
      );
    }
    return receipt;
  }
}
