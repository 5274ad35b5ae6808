import { picoToUsd } from '../model/money.js';
import type { SpanSummary, Standing, Totalled } from '../model/trace.js';

/** Costs are those of the changed calls alone, in dollars. Uncounted spans add nothing, as in a trace's totals. */
type Difference = { changed_spans: number; cost_before: number; cost_after: number; difference: number };

export type RepriceResult = Difference & {
  dry_run: boolean;
  examined_spans: number;
  models: (Difference & { provider: string | null; model: string | null })[];
};

interface Sums {
  spans: number;
  before: bigint;
  after: bigint;
}

const countedCost = ({ price, uncounted }: Standing) => (uncounted === null && price?.cost) || 0n;

function differenceOf({ spans, before, after }: Sums): Difference {
  const [costBefore, costAfter] = [picoToUsd(before), picoToUsd(after)];
  return {
    changed_spans: spans,
    cost_before: costBefore,
    cost_after: costAfter,
    difference: picoToUsd(after - before),
  };
}

/** Sums what a repricing changes, in all and by model. */
export class RepriceReport {
  examined = 0;
  private readonly all: Sums = { spans: 0, before: 0n, after: 0n };
  private readonly models = new Map<string, Sums & Pick<SpanSummary, 'provider' | 'model'>>();

  add({ spans, recounted }: Totalled): void {
    for (const span of spans) {
      const before = recounted?.get(span.id);
      if (!before) continue;
      const { provider, model } = span;
      const key = JSON.stringify([provider, model]);
      const own = this.models.get(key) ?? { provider, model, spans: 0, before: 0n, after: 0n };
      this.models.set(key, own);
      for (const sums of [this.all, own]) {
        sums.spans++;
        sums.before += countedCost(before);
        sums.after += countedCost(span);
      }
    }
  }

  result(dryRun: boolean): RepriceResult {
    const models = Array.from(this.models.values(), (own) => ({
      provider: own.provider,
      model: own.model,
      ...differenceOf(own),
    }));
    models.sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference));
    return { dry_run: dryRun, examined_spans: this.examined, ...differenceOf(this.all), models };
  }
}
