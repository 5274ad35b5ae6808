import type { TraceDeclaration } from '../model/declaration.js';
import { messageOf } from '../model/errors.js';
import type { ExportCopy, Posting } from '../model/posting.js';
import { Rejections } from '../model/rejections.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { classifyFailure } from '../normalise/classify-failure.js';
import type { Announcements } from '../observe/announcements.js';
import type { Logger } from '../observe/logger.js';
import { applyCapture } from '../redact/capture.js';
import { protectDeclaration } from '../redact/declarations.js';
import type { Redactor } from '../redact/redactor.js';
import { jsonToProtobuf } from '../wire/json-to-protobuf.js';
import type { WireLimits } from '../wire/limits.js';
import type { ProtoCursor } from '../wire/proto-cursor.js';
import { messageType } from '../wire/protos.js';
import { readRequest } from '../wire/read-request.js';
import { readSpan } from '../wire/read-span.js';
import type { Ledger, Receipt } from './ledger.js';
import { PostedSpan } from './posted-span.js';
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

/** One request's spans, each still in the form that `read` takes. */
export interface Arrivals<Item> {
  items: readonly Item[];
  /** Throws the reason why an item cannot be taken. */
  read(item: Item): Span;
}

/** Encodes a span for the destinations that want it. */
export type ExportCopier = (org: string, span: Span, redactor: Redactor) => readonly ExportCopy[] | undefined;

const unread = (cursor: ProtoCursor, resource: Resource, scope: Scope) => ({ cursor, resource, scope });

/** The road that every span takes, whichever door it came through. */
export class Intake {
  /** Set while there are destinations. */
  copyForExport: ExportCopier | undefined;
  private readonly turns = new Turns();

  constructor(
    /** Replaced when the settings are reloaded. */
    public stages: Stages,
    private readonly options: IntakeOptions,
  ) {}

  get isDecoding(): boolean {
    return this.turns.isBusy;
  }

  async otlpTraces(org: string, body: Buffer, encoding: Encoding): Promise<Receipt> {
    const { limits } = this.options;
    const rejections = new Rejections();
    const bytes = encoding === 'json' ? jsonToProtobuf(body, TRACE_REQUEST, limits, rejections) : body;
    const arrivals: Arrivals<ReturnType<typeof unread>> = {
      items: readRequest(bytes, unread, limits, rejections),
      read: (item) => readSpan(item.cursor, item.resource, item.scope, limits),
    };
    return this.commit({ org, spans: await this.post(org, arrivals, rejections, true) }, rejections);
  }

  /** For spans that say what they mean. Their `declarations` are asked for once all are read. */
  async nativeSpans<Item>(
    org: string,
    arrivals: Arrivals<Item> & { declarations(): TraceDeclaration[] },
  ): Promise<Receipt> {
    const rejections = new Rejections();
    const spans = await this.post(org, arrivals, rejections);
    return this.commit({ org, spans, declarations: this.protect(arrivals.declarations()) }, rejections);
  }

  declare(org: string, declaration: TraceDeclaration): Promise<Receipt> {
    return this.commit({ org, spans: [], declarations: this.protect([declaration]) }, new Rejections());
  }

  async revise(revision: Omit<Revision, 'spans'> & { spans: Span[] }): Promise<void> {
    const spans = await this.post(revision.org, { items: revision.spans, read: (span) => span }, new Rejections());
    await this.options.ledger.revise({ ...revision, spans, declarations: this.protect(revision.declarations ?? []) });
  }

  /** Each span goes through all stages before the next is read, so that it is in the processor's cache throughout. */
  private async post<Item>(
    org: string,
    { items, read }: Arrivals<Item>,
    rejections: Rejections,
    isOtlp = false,
  ): Promise<Posting[]> {
    const { normalise, redactor, capture, price } = this.stages;
    const postings: Posting[] = [];
    await this.turns.each(items, (item) => {
      let span: Span;
      try {
        span = read(item);
      } catch (error) {
        return rejections.add(messageOf(error));
      }
      if (isOtlp) normalise(span);
      if (span.status === 'error') classifyFailure(span);
      redactor.span(span);
      applyCapture(span, capture);
      span.price = price(span);
      postings.push(new PostedSpan(span, this.copyForExport?.(org, span, redactor)));
    });
    return postings;
  }

  private protect(declarations: TraceDeclaration[]): TraceDeclaration[] {
    const { redactor, capture } = this.stages;
    for (const declaration of declarations) protectDeclaration(declaration, redactor, capture);
    return declarations;
  }

  private async commit(entry: Entry, rejections: Rejections): Promise<Receipt> {
    const { ledger, announcements, log } = this.options;
    const receipt = await ledger.record(entry, rejections, this.isDecoding);
    const { stored, duplicates } = receipt;
    announcements.announce('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }
}
