import type { UncountedReason } from '../model/span.js';
import { cutToCharacters } from '../model/text.js';
import { nsToMs } from '../model/time.js';
import { PREVIEW_CHARACTERS, type SpanSummary, type TraceSummary } from '../model/trace.js';
import { findUncounted } from './counting.js';
import { byStart, findParents } from './span-tree.js';
import { sumTotals } from './totals.js';

export interface TraceClock {
  nowMs: number;
  /** When the trace's latest spans arrived. */
  receivedAtMs: number;
  /** How old its last span must be before a trace stops waiting for its root. */
  rootTimeoutMs: number;
}

export interface Summarised {
  trace: TraceSummary;
  uncounted: Map<SpanSummary, UncountedReason>;
}

type Identity = 'serviceName' | 'agentId' | 'userId' | 'sessionKey' | 'runId' | 'channel';

function preview(text: string | null | undefined): string | null {
  return text == null ? null : cutToCharacters(text, PREVIEW_CHARACTERS);
}

/** The one function from a trace's spans to its totals and status. The order of `unordered` makes no difference. */
export function summariseTrace(unordered: readonly SpanSummary[], clock: TraceClock): Summarised {
  const spans = unordered.toSorted(byStart);
  const parents = findParents(spans);
  const root = spans.find((span) => span.parentId === null);
  const top = root ?? spans.find((span) => !parents.has(span));
  const first = spans[0];
  if (!top || !first) throw new Error('A trace has at least one span.');

  let lastEndNs = 0n;
  let lastActiveNs = 0n;
  const models = new Set<string>();
  for (const span of spans) {
    const endNs = span.endNs ?? span.startNs;
    if (endNs > lastEndNs) lastEndNs = endNs;
    if (span.startNs > lastActiveNs) lastActiveNs = span.startNs;
    if (span.model !== null) models.add(span.model);
  }
  if (lastEndNs > lastActiveNs) lastActiveNs = lastEndNs;

  // A sender whose clock runs ahead must not keep its trace waiting for years.
  const givesUpAtMs = Math.min(nsToMs(lastActiveNs), clock.receivedAtMs) + clock.rootTimeoutMs;
  const finished = root !== undefined && root.status !== 'running';
  const waiting = !finished && clock.nowMs < givesUpAtMs;
  const outcome = top.status === 'running' ? 'success' : top.status;

  const identity = (key: Identity) => top[key] ?? spans.find((span) => span[key] !== null)?.[key] ?? null;
  const speaks = (span: SpanSummary) => span.type === 'llm_call' || span.type === 'agent';
  const uncounted = findUncounted(spans, parents);
  const trace: TraceSummary = {
    name: top.name,
    status: waiting ? 'running' : outcome,
    incomplete: !finished && !waiting,
    error: waiting ? null : top.error,
    serviceName: identity('serviceName'),
    agentId: identity('agentId'),
    userId: identity('userId'),
    sessionKey: identity('sessionKey'),
    runId: identity('runId'),
    channel: identity('channel'),
    models: Array.from(models),
    startNs: first.startNs,
    endNs: waiting ? null : lastEndNs,
    inputPreview: preview(top.input ?? spans.find((span) => speaks(span) && span.input !== null)?.input),
    outputPreview: preview(top.output ?? spans.findLast((span) => speaks(span) && span.output !== null)?.output),
    totals: sumTotals(spans, uncounted),
    settlesAtMs: waiting ? givesUpAtMs : null,
  };
  return { trace, uncounted };
}
