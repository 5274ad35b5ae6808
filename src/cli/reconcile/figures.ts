import type { PicoUsd } from '../../model/money.js';

const COUNTS = ['calls', 'input', 'output', 'cacheRead', 'cacheWrite', 'unpriced', 'uncertain'] as const;

/** What one side says of some calls. `input` includes the cache's tokens. What it does not say is left out. */
export type Figures = Partial<Record<(typeof COUNTS)[number], number>> & {
  cost?: PicoUsd;
  /** How far the provider's rounding may have moved `cost`. */
  rounding?: PicoUsd;
};

/** A count is known where every part knows it. */
export function sum(parts: Figures[]): Figures {
  const total: Figures = {};
  for (const key of COUNTS) {
    if (parts.every((part) => part[key] !== undefined)) total[key] = parts.reduce((n, part) => n + (part[key] ?? 0), 0);
  }
  for (const key of ['cost', 'rounding'] as const) total[key] = parts.reduce((n, part) => n + (part[key] ?? 0n), 0n);
  return total;
}

export const isZero = ({ cost, calls, input, output }: Figures): boolean => !(cost || calls || input || output);
