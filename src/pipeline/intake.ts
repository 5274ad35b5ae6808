import type { TraceDeclaration } from '../model/declaration.js';
import type { Content, ExportTarget } from '../model/encoded-span.js';
import { Rejections } from '../model/rejections.js';
import type { Span } from '../model/span.js';
import { protectDeclaration } from '../redact/declarations.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import { discard } from '../wire/buffers.js';
import type { SpanRequest } from './decoder.js';
import type { Decoders } from './decoders.js';
import { spansIn } from './encoded-batch.js';
import { InFlight } from './in-flight.js';
import type { Ledger, Receipt } from './ledger.js';
import { Lookahead } from './lookahead.js';
import type { Revision } from './span-writer.js';
import type { Stages } from './stages.js';
import type { Entry } from './traces-in-hand.js';

export type Encoding = 'protobuf' | 'json';

export interface IntakeOptions {
  decoders: Decoders;
  ledger: Ledger;
  bus: EventBus;
  log: Logger;
}

interface RequestSettings {
  stages: Stages;
  targets: readonly ExportTarget[];
  /** The levels of content among the targets. */
  contents: readonly Content[];
}

function protect(declarations: TraceDeclaration[], { redactor, capture }: Stages): TraceDeclaration[] {
  for (const declaration of declarations) protectDeclaration(declaration, redactor, capture);
  return declarations;
}

/** The road that every span takes, whichever door it came through. */
export class Intake {
  /** The exporters that get an organisation's spans. Replaced when the settings are reloaded. */
  targetsOf: (org: string) => readonly ExportTarget[] = () => [];
  readonly inFlight = new InFlight();
  private readonly lookahead = new Lookahead();

  constructor(
    /** Replaced when the settings are reloaded. */
    public stages: Stages,
    private readonly options: IntakeOptions,
  ) {}

  /** The body may be empty afterwards. */
  spans(org: string, body: Buffer, format: SpanRequest['format']): Promise<Receipt> {
    return this.lookahead.run(body.length, () =>
      this.withSettings(org, async ({ stages, targets, contents }) => {
        const { batch, rejected, declarations } = await this.options.decoders.decode(
          { format, body, contents },
          stages,
        );
        const entry = { org, spans: spansIn(batch, org, targets), declarations: protect(declarations, stages) };
        const receipt = await this.commit(entry, new Rejections(rejected));
        // Not after a failure: a commit that is overdue may still be reading them.
        discard(batch.rows, batch.copies, batch.slots);
        return receipt;
      }),
    );
  }

  declare(org: string, declaration: TraceDeclaration): Promise<Receipt> {
    return this.commit({ org, spans: [], declarations: protect([declaration], this.stages) }, new Rejections());
  }

  revise(revision: Omit<Revision, 'spans'> & { spans: Span[] }): Promise<void> {
    const { decoders, ledger } = this.options;
    return this.withSettings(revision.org, async ({ stages, targets, contents }) => {
      const batch = await decoders.here.pack({ items: revision.spans, read: (span) => span }, contents, stages);
      const declarations = protect(revision.declarations ?? [], stages);
      await ledger.revise({ ...revision, spans: spansIn(batch, revision.org, targets), declarations });
    });
  }

  /** A request keeps one set of settings from start to end, whatever is reloaded meanwhile. */
  private withSettings<Result>(org: string, work: (settings: RequestSettings) => Promise<Result>): Promise<Result> {
    const targets = this.targetsOf(org);
    const contents = [...new Set(targets.map(({ content }) => content))];
    return this.inFlight.track(work({ stages: this.stages, targets, contents }));
  }

  private async commit(entry: Entry, rejections: Rejections): Promise<Receipt> {
    const { decoders, ledger, bus, log } = this.options;
    const receipt = await ledger.record(entry, rejections, decoders.isBusy);
    const { stored, duplicates } = receipt;
    bus.emit('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }
}
