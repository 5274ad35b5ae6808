import { newShares } from '../../aggregate/counted-usage.js';
import { minuteOf, QUARTER_MINUTES } from '../../alerts/minute-counts.js';
import type { Spender } from '../../model/spenders.js';
import type { Contribution, Totalled, UsageShare } from '../../model/trace.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { AgentCounters } from './agent-counters.js';

/** A share knows only its quarter of an hour. The trace's latest call of that model tells the minute. */
export function minuteOfShare({ hour, model }: UsageShare, { spans }: Pick<Totalled, 'spans'>): number {
  let latest = hour * 60;
  for (const span of spans) {
    if ((span.model ?? '') !== model) continue;
    const minute = minuteOf(span.startNs);
    if (minute > latest && minute < hour * 60 + QUARTER_MINUTES) latest = minute;
  }
  return latest;
}

/** New totals less the old ones. Unlike spans, totals leave out wrappers and twins. */
export function countUsage(
  { org, metrics, minutes }: AgentCounters,
  trace: Totalled,
  budgeted: ReadonlySet<Spender>,
): void {
  // The same for both sides, because a counter cannot give back what it counted under another agent.
  const agent = (trace.after ?? trace.before)?.agentId ?? '';

  function add(side: Contribution | null, sign: 1 | -1): void {
    if (!side) return;
    for (const share of newShares(side, trace.countedToNs)) {
      if (share.toolCalls > 0) continue;
      const { provider, model, unpricedCalls } = share;
      const cost = sign * Number(share.cost);
      metrics.calls.add([agent, provider, model], sign * share.calls);
      if (cost !== 0) metrics.picoCost.add([agent, provider, model], cost);
      for (const { kind, name } of SUMMED_TOKENS) {
        if (share[kind] === 0) continue;
        metrics.tokens.add([agent, provider, model, share.embedding ? 'embedding' : name], sign * share[kind]);
      }
      if (unpricedCalls > 0) metrics.unpricedCalls.add([provider, model], sign * unpricedCalls);
      if (cost === 0 || budgeted.size === 0) continue;

      const minute = minuteOfShare(share, trace);
      for (const by of budgeted) minutes.addSpend(org, by, side, share, minute, cost);
    }
  }
  add(trace.before, -1);
  add(trace.after, 1);
}
