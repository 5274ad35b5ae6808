// Figures as JSON. Their price is kept only to tell which record knows most, so it has no rates.
import { NO_CAVEATS } from '../../model/billing.js';
import { figuresOf } from '../../model/figures.js';
import type { CostSource } from '../../model/price.js';
import type { Figures } from '../../model/span.js';

export interface StoredFigures extends Omit<Figures, 'reportedCost' | 'price'> {
  reportedCost: string | null;
  price: { cost: string; source: CostSource } | null;
}

export function storeFigures(figures: Figures): StoredFigures {
  const { reportedCost, price } = figures;
  return {
    ...figuresOf(figures),
    reportedCost: reportedCost === null ? null : String(reportedCost),
    price: price && { cost: String(price.cost), source: price.source },
  };
}

export function restoreFigures({ reportedCost, price, ...rest }: StoredFigures): Figures {
  return {
    ...rest,
    reportedCost: reportedCost === null ? null : BigInt(reportedCost),
    price: price && { cost: BigInt(price.cost), source: price.source, rates: null, caveats: NO_CAVEATS },
  };
}
