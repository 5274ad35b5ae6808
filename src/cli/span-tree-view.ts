// A trace's spans as a tree with time bars and cost.
import type { SpanJson } from '../api/span-json.js';
import type { SpanType } from '../model/span.js';
import { placeOnTimeline, type TraceTimes } from '../model/timeline.js';
import { timeBar } from './bars.js';
import { type Spending, showColumnUsd, showCost, showDuration, showTokens } from './figures.js';
import { paint, paragraph, screenWidth, type Tint } from './screen.js';
import { type Branch, DEEPEST_INDENT, inTreeOrder } from './span-order.js';
import { type Cell, type Column, figure, formatTable, type Tinted } from './table.js';
import { safeText } from './terminal.js';
import { cutToWidth, widthOf, wrapToWidth } from './text-width.js';

type Node = Branch<SpanJson>;

const TINTS: Record<SpanType, Tint> = {
  agent: 'magenta',
  llm_call: 'blue',
  tool_call: 'green',
  embedding: 'cyan',
  event: 'yellow',
  other: 'dim',
};

const DETACHED = { missing: 'its parent has not arrived', loop: 'its parents form a loop' };

const hasUsage = (span: SpanJson) => (span.input_tokens ?? 0) + (span.output_tokens ?? 0) > 0;
const isCall = (span: SpanJson) => span.span_type === 'llm_call' || span.span_type === 'embedding';
const isLeftOut = (span: SpanJson) => !span.counted && (hasUsage(span) || span.total_cost !== null);

function ownSpending(span: SpanJson): Spending {
  const unknown = span.total_cost === null;
  const calls = Number(isCall(span) || hasUsage(span) || !unknown);
  const unpriced = Number(unknown && hasUsage(span));
  const uncertain = Number(span.cost_caveats.length > 0);
  return { cost: span.total_cost ?? 0, calls, unpriced, uncertain, unmetered: unknown ? calls - unpriced : 0 };
}

/** What the counted model calls beneath each span cost. Like a trace's total, it leaves embeddings out. */
function spendingBeneath(nodes: Node[]): Map<Node, Spending> {
  const sums = new Map<Node, Spending>();
  for (const node of nodes.toReversed()) {
    if (!node.parent) continue;
    const { span, parent } = node;
    const sum = sums.get(parent) ?? { cost: 0, calls: 0, unpriced: 0, unmetered: 0 };
    const own = span.counted && span.span_type !== 'embedding' ? ownSpending(span) : undefined;
    for (const key of ['cost', 'calls', 'unpriced', 'unmetered', 'uncertain'] as const) {
      sum[key] = (sum[key] ?? 0) + (own?.[key] ?? 0) + (sums.get(node)?.[key] ?? 0);
    }
    sums.set(parent, sum);
  }
  return sums;
}

function costOf({ span }: Node, beneath: Spending | undefined): Cell {
  const own = ownSpending(span);
  if (isLeftOut(span))
    return { text: `(${span.total_cost === null ? 'unpriced' : showColumnUsd(own.cost)})`, tint: 'dim' };
  if (own.calls > own.unmetered || !beneath?.calls) return own.calls > 0 ? showCost(own) : '';
  const { text, tint = 'dim' } = showCost(beneath);
  return { text: `Σ ${text}`, tint };
}

function nameOf({ span, lead, depth }: Node): Tinted {
  const name = safeText(span.name);
  const detail = safeText((isCall(span) ? span.model : span.tool_name) ?? '');
  const isNamed = name.includes(detail) || (span.request_model !== null && name.includes(span.request_model));
  const label = isNamed ? name : `${name} ${detail}`.trim();
  const text = `${lead}${depth > DEEPEST_INDENT ? `[${depth}] ` : ''}${label || span.id}`;
  return { text, tint: span.status === 'error' ? 'red' : span.span_type === 'agent' ? 'bold' : undefined };
}

function timelineOf(spans: SpanJson[], trace: TraceTimes): Column<Node>['cell'] {
  const { lengthMs, placeOf } = placeOnTimeline(spans, trace);
  return ({ span }, width) => {
    const { startMs, endMs } = placeOf(span);
    const [from, to] = [startMs / lengthMs, endMs / lengthMs];
    return { text: timeBar(from, to, width), tint: span.status === 'error' ? 'red' : TINTS[span.span_type] };
  };
}

/** The lines beneath a span's own: why it failed and, if asked for, what was said. */
function remarksOn({ span, detached, underLead, children }: Node, withContent: boolean): string[] {
  const room = screenWidth();
  const indent = cutToWidth(underLead + (children.length > 0 ? '│ ' : '  '), room - 10);
  const width = room - widthOf(indent);
  const brief = (text: string, tint: Tint) => [indent + paint(cutToWidth(safeText(text), width), tint)];
  const whole = (label: string, text: string, tint: Tint) =>
    `${label} ${text}`
      .split('\n')
      .flatMap((line) => wrapToWidth(safeText(line), width))
      .map((line) => (indent + paint(line, tint)).trimEnd());
  const error = span.error ?? 'failed';
  return [
    detached ? brief(`(${DETACHED[detached]})`, 'yellow') : [],
    span.uncounted_reason === 'implausible' ? brief('not counted: its tokens or cost are implausible', 'yellow') : [],
    span.counted && span.cost_caveats.length > 0 ? brief(`~ uncertain: ${span.cost_caveats.join(', ')}`, 'yellow') : [],
    span.uncounted_reason === 'unbilled' ? brief('not counted: no provider charges for it', 'dim') : [],
    span.status === 'cancelled' ? brief('cancelled', 'yellow') : [],
    span.status !== 'error' ? [] : withContent ? whole('✗', error, 'red') : brief(`✗ ${error}`, 'red'),
    withContent && span.input_preview ? whole('in:', span.input_preview, 'dim') : [],
    withContent && span.output_preview ? whole('out:', span.output_preview, 'dim') : [],
  ].flat();
}

export function showSpanTree(spans: SpanJson[], trace: TraceTimes, withContent: boolean): string[] {
  const nodes = inTreeOrder(spans);
  const beneath = spendingBeneath(nodes);
  const duration = ({ span }: Node): Cell =>
    span.duration_ms === null ? { text: 'running', tint: 'dim' } : showDuration(span.duration_ms);
  const tokens = (count: number | null) => (count === null ? '' : showTokens(count));
  const columns: Column<Node>[] = [
    { title: 'SPAN', least: 28, cell: nameOf },
    { title: 'TIMELINE', width: 40, least: 14, spare: 1, cell: timelineOf(spans, trace) },
    figure('DURATION', duration),
    figure('IN', ({ span }) => tokens(span.input_tokens), 2),
    figure('CACHED', ({ span }) => tokens(span.cache_read_tokens), 4),
    figure('OUT', ({ span }) => tokens(span.output_tokens), 3),
    figure('COST', (node) => costOf(node, beneath.get(node))),
  ];
  const [heading = '', ...rows] = formatTable(columns, nodes);
  const lines = nodes.flatMap((node, index) => [rows[index] ?? '', ...remarksOn(node, withContent)]);
  const legend = 'A cost in brackets is not counted, because another span records the same call.';
  const hasRepeats = spans.some(
    (span) => isLeftOut(span) && !['implausible', 'unbilled'].includes(span.uncounted_reason ?? ''),
  );
  return [heading, ...lines, ...(hasRepeats ? ['', ...paragraph(legend, 'dim')] : [])];
}
