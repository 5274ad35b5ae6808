import type { Contribution, Totalled, UsageShare } from '../../model/trace.js';
import { minuteOf } from '../alerts/minute-counts.js';
import type { Tally } from './tally.js';

export type Spender = 'agent' | 'user' | 'model';

const TOKEN_TYPES = [
  ['input', 'input'],
  ['output', 'output'],
  ['cacheRead', 'cache_read'],
  ['cacheWrite', 'cache_creation'],
  ['thinking', 'thinking'],
] as const;

/** A share knows only its hour. The trace's latest call of that model tells the minute. */
function minuteOfShare({ hour, model }: UsageShare, { spans }: Totalled): number {
  let latest = hour * 60;
  for (const span of spans) {
    if ((span.model ?? '') !== model) continue;
    const minute = minuteOf(span.startNs);
    if (minute > latest && minute < (hour + 1) * 60) latest = minute;
  }
  return latest;
}

/** New totals less the old ones. Unlike spans, totals leave out wrappers and twins. */
export function tallyUsage({ org, metrics, minutes }: Tally, trace: Totalled, budgeted: ReadonlySet<Spender>): void {
  // The same for both sides, because a counter cannot give back what it counted under another agent.
  const agent = (trace.after ?? trace.before)?.agentId ?? '';

  function add(side: Contribution | null, sign: 1 | -1): void {
    for (const share of side?.shares ?? []) {
      const { provider, model, unpricedCalls } = share;
      const cost = sign * Number(share.cost);
      metrics.calls.add([agent, provider, model], sign * share.calls);
      if (cost !== 0) metrics.picoCost.add([agent, provider, model], cost);
      for (const [field, type] of TOKEN_TYPES) {
        if (share[field] === 0) continue;
        metrics.tokens.add([agent, provider, model, share.embedding ? 'embedding' : type], sign * share[field]);
      }
      if (unpricedCalls === 0 && budgeted.size === 0) continue;

      const minute = minuteOfShare(share, trace);
      if (unpricedCalls > 0) {
        metrics.unpricedCalls.add([provider, model], sign * unpricedCalls);
        minutes.add(org, 'unpriced_calls', provider, model, minute, sign * unpricedCalls);
      }
      for (const by of budgeted) {
        const spender = by === 'model' ? model : by === 'agent' ? side?.agentId : side?.userId;
        if (spender && cost !== 0) minutes.add(org, `spend_by_${by}`, '', spender, minute, cost);
      }
    }
  }
  add(trace.before, -1);
  add(trace.after, 1);
}
