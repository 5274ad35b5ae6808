import type { UsagePoint, UsageTotals } from '../../api/usage-json.js';
import type { Query } from '../data/query.js';
import { count, dollars, exactDollars, roundCount, shortCount } from '../format/numbers.js';

/** One figure that is charted. */
export interface Measure {
  title: string;
  /** The custom property that holds its colour. */
  colour: string;
  ofTotals(totals: UsageTotals): number;
  ofPoint(point: UsagePoint): number;
  format(value: number): string;
  formatTick(value: number): string;
  /** Set for the cost, which may be unknown, a part or a guess. */
  isCost?: boolean;
  /** Counted by trace, so that it belongs to no model or provider. */
  isByTrace?: boolean;
  /** Narrows the traces that its bars lead to. */
  filter?: Query;
}

const tokensOf = (usage: UsagePoint | UsageTotals) => usage.input_tokens + usage.output_tokens;
const counted = { format: count, formatTick: roundCount };

export const MEASURES: Measure[] = [
  {
    title: 'Cost',
    colour: '--llm-call',
    ofTotals: (totals) => totals.cost + totals.embedding_cost,
    ofPoint: (point) => point.total_cost + point.embedding_cost,
    format: dollars,
    formatTick: (value) => (value >= 10 ? `$${roundCount(value)}` : exactDollars(value)),
    isCost: true,
  },
  { ...counted, title: 'Tokens', colour: '--agent', ofTotals: tokensOf, ofPoint: tokensOf, format: shortCount },
  {
    ...counted,
    title: 'Requests',
    colour: '--tool-call',
    ofTotals: (totals) => totals.requests,
    ofPoint: (point) => point.request_count,
    isByTrace: true,
    filter: { match: null },
  },
  {
    ...counted,
    title: 'Errors',
    colour: '--failed',
    ofTotals: (totals) => totals.errors,
    ofPoint: (point) => point.error_count,
    isByTrace: true,
    filter: { match: null, status: 'error' },
  },
];
