import type { Declaration } from '../model/declaration.js';
import { IDENTITIES, type Identity } from '../model/dimensions.js';
import { recordOf } from '../model/record-of.js';
import { cutToCharacters } from '../model/text.js';
import { nsToMs } from '../model/time.js';
import { PREVIEW_CHARACTERS, type Previewed, type SpanSummary, type TraceSummary } from '../model/trace.js';
import type { Pricer } from '../pricing/pricer.js';
import { type Branches, findBranches, labelsOfTrace } from './branches.js';
import { type Counted, type Counting, countSpans } from './counting.js';
import { findParents, inStartOrder } from './span-tree.js';
import { sumTotals } from './sum-totals.js';
import { timingsOf } from './timings.js';
import { extentOf, isBelievable } from './trace-extent.js';
import { usageShares } from './usage-shares.js';

export interface TraceClock {
  nowMs: number;
  /** When the trace's latest spans arrived. */
  receivedAtMs: number;
  /** How old its last span must be before a trace stops waiting for its root. */
  rootTimeoutMs: number;
}

/** What the settings say of totals. */
export interface TotalsRules {
  rootTimeoutMs: number;
  /** For a call that is merged from several records. */
  price: Pricer;
}

export interface Summarised extends Counted {
  trace: TraceSummary;
  branches: Branches;
  previewed: Previewed;
}

function preview(text: string | null | undefined): string | null {
  return text == null ? null : cutToCharacters(text, PREVIEW_CHARACTERS);
}

const speaks = (span: SpanSummary) => span.type === 'llm_call' || span.type === 'agent';

/** Whether there is anything to summarise. */
export function isTrace(spans: readonly SpanSummary[], declared: Declaration | undefined): boolean {
  return spans.length > 0 || declared?.opened !== undefined || declared?.finished !== undefined;
}

/**
 * The one function from a trace's spans to its totals and status. The order of `unordered` makes no difference.
 * Where they are only some of its spans, `whole` has what they must not change: its start, its agent and its labels.
 */
export function summariseTrace(
  unordered: readonly SpanSummary[],
  clock: TraceClock,
  declared: Declaration = {},
  counting: Counting & { whole?: TraceSummary } = {},
): Summarised {
  const { opened, finished } = declared;
  const spans = inStartOrder(unordered);
  const parents = findParents(spans);
  // In a trace that was opened by name, calls need no parent, so only an agent's span stands for the whole.
  const root = spans.find((span) => span.parentId === null && (!opened || span.type === 'agent'));
  const top = root ?? (opened ? undefined : spans.find((span) => !parents.get(span)));
  const extent = extentOf(spans, declared, clock.receivedAtMs);
  const { whole } = counting;
  if (whole) extent.startNs = whole.startNs;
  const { startNs, endNs, lastActiveNs } = extent;

  // A sender whose clock runs ahead must not keep its trace waiting for years, nor one without a clock end it at once.
  const lastActiveMs = isBelievable(lastActiveNs) ? nsToMs(lastActiveNs) : clock.receivedAtMs;
  const givesUpAtMs = Math.min(lastActiveMs, clock.receivedAtMs) + clock.rootTimeoutMs;
  const ended = finished !== undefined || (root !== undefined && root.status !== 'running');
  const waiting = !ended && clock.nowMs < givesUpAtMs;
  const outcome = finished ?? top;

  const identity = (key: Identity) =>
    opened?.[key] ?? top?.[key] ?? spans.find((span) => span[key] !== null)?.[key] ?? null;
  const { uncounted, others, refigured } = countSpans(spans, parents, counting);
  const models = new Set<string>();
  for (const { model } of spans) if (model !== null) models.add(model);
  const labels = labelsOfTrace(spans, top);
  const branches = findBranches(spans, parents, whole ?? { agentId: identity('agentId'), labels });
  const shares = usageShares(spans, uncounted, extent, branches);
  const previewed: Previewed = { input: undefined, output: undefined };
  if (opened?.input == null)
    previewed.input = top?.input != null ? top : spans.find((span) => speaks(span) && span.input);
  if (finished?.output == null)
    previewed.output = top?.output != null ? top : spans.findLast((span) => speaks(span) && span.output);
  const trace: TraceSummary = {
    externalId: declared.externalId ?? null,
    parentTraceId: declared.parentTraceId ?? null,
    name: opened?.name || (top ?? spans[0])?.name || '',
    status: waiting ? 'running' : !outcome || outcome.status === 'running' ? 'success' : outcome.status,
    incomplete: !ended && !waiting,
    error: waiting ? null : (outcome?.error ?? null),
    models: Array.from(models),
    labels,
    startNs,
    endNs: waiting ? null : endNs,
    inputPreview: preview(opened?.input ?? previewed.input?.input),
    outputPreview: preview(finished?.output ?? previewed.output?.output),
    totals: sumTotals(spans, uncounted, shares),
    shares,
    timings: [],
    settlesAtMs: waiting ? givesUpAtMs : null,
    ...recordOf(IDENTITIES, 'field', ({ field }) => identity(field)),
  };
  // An erased span has an empty user, so that its trace's spend does not pass to the next one.
  trace.userId ||= null;
  trace.timings = timingsOf({ spans, parents, uncounted, others, branches, extent }, whole ? undefined : trace);
  return { trace, uncounted, others, refigured, branches, previewed };
}
