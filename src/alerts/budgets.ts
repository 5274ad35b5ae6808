// What has been spent against a budget, for its alert and for an application that asks.

import { cutLabel, OTHER } from '../model/bounded-labels.js';
import { isLabelDimension } from '../model/labels.js';
import type { PicoUsd } from '../model/money.js';
import { storedId } from '../redact/filters.js';
import type { Redactor } from '../redact/redactor.js';
import type { Client } from '../store/database.js';
import { sumSignal } from '../store/signal-counts.js';
import { readSpend, type Spend } from '../store/usage/usage-spend.js';
import { Calendar } from '../totals/calendar.js';
import { floorTo, type Period, QUARTER_MS, widen } from '../totals/usage-buckets.js';
import { KEPT_MINUTES, MINUTE_MS, QUARTER_MINUTES, spendSignal } from './minute-counts.js';
import type { AlertSettings } from './rules.js';

export type Budget = AlertSettings['budgets'][number];

export const windowOf = (budget: Budget): number => budget.window_minutes ?? 1440;

export function nameOf(budget: Budget): string {
  const { name, limit_usd, by, period } = budget;
  return name ?? `$${limit_usd} by ${by} ${period ? `each ${period}` : `in ${windowOf(budget)} min`}`;
}

export function withStoredIds(budget: Budget, redactor: Redactor): Budget {
  const { by, only } = budget;
  return only && (by === 'user' || isLabelDimension(by)) ? { ...budget, only: storedId(only, redactor) } : budget;
}

/** From the start of that minute's quarter of an hour, without an end. */
export const since = (minute: number): Period => ({
  ...widen({}, QUARTER_MS),
  fromMs: floorTo(minute * MINUTE_MS, QUARTER_MS),
});

/** The whole quarters of an hour in a budget's time. For a window, the minute counts have the part before them. */
export function quartersOf(budget: Budget, nowMinute: number): Period {
  if (budget.period) return new Calendar(budget.tz ?? 'UTC').periodAround(budget.period, nowMinute * MINUTE_MS);
  const from = nowMinute - windowOf(budget);
  return since(windowOf(budget) < KEPT_MINUTES ? from + QUARTER_MINUTES - 1 : from);
}

export async function spendUnder(client: Client, budget: Budget, nowMinute: number) {
  const { by, org } = budget;
  const only = by === 'org' ? undefined : budget.only;
  const quarters = quartersOf(budget, nowMinute);
  const whole = await readSpend(client, { org: org ?? null, ...quarters, groupBy: by, only });
  const [signal, source] = spendSignal(by);
  const minutes = [nowMinute - windowOf(budget), quarters.fromMs / MINUTE_MS] as const;
  const part = budget.period ? [] : await sumSignal(client, signal, ...minutes, only && cutLabel(only));

  const sums = new Map<string, Omit<Spend, 'key'> & { spender: string }>();
  function add(owner: string, spender: string, cost: PicoUsd, unpriced = 0, uncertain = 0): void {
    const isSpender = by === 'org' ? owner === (budget.only ?? owner) : spender !== '' && spender !== OTHER;
    if (owner !== (org ?? owner) || !isSpender) return;
    const key = `${owner}\0${spender}`;
    const sum = sums.get(key) ?? { org: owner, spender, cost: 0n, unpricedCalls: 0, uncertainCalls: 0 };
    sum.cost += cost;
    sum.unpricedCalls += unpriced;
    sum.uncertainCalls += uncertain;
    sums.set(key, sum);
  }
  for (const each of whole) add(each.org, cutLabel(each.key ?? ''), each.cost, each.unpricedCalls, each.uncertainCalls);
  for (const each of part)
    if (each.source === source) add(each.org, each.label, BigInt(Math.max(0, Math.round(each.amount))));
  return Array.from(sums.values());
}
