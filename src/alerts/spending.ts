import { cutLabel, OTHER } from '../model/bounded-labels.js';
import { picoToUsd, usdToPico } from '../model/money.js';
import type { Breach } from '../store/alerts.js';
import type { Client } from '../store/database.js';
import { sumSignal } from '../store/signal-counts.js';
import { readSpend } from '../store/usage/usage-spend.js';
import { KEPT_MINUTES, MINUTE_MS, QUARTER_MINUTES } from './minute-counts.js';
import { type AlertSettings, describeWindow } from './rules.js';

type Budget = AlertSettings['budgets'][number];

/** Usage gives the whole quarters of an hour, and the minute counts, as far back as they go, the part before them. */
async function spendIn(client: Client, { by, org, window_minutes }: Budget, nowMinute: number) {
  const from = nowMinute - window_minutes;
  const wholeFrom = window_minutes < KEPT_MINUTES ? Math.ceil(from / QUARTER_MINUTES) * QUARTER_MINUTES : from;
  const whole = await readSpend(client, { org: org ?? null, sinceMs: wholeFrom * MINUTE_MS, groupBy: by });
  const part = await sumSignal(client, `spend_by_${by}`, from, wholeFrom);

  const sums = new Map<string, { org: string; spender: string; cost: bigint }>();
  function add(owner: string, spender: string, cost: bigint): void {
    if ((org !== undefined && owner !== org) || spender === OTHER || (spender === '' && by !== 'org')) return;
    const key = `${owner}\0${spender}`;
    sums.set(key, { org: owner, spender, cost: cost + (sums.get(key)?.cost ?? 0n) });
  }
  for (const each of whole) add(each.org, cutLabel(each.key ?? ''), each.cost);
  for (const each of part) add(each.org, each.label, BigInt(Math.max(0, Math.round(each.amount))));
  return Array.from(sums.values());
}

async function checkBudget(client: Client, budget: Budget, nowMinute: number): Promise<Breach[]> {
  const { by, only, limit_usd: threshold, window_minutes } = budget;
  const name = budget.name ?? `$${threshold} by ${by} in ${window_minutes} min`;
  const over = (await spendIn(client, budget, nowMinute)).filter(
    ({ org, spender, cost }) => cost > usdToPico(threshold) && (only === undefined || only === (spender || org)),
  );
  return over.map(({ org, spender, cost }) => {
    const value = picoToUsd(cost);
    const who = by === 'org' ? 'The organisation' : `The ${by} ${spender}`;
    const dollars = value >= 1 ? value.toFixed(2) : Number(value.toPrecision(3));
    const summary = `${who} cost $${dollars} in ${describeWindow(window_minutes)}, against a budget of $${threshold}.`;
    return { org, name: 'budget', labels: { budget: name, [by]: spender || org }, summary, value, threshold };
  });
}

/** From usage rather than the minute counts, so that repricing resolves it. */
async function checkUnpriced(client: Client, windowMinutes: number, nowMinute: number): Promise<Breach[]> {
  const sinceMs = (nowMinute - windowMinutes) * MINUTE_MS;
  const models = await readSpend(client, { org: null, sinceMs, groupBy: 'model' });
  return models
    .filter(({ unpricedCalls }) => unpricedCalls > 0)
    .map(({ org, key, unpricedCalls: value }) => {
      const model = cutLabel(key ?? '');
      const calls = `${value} unpriced ${value === 1 ? 'call' : 'calls'}`;
      const summary = `${model || 'A model without a name'} had ${calls} in ${describeWindow(windowMinutes)}.`;
      return { org, name: 'unpriced_model', labels: { model }, summary, value, threshold: 0 };
    });
}

export async function checkSpending(client: Client, settings: AlertSettings, nowMinute: number): Promise<Breach[]> {
  const { enabled, window_minutes } = settings.unpriced_model;
  const breaches = [enabled ? await checkUnpriced(client, window_minutes, nowMinute) : []];
  for (const budget of settings.budgets) breaches.push(await checkBudget(client, budget, nowMinute));
  return breaches.flat();
}
