import { cutLabel } from '../model/bounded-labels.js';
import { isLabelDimension, labelNameOf } from '../model/labels.js';
import { picoToUsd, usdToPico } from '../model/money.js';
import type { Breach } from '../store/alerts.js';
import type { Client } from '../store/database.js';
import { readSpend } from '../store/usage/usage-spend.js';
import { type Budget, nameOf, since, spendUnder, windowOf } from './budgets.js';
import { type AlertSettings, describeWindow } from './rules.js';

async function checkBudget(client: Client, budget: Budget, nowMinute: number): Promise<Breach[]> {
  const { by, period, limit_usd: threshold } = budget;
  const over = (await spendUnder(client, budget, nowMinute)).filter(({ cost }) => cost > usdToPico(threshold));
  const when = period
    ? { day: 'today', week: 'this week', month: 'this month' }[period]
    : `in ${describeWindow(windowOf(budget))}`;
  return over.map(({ org, spender, cost }) => {
    const value = picoToUsd(cost);
    const who = by === 'org' ? 'The organisation' : `The ${isLabelDimension(by) ? labelNameOf(by) : by} ${spender}`;
    const dollars = value >= 1 ? value.toFixed(2) : Number(value.toPrecision(3));
    const summary = `${who} cost $${dollars} ${when}, against a budget of $${threshold}.`;
    return { org, name: 'budget', labels: { budget: nameOf(budget), [by]: spender || org }, summary, value, threshold };
  });
}

/** From usage rather than the minute counts, so that repricing resolves it. */
async function checkUnpriced(client: Client, windowMinutes: number, nowMinute: number): Promise<Breach[]> {
  const models = await readSpend(client, { org: null, ...since(nowMinute - windowMinutes), groupBy: 'model' });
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
