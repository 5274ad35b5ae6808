// A large trace's totals, moved on by its new spans alone. Spans bear on their neighbours and ancestors, so those are
// summed up with the new ones and without, and the difference is added. A recount confirms it later.

import type { Declaration } from '../model/declaration.js';
import { IDENTITIES } from '../model/dimensions.js';
import { binIn, countIn, PER_COUNT, type Timing } from '../model/latency.js';
import { recordOf } from '../model/record-of.js';
import { isCall } from '../model/response-id.js';
import { NO_SHARE, type SpanSummary, type Totals, type TraceSummary, type UsageShare } from '../model/trace.js';
import type { Pricer } from '../pricing/pricer.js';
import { TRUNK } from './branches.js';
import { hasUsage } from './same-call.js';
import { type Summarised, summariseTrace, type TraceClock } from './summarise-trace.js';

/** What was stored, and the neighbours without and with the new spans. */
type Sides<Part> = [stored: Part, without: Part, withAdded: Part];
const SIGNS = [1, -1, 1];

/** Adds every figure of `part` to `sum`, in place. */
function addFigures<Figures extends object>(sum: Figures, part: Figures, sign: number): void {
  for (const [field, value] of Object.entries(part)) {
    const before = sum[field as keyof Figures];
    if (typeof value === 'bigint') Object.assign(sum, { [field]: (before as bigint) + BigInt(sign) * value });
    else if (typeof value === 'number' && field !== 'hour')
      Object.assign(sum, { [field]: (before as number) + sign * value });
  }
}

function addTotals([stored, without, withAdded]: Sides<Totals>): Totals {
  const sum = { ...stored };
  addFigures(sum, withAdded, 1);
  addFigures(sum, without, -1);
  return sum;
}

function addShares(sides: Sides<UsageShare[]>): UsageShare[] {
  const sums = new Map<string, UsageShare>();
  sides.forEach((shares, side) => {
    for (const share of shares) {
      const { hour, embedding, provider, model, agentId, labels, serviceTier, unpricedCalls, toolCalls } = share;
      const key = [
        hour,
        embedding,
        provider,
        model,
        agentId,
        labels,
        serviceTier,
        unpricedCalls > 0,
        toolCalls > 0,
      ].join('\0');
      const sum = sums.get(key) ?? { ...NO_SHARE, hour, embedding, provider, model, agentId, labels, serviceTier };
      sums.set(key, sum);
      addFigures(sum, share, SIGNS[side] ?? 0);
    }
  });
  return Array.from(sums.values()).filter((sum) => sum.calls || sum.toolCalls || sum.input || sum.output || sum.cost);
}

function addTimings(sides: Sides<Timing[]>): Timing[] {
  const sums = new Map<string, { timing: Timing; bins: Map<number, number> }>();
  sides.forEach((timings, side) => {
    for (const timing of timings) {
      const key = timing.slice(0, -1).join('\0');
      const { bins } = sums.get(key) ?? { bins: new Map<number, number>() };
      sums.set(key, { timing, bins });
      for (const counted of timing[7])
        bins.set(binIn(counted), (bins.get(binIn(counted)) ?? 0) + (SIGNS[side] ?? 0) * countIn(counted));
    }
  });
  return Array.from(sums.values(), ({ timing, bins }) => {
    const counts = Array.from(bins).flatMap(([bin, count]) => (count > 0 ? count * PER_COUNT + bin : []));
    return timing.with(7, counts) as Timing;
  }).filter((timing) => timing[7].length > 0);
}

export const hasEnded = ({ status, incomplete }: TraceSummary): boolean => status !== 'running' && !incomplete;

/** Whether a new span may be above older spans than these, which would then count or belong otherwise. */
export function reachesBeyond(added: SpanSummary[], recent: SpanSummary[]): boolean {
  const bearsOnOthers = (span: SpanSummary) =>
    span.type === 'agent' || span.labels !== null || (!isCall(span) && hasUsage(span));
  return added.some((span) => bearsOnOthers(span) && recent.every(({ startNs }) => span.startNs < startNs));
}

export interface Addition {
  stored: TraceSummary;
  /** Spans that `stored` holds: the latest, and all above those and the new ones. They are left as they counted among themselves. */
  neighbours: SpanSummary[];
  added: SpanSummary[];
}

export function addSpans(
  { stored, neighbours, added }: Addition,
  clock: TraceClock,
  declared: Declaration | undefined,
  price: Pricer,
): Summarised {
  const without = summariseTrace(neighbours, clock, declared, { price, whole: stored });
  for (const span of neighbours) {
    Object.assign(span, without.branches.get(span.id) ?? TRUNK, { uncounted: without.uncounted.get(span) ?? null });
  }
  const summarised = summariseTrace([...neighbours, ...added], clock, declared, { price, whole: stored });
  const [before, after] = [without.trace, summarised.trace];
  const hadEnded = hasEnded(stored);
  const head = !hadEnded && hasEnded(after) ? after : stored;
  const { status, incomplete, error, settlesAtMs, endNs } = hadEnded ? stored : after;
  const trace: TraceSummary = {
    ...head,
    ...recordOf(IDENTITIES, 'field', ({ field }) => head[field] ?? stored[field] ?? after[field]),
    status,
    incomplete,
    error,
    settlesAtMs,
    models: Array.from(new Set([...stored.models, ...after.models])),
    startNs: stored.startNs,
    endNs: endNs !== null && after.endNs !== null && after.endNs > endNs ? after.endNs : endNs,
    outputPreview: (hadEnded ? stored.outputPreview : after.outputPreview) ?? stored.outputPreview,
    totals: addTotals([stored.totals, before.totals, after.totals]),
    shares: addShares([stored.shares, before.shares, after.shares]),
    timings: addTimings([stored.timings, before.timings, after.timings]),
  };
  return { ...summarised, trace };
}
