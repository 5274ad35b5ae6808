// The way of every span, however it came:
//   Decoders    its request's bytes become rows, normalised, redacted and priced
//   Ledger      the rows wait for a commit, which requests share
//   SpanWriter  one transaction marks their traces, copies them in, and totals the traces that came whole
//   startTotals a job totals the marked traces, in sets
import { RecentSpans } from '../aggregate/recent-spans.js';
import { startTotals } from '../aggregate/start-totals.js';
import type { TraceDeclaration } from '../model/declaration.js';
import type { Content, ExportTarget } from '../model/encoded-span.js';
import { Rejections } from '../model/rejections.js';
import type { Span } from '../model/span.js';
import { protectDeclaration } from '../redact/declarations.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { discard } from '../wire/buffers.js';
import type { SpanRequest } from './decoder.js';
import { Decoders } from './decoders.js';
import { spansIn } from './encoded-batch.js';
import type { InFlight } from './in-flight.js';
import { Ledger, type Receipt } from './ledger.js';
import { Lookahead } from './lookahead.js';
import { type Revision, type SideWrite, SpanWriter } from './span-writer.js';
import type { Stages } from './stages.js';
import type { Entry } from './traces-in-hand.js';

export type Encoding = 'protobuf' | 'json';

interface IntakeOptions {
  pools: Record<'ingest' | 'totals' | 'jobs', Pool>;
  rules: TotalsRules;
  stages(): Stages;
  /** The exporters that get an organisation's spans. */
  targetsOf(org: string): readonly ExportTarget[];
  sideWrites: SideWrite[];
  inFlight: InFlight;
  bus: EventBus;
  lifecycle: Lifecycle;
  log(name: string): Logger;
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

export class Intake {
  readonly ledger: Ledger;
  private readonly decoders: Decoders;
  private readonly lookahead = new Lookahead();
  private readonly log: Logger;

  constructor(private readonly options: IntakeOptions) {
    const { pools, rules, sideWrites, bus, lifecycle, log } = options;
    const { limits, database } = lifecycle.inForce();
    const recent = new RecentSpans();
    const totals = startTotals({ pools, rules, recent, bus, log: log('aggregate') });
    this.log = log('pipeline');
    this.decoders = new Decoders(limits, this.log);
    this.ledger = new Ledger({
      writer: new SpanWriter(pools.ingest, rules, sideWrites, recent),
      commitTimeoutMs: database.commit_timeout_ms,
      log: log('store'),
      afterCommit: ({ stored, totalled, isDue }, durationMs) => {
        totals.afterCommit(isDue, this.ledger.hasMoreToCommit || this.decoders.isBusy);
        bus.emit('committed', { durationMs });
        bus.emit('spans', stored);
        bus.emit('totalled', totalled);
      },
    });
    lifecycle.onStop(async () => {
      await this.ledger.drain();
      this.decoders.stop();
      await totals.stop();
    });
  }

  get stages(): Stages {
    return this.options.stages();
  }

  /** The body may be empty afterwards. */
  spans(org: string, body: Buffer, format: SpanRequest['format']): Promise<Receipt> {
    return this.lookahead.run(body.length, () =>
      this.withSettings(org, async ({ stages, targets, contents }) => {
        const { batch, rejected, declarations } = await this.decoders.decode({ format, body, contents }, stages);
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
    const { decoders, ledger } = this;
    return this.withSettings(revision.org, async ({ stages, targets, contents }) => {
      const batch = await decoders.here.pack({ items: revision.spans, read: (span) => span }, contents, stages);
      const declarations = protect(revision.declarations ?? [], stages);
      await ledger.revise({ ...revision, spans: spansIn(batch, revision.org, targets), declarations });
    });
  }

  /** A request keeps one set of settings from start to end, whatever is reloaded meanwhile. */
  private withSettings<Result>(org: string, work: (settings: RequestSettings) => Promise<Result>): Promise<Result> {
    const targets = this.options.targetsOf(org);
    const contents = [...new Set(targets.map(({ content }) => content))];
    return this.options.inFlight.track(work({ stages: this.stages, targets, contents }));
  }

  private async commit(entry: Entry, rejections: Rejections): Promise<Receipt> {
    const { decoders, ledger, log } = this;
    const receipt = await ledger.record(entry, rejections, decoders.isBusy);
    const { stored, duplicates } = receipt;
    this.options.bus.emit('received', { signal: 'spans', stored, duplicates, rejected: rejections.count });
    if (rejections.count > 0) {
      log.warn({ error_class: 'validation.bad_span', rejected_spans: rejections.count }, rejections.explain('span'));
    }
    return receipt;
  }
}
