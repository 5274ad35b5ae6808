// Numbers as people read them.
import { showUsd } from '../model/money.js';
import type { Cell, Tinted } from './table.js';

export const NONE: Tinted = { text: '–', tint: 'dim' };

export const showCount = (count: number): string => count.toLocaleString('en');

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** As in 950, 9,500 and 95K. */
export const showTokens = (count: number): string => (count < 10_000 ? showCount(count) : compact.format(count));

export function showDuration(ms: number): string {
  if (ms < 9.95) return `${Number(ms.toFixed(ms < 1 ? 2 : 1))}ms`;
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const pair = (count: number, per: number, [large, small]: string) =>
    `${Math.floor(count / per)}${large}${String(count % per).padStart(2, '0')}${small}`;
  if (ms < 3_599_500) return pair(Math.round(ms / 1000), 60, 'ms');
  return ms < 86_370_000 ? pair(Math.round(ms / 60_000), 60, 'hm') : pair(Math.round(ms / 3_600_000), 24, 'dh');
}

export const durationCell = (ms?: number | null): Cell => (typeof ms === 'number' ? showDuration(ms) : NONE);
export const tokensCell = (count: number): Cell => (count > 0 ? showTokens(count) : NONE);
export const errorsCell = (count: number): Cell => (count > 0 ? { text: showCount(count), tint: 'red' } : NONE);

export const showSignedUsd = (dollars: number): string => `${dollars > 0 ? '+' : ''}${showUsd(dollars)}`;

const fourDecimals = new Intl.NumberFormat('en', { minimumFractionDigits: 4, maximumFractionDigits: 4 });

/** With the same decimals on every row of a column. What is not nothing is never rounded to it. */
export function showColumnUsd(dollars: number): string {
  return dollars > 0 && dollars < 0.00005 ? '<$0.0001' : `$${fourDecimals.format(dollars)}`;
}

export interface Spending {
  /** Of the priced calls. */
  cost: number;
  calls: number;
  unpriced: number;
  /** Calls that reported no usage. */
  unmetered: number;
  /** Calls whose cost has a caveat. */
  uncertain?: number;
}

/** A cost that is not known is never shown as $0, one that is known in part has a `+`, and a guess has a `~`. */
export function showCost({ cost, calls, unpriced, unmetered, uncertain }: Spending, show = showColumnUsd): Tinted {
  const text = `${uncertain ? '~' : ''}${show(cost)}${unpriced > 0 ? '+' : ''}`;
  if (cost > 0) return uncertain || unpriced > 0 ? { text, tint: 'yellow' } : { text };
  if (unpriced > 0) return { text: 'unpriced', tint: 'yellow' };
  if (unmetered > 0) return { text: 'unknown', tint: 'dim' };
  return calls > 0 ? { text: show(0) } : NONE;
}
