import { picoToUsd } from '../model/money.js';
import type { SpanSummary, Standing, Totalled } from '../model/trace.js';

/** Costs are those of the changed calls alone, in dollars. Uncounted spans add nothing, as in a trace's totals. */
type Difference = { changed_spans: number; cost_before: number; cost_after: number; difference: number };
type Names = Pick<SpanSummary, 'provider' | 'model'>;

export type RepriceResult = Difference & {
  dry_run: boolean;
  examined_spans: number;
  models: (Names & Difference)[];
};

interface Sums {
  spans: number;
  before: bigint;
  after: bigint;
}

const countedCost = ({ price, uncounted }: Standing) => (uncounted === null && price?.cost) || 0n;

const differenceOf = ({ spans, before, after }: Sums): Difference => ({
  changed_spans: spans,
  cost_before: picoToUsd(before),
  cost_after: picoToUsd(after),
  difference: picoToUsd(after - before),
});

/** Sums what a repricing changes, in all and by model. */
export class RepriceReport {
  examined = 0;
  private readonly all: Sums = { spans: 0, before: 0n, after: 0n };
  private readonly models = new Map<string, Sums & { names: Names }>();

  add({ spans, recounted }: Totalled): void {
    for (const span of spans) {
      const before = recounted?.get(span.id);
      if (!before) continue;
      const names = { provider: span.provider, model: span.model };
      const key = JSON.stringify(names);
      const own = this.models.get(key) ?? { names, spans: 0, before: 0n, after: 0n };
      this.models.set(key, own);
      for (const sums of [this.all, own]) {
        sums.spans++;
        sums.before += countedCost(before);
        sums.after += countedCost(span);
      }
    }
  }

  result(dryRun: boolean): RepriceResult {
    const models = Array.from(this.models.values(), ({ names, ...sums }) => ({ ...names, ...differenceOf(sums) }));
    models.sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference));
    return { dry_run: dryRun, examined_spans: this.examined, ...differenceOf(this.all), models };
  }
}
