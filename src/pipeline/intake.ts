import { messageOf } from '../model/errors.js';
import { Rejections } from '../model/rejections.js';
import type { Resource, Scope, Span } from '../model/span.js';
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
import { Turns } from './turns.js';

export type Encoding = 'protobuf' | 'json';

const TRACE_REQUEST = messageType('ExportTraceServiceRequest');

export interface IntakeOptions {
  ledger: Ledger;
  limits: WireLimits;
  announcements: Announcements;
  log: Logger;
}

const unread = (bytes: Buffer, resource: Resource, scope: Scope) => ({ bytes, resource, scope });

function prepareSpan(span: Span, { redactor, capture, price }: Stages): void {
  if (span.status === 'error') classifyFailure(span);
  redactor.span(span);
  applyCapture(span, capture);
  span.price = price(span);
}

/** The road that every span takes, whichever door it came through. */
export class Intake {
  private readonly turns = new Turns();

  constructor(
    /** Replaced when the settings are reloaded. */
    public stages: Stages,
    private readonly options: IntakeOptions,
  ) {}

  async otlpTraces(org: string, body: Buffer, encoding: Encoding): Promise<Receipt> {
    const { limits } = this.options;
    const { stages } = this;
    const rejections = new Rejections();
    const bytes = encoding === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, limits, rejections) : body;
    const spans: Span[] = [];
    await this.turns.each(readRequest(bytes, unread, limits, rejections), (item) => {
      let span: Span;
      try {
        span = readSpan(item.bytes, item.resource, item.scope, limits);
      } catch (error) {
        return rejections.add(messageOf(error));
      }
      stages.normalise(span);
      prepareSpan(span, stages);
      spans.push(span);
    });
    return this.commit({ org, spans }, rejections);
  }

  /** For spans that are in the model already. Resolves once they are committed. */
  async record(entry: Entry, rejections = new Rejections()): Promise<Receipt> {
    await this.prepare(entry);
    return this.commit(entry, rejections);
  }

  async revise(revision: Revision): Promise<void> {
    await this.prepare(revision);
    await this.options.ledger.revise(revision);
  }

  private async prepare({ spans, declarations = [] }: Entry): Promise<void> {
    const { stages } = this;
    await this.turns.each(spans, (span) => prepareSpan(span, stages));
    for (const declaration of declarations) protectDeclaration(declaration, stages.redactor, stages.capture);
  }

  private async commit(entry: Entry, rejections: Rejections): Promise<Receipt> {
    const { ledger, announcements, log } = this.options;
    const receipt = await ledger.record(entry, rejections);
    const { stored, duplicates } = receipt;
    announcements.announce('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }
}
