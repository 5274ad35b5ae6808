import { Rejections } from '../model/rejections.js';
import { classifyFailure } from '../normalise/classify-failure.js';
import type { Announcements } from '../observe/announcements.js';
import type { Logger } from '../observe/logger.js';
import { applyCapture } from '../redact/capture.js';
import { protectDeclaration } from '../redact/declarations.js';
import { jsonToProtobuf } from '../wire/json-to-protobuf.js';
import type { WireLimits } from '../wire/limits.js';
import { messageType } from '../wire/protos.js';
import { readRequest } from '../wire/read-request.js';
import { readSpan } from '../wire/read-span.js';
import type { Ledger, Receipt } from './ledger.js';
import type { Revision } from './span-writer.js';
import type { Stages } from './stages.js';
import type { Entry } from './traces-in-hand.js';

export type Encoding = 'protobuf' | 'json';

const TRACE_REQUEST = messageType('ExportTraceServiceRequest');

export interface IntakeOptions {
  ledger: Ledger;
  limits: WireLimits;
  announcements: Announcements;
  log: Logger;
}

/** The road that every span takes, whichever door it came through. */
export class Intake {
  constructor(
    /** Replaced when the settings are reloaded. */
    public stages: Stages,
    private readonly options: IntakeOptions,
  ) {}

  otlpTraces(org: string, body: Buffer, encoding: Encoding): Promise<Receipt> {
    const { limits } = this.options;
    const rejections = new Rejections();
    const bytes = encoding === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, limits, rejections) : body;
    const spans = readRequest(bytes, readSpan, limits, rejections);
    for (const span of spans) this.stages.normalise(span);
    return this.record({ org, spans }, rejections);
  }

  /** For spans that are in the model already. Resolves once they are committed. */
  async record(entry: Entry, rejections = new Rejections()): Promise<Receipt> {
    const { ledger, announcements, log } = this.options;
    const receipt = await ledger.record(this.prepared(entry), rejections);
    const { stored, duplicates } = receipt;
    announcements.announce('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }

  revise(revision: Revision): Promise<void> {
    return this.options.ledger.revise(this.prepared(revision));
  }

  private prepared<Given extends Entry>(entry: Given): Given {
    const { redactor, capture, price } = this.stages;
    for (const span of entry.spans) {
      if (span.status === 'error') classifyFailure(span);
      redactor.span(span);
      applyCapture(span, capture);
      span.price = price(span);
    }
    for (const declaration of entry.declarations ?? []) protectDeclaration(declaration, redactor, capture);
    return entry;
  }
}
