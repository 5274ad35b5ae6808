import type { TraceDeclaration } from '../model/declaration.js';
import type { Content } from '../model/posting.js';
import { Rejections } from '../model/rejections.js';
import type { Span } from '../model/span.js';
import type { Announcements } from '../observe/announcements.js';
import type { Logger } from '../observe/logger.js';
import { protectDeclaration } from '../redact/declarations.js';
import { discard } from '../wire/buffers.js';
import type { SpanRequest } from './decoder.js';
import type { Decoders } from './decoders.js';
import type { Ledger, Receipt } from './ledger.js';
import { Lookahead } from './lookahead.js';
import type { Revision } from './span-writer.js';
import type { Stages } from './stages.js';
import type { Entry } from './traces-in-hand.js';
import { unpack } from './unpack.js';

export type Encoding = 'protobuf' | 'json';

export interface IntakeOptions {
  decoders: Decoders;
  ledger: Ledger;
  announcements: Announcements;
  log: Logger;
}

/** The road that every span takes, whichever door it came through. */
export class Intake {
  /** The levels of content at which an organisation's spans are exported. Set while there are destinations. */
  exportedContents: ((org: string) => readonly Content[]) | undefined;
  private readonly lookahead = new Lookahead();

  constructor(
    /** Replaced when the settings are reloaded. */
    public stages: Stages,
    private readonly options: IntakeOptions,
  ) {}

  /** The body may be empty afterwards. */
  spans(org: string, body: Buffer, format: SpanRequest['format']): Promise<Receipt> {
    return this.lookahead.run(body.length, async () => {
      const request = { format, body, contents: this.exportedContents?.(org) ?? [] };
      const { parcel, rejected, declarations } = await this.options.decoders.decode(request, this.stages);
      const entry = { org, spans: unpack(parcel), declarations: this.protect(declarations) };
      const receipt = await this.commit(entry, new Rejections(rejected));
      // Not after a failure: a commit that is overdue may still be reading them.
      discard(parcel.rows, parcel.copies, parcel.slots);
      return receipt;
    });
  }

  declare(org: string, declaration: TraceDeclaration): Promise<Receipt> {
    return this.commit({ org, spans: [], declarations: this.protect([declaration]) }, new Rejections());
  }

  async revise(revision: Omit<Revision, 'spans'> & { spans: Span[] }): Promise<void> {
    const { decoders, ledger } = this.options;
    const contents = this.exportedContents?.(revision.org) ?? [];
    const parcel = await decoders.here.pack({ items: revision.spans, read: (span) => span }, contents, this.stages);
    await ledger.revise({
      ...revision,
      spans: unpack(parcel),
      declarations: this.protect(revision.declarations ?? []),
    });
  }

  private protect(declarations: TraceDeclaration[]): TraceDeclaration[] {
    const { redactor, capture } = this.stages;
    for (const declaration of declarations) protectDeclaration(declaration, redactor, capture);
    return declarations;
  }

  private async commit(entry: Entry, rejections: Rejections): Promise<Receipt> {
    const { decoders, ledger, announcements, log } = this.options;
    const receipt = await ledger.record(entry, rejections, decoders.isBusy);
    const { stored, duplicates } = receipt;
    announcements.announce('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }
}
