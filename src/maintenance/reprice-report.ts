import { picoToUsd } from '../model/money.js';
import type { Price } from '../model/price.js';
import { isImplausible } from '../model/usage.js';
import type { StoredCall } from '../store/spans/reprice-spans.js';

export interface PriceChange {
  call: StoredCall;
  price: Price | null;
}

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
  private readonly models = new Map<string, Sums & Pick<StoredCall, 'provider' | 'model'>>();

  add({ call, price }: PriceChange): void {
    const { provider, model } = call;
    const key = JSON.stringify([provider, model]);
    const own = this.models.get(key) ?? { provider, model, spans: 0, before: 0n, after: 0n };
    this.models.set(key, own);
    const counts = (call.uncounted ?? 'implausible') === 'implausible' && !isImplausible(call.usage, price?.cost);
    for (const sums of [this.all, own]) {
      sums.spans++;
      if (call.uncounted === null) sums.before += call.price?.cost ?? 0n;
      if (counts) sums.after += price?.cost ?? 0n;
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
