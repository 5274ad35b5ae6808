// Usage on a span that is no call: either it repeats what others report, or it is its branch's only record.
import { ownFigures } from '../model/figures.js';
import { groupBy } from '../model/group-by.js';
import { isCall } from '../model/response-id.js';
import type { UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { hasTokens } from '../model/usage.js';
import { endsWrapping, isMetered } from './records.js';
import { cachedOf, hasUsage, mayBeOneModel } from './same-call.js';
import { nearestAbove, type Parents } from './span-tree.js';

/** How many calls before and after a span may be among those that it sums up, short of all. */
const MOST_BESIDE = 200;
/** An emitter's cost is rounded, and comes from its own price list. */
const COST_TOLERANCE = 0.01;

function ancestorsOf(spans: SpanSummary[], parents: Parents): Set<SpanSummary> {
  const ancestors = new Set<SpanSummary>();
  for (const span of spans)
    for (let above = parents.get(span); above && !ancestors.has(above); above = parents.get(above))
      ancestors.add(above);
  return ancestors;
}

/** Running sums of calls, so that any stretch of them is a subtraction. */
type Sums = Record<'input' | 'cached' | 'output' | 'thinking' | 'cost' | 'reported', number>;

function runningSums(calls: SpanSummary[]): Sums[] {
  let sum: Sums = { input: 0, cached: 0, output: 0, thinking: 0, cost: 0, reported: 0 };
  const sums = [sum];
  for (const { usage, price, reportedCost } of calls) {
    sum = {
      input: sum.input + (usage.input ?? 0),
      cached: sum.cached + cachedOf(usage),
      output: sum.output + (usage.output ?? 0),
      thinking: sum.thinking + (usage.thinking ?? 0),
      cost: sum.cost + Number(price?.cost ?? 0n),
      reported: sum.reported + Number(reportedCost ?? price?.cost ?? 0n),
    };
    sums.push(sum);
  }
  return sums;
}

/** Whether the span's usage is that of the calls between two running sums, with or without cache and thinking. */
function isSumOf({ usage, price }: SpanSummary, from: Sums | undefined, to: Sums | undefined): boolean {
  if (!from || !to || from === to) return false;
  const sum = (key: keyof Sums) => to[key] - from[key];
  const cost = Number(price?.cost ?? 0n);
  if (!hasTokens(usage))
    return [sum('cost'), sum('reported')].some((each) => Math.abs(each - cost) <= cost * COST_TOLERANCE);
  const differs = (count: number | null, whole: number, part: number) =>
    count !== null && count !== whole && Math.abs(count - whole) !== part;
  return !differs(usage.input, sum('input'), sum('cached')) && !differs(usage.output, sum('output'), sum('thinking'));
}

/** Whether it is the sum of some neighbours among the calls. Costs are too inexact to try so many. */
function isSumOfSome(span: SpanSummary, calls: SpanSummary[]): boolean {
  const { input, output } = span.usage;
  if (!input || !output) return false;
  const sums = runningSums(calls);
  const starts = new Map(sums.map((sum) => [sum.output, sum]));
  return sums.some((to) => isSumOf(span, starts.get(to.output - output), to));
}

/** The calls in the order of the tree, and for each span the stretch of them that lies beneath it. */
function layOut(spans: SpanSummary[], parents: Parents, isListed: Set<SpanSummary>) {
  const children = groupBy(spans.toReversed(), (span) => parents.get(span));
  const calls: SpanSummary[] = [];
  const stretches = new Map<SpanSummary | undefined, { from: number; to: number }>();
  const pending = children.get(undefined) ?? [];
  for (let span = pending.at(-1); span; span = pending.at(-1)) {
    const entered = stretches.get(span);
    if (entered) {
      entered.to = calls.length;
      pending.pop();
      continue;
    }
    stretches.set(span, { from: calls.length, to: calls.length });
    if (isListed.has(span)) calls.push(span);
    for (const child of children.get(span) ?? []) pending.push(child);
  }
  return { calls, stretchOf: (span?: SpanSummary) => stretches.get(span) ?? { from: 0, to: calls.length } };
}

/** Tells whether a span with no usage beneath it repeats calls that lie elsewhere in its trace. */
function repeatsBeside(spans: SpanSummary[], parents: Parents, billed: SpanSummary[]) {
  const { calls, stretchOf } = layOut(spans, parents, new Set(billed));
  const sums = runningSums(calls);
  const holders = ancestorsOf(billed, parents);
  const holderAbove = nearestAbove(parents, (span) => holders.has(span));
  const ownerAbove = nearestAbove(parents, (span) => endsWrapping(span) || (isCall(span) && hasUsage(span)));
  const responseIds = new Set(spans.flatMap((span) => (isCall(span) && hasUsage(span) && span.responseId) || []));

  return (span: SpanSummary): boolean => {
    if (span.responseId !== null && responseIds.has(span.responseId)) return true;
    if (span.type === 'tool_call' && !hasTokens(span.usage)) return false;
    const owner = endsWrapping(span) ? undefined : ownerAbove(span);
    if (owner && isCall(owner) && hasTokens(span.usage) && mayBeOneModel(owner, span)) return true;
    const { from, to } = stretchOf(holderAbove(span));
    const at = stretchOf(span).from;
    const near = calls.slice(Math.max(from, at - MOST_BESIDE), Math.min(to, at + MOST_BESIDE));
    const ofItsModel = near.filter((call) => mayBeOneModel(call, span));
    if (ofItsModel.length === 0) return false;
    if (isSumOf(span, sums[from], sums[to]) || isSumOf(span, sums[0], sums.at(-1))) return true;
    return isSumOfSome(span, near) || (ofItsModel.length < near.length && isSumOfSome(span, ofItsModel));
  };
}

/** `spans` is in start order, and its calls are merged. */
export function excludeSummaries(spans: SpanSummary[], parents: Parents, uncounted: Map<SpanSummary, UncountedReason>) {
  const others = spans.filter((span) => !isCall(span) && hasUsage(span) && !uncounted.has(span));
  if (others.length === 0) return;
  const calls = spans.filter(
    (span) => isCall(span) && (hasUsage(span) || isMetered(span)) && uncounted.get(span) !== 'implausible',
  );
  const ofType = (type: string) => calls.filter((call) => call.type === type);
  const aboveReplies = ancestorsOf([...ofType('llm_call'), ...others.filter(({ usage }) => hasTokens(usage))], parents);
  const aboveAny = ancestorsOf([...calls, ...others], parents);
  // Output tokens cannot be a repeat of an embedding, or of a tool's fee.
  const isAbove = (span: SpanSummary) => (ownFigures(span).usage.output ? aboveReplies : aboveAny).has(span);

  const billed = calls.filter(
    (call) => call.type === 'llm_call' && uncounted.get(call) !== 'wrapper' && uncounted.get(call) !== 'twin',
  );
  let isBeside: ((span: SpanSummary) => boolean) | undefined;
  const responseIds = new Set<string>();
  for (const span of others) {
    if (isAbove(span)) {
      uncounted.set(span, 'summary');
      continue;
    }
    isBeside ??= repeatsBeside(spans, parents, billed);
    const key = span.responseId && `${span.usage.input} ${span.usage.output} ${span.responseId}`;
    if (isBeside(span)) uncounted.set(span, 'summary');
    else if (key && responseIds.has(key)) uncounted.set(span, 'twin');
    if (key) responseIds.add(key);
  }
}
