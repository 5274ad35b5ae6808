// Usage by name or over time, as tables with bars.

import type { UsagePoint, UsageRow } from '../api/usage-json.js';
import { DIMENSIONS } from '../model/dimensions.js';
import { HOUR_MS } from '../model/time.js';
import { DAY_MS, dayStartsIn } from '../totals/usage-buckets.js';
import { shareBar } from './bars.js';
import { NONE, type Spending, showCost, showCount, showTokens } from './figures.js';
import { screenWidth } from './screen.js';
import { type Cell, type Column, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { wallClock } from './time-zone.js';

export const STEPS = ['hour', 'day'] as const;
export type Step = (typeof STEPS)[number];

type Figures = Omit<UsageRow, 'key'>;
/** Without figures where nothing was used. */
type Line = [label: Cell, figures: Figures | undefined];

/** A longer silence is skipped, not drawn row by row. */
const LONGEST_GAP = 48;

export function callSpending(
  cost: number,
  calls: number,
  usage: Pick<Figures, 'unpriced_call_count' | 'uncertain_call_count' | 'input_tokens' | 'output_tokens'>,
): Spending {
  const unmetered = usage.input_tokens + usage.output_tokens === 0 ? calls : 0;
  return { cost, calls, unpriced: usage.unpriced_call_count, unmetered, uncertain: usage.uncertain_call_count };
}

export function embeddingSpending(
  usage: Pick<Figures, Extract<keyof Figures, `${string}embedding${string}`>>,
): Spending {
  const { embedding_cost: cost, embedding_call_count: calls, unpriced_embedding_count: unpriced } = usage;
  return { cost, calls, unpriced, unmetered: usage.embedding_tokens === 0 ? calls : 0 };
}

type Measure = [Column, (figures: Figures) => Cell];

const counts = (title: string, key: keyof Figures, spare?: number, show = showCount): Measure => [
  { title, right: true, spare },
  (figures) => (figures[key] ? show(figures[key]) : NONE),
];

const OF_TRACES = [counts('REQUESTS', 'request_count', 2), counts('ERRORS', 'error_count', 3)];
const OF_CALLS = [
  counts('CALLS', 'llm_call_count', 4),
  counts('IN', 'input_tokens', 5, showTokens),
  counts('CACHED', 'cache_read_tokens', 7, showTokens),
  counts('OUT', 'output_tokens', 6, showTokens),
];
const OF_EMBEDDINGS = [counts('CALLS', 'embedding_call_count', 2), counts('TOKENS', 'embedding_tokens', 3, showTokens)];

function showLines(by: string, label: Column, lines: Line[]): string[] {
  const ofEmbeddings = by === 'embedding_model';
  // Requests and errors belong to no model or provider.
  const ofCalls = DIMENSIONS.some((each) => each.name === by && each.ofCalls) ? OF_CALLS : [...OF_TRACES, ...OF_CALLS];
  const measures = ofEmbeddings ? OF_EMBEDDINGS : ofCalls;
  const spendingOf = (each: Figures) =>
    ofEmbeddings ? embeddingSpending(each) : callSpending(each.total_cost, each.llm_call_count, each);
  const dearest = lines.reduce((most, [, each]) => Math.max(most, each ? spendingOf(each).cost : 0), 0);
  const rows = lines.map(([name, figures]): Cell[] => {
    if (!figures) return [name];
    const spending = spendingOf(figures);
    const bar: Cell = (width) => ({ text: shareBar(spending.cost / dearest, width), tint: 'blue' });
    return [name, ...measures.map(([, cell]) => cell(figures)), showCost(spending), bar];
  });
  const cost = [
    { title: 'COST', right: true },
    { title: '', width: 24, least: 8, spare: 1 },
  ];
  return formatTable([label, ...measures.map(([column]) => column), ...cost], rows, screenWidth());
}

export function showBreakdown(by: string, rows: UsageRow[]): string[] {
  const lines = rows.map((row): Line => [row.key === null ? { text: '(none)', tint: 'dim' } : safeText(row.key), row]);
  return showLines(by, { title: by.toUpperCase().replace('_', ' '), least: 20 }, lines);
}

/** The points, and between them the hours or days without usage. */
export function withGaps(points: UsagePoint[], step: Step, tz: string): [ms: number, point?: UsagePoint][] {
  const dayStart = dayStartsIn(tz);
  const stepMs = step === 'hour' ? HOUR_MS : DAY_MS;
  const next = (ms: number) => (step === 'hour' ? ms + HOUR_MS : dayStart(ms + 1.5 * DAY_MS));
  return points.flatMap((point, index) => {
    const startMs = Date.parse(point.bucket_time);
    const untilMs = Date.parse(points[index + 1]?.bucket_time ?? point.bucket_time);
    const steps: [number, UsagePoint?][] = [[startMs, point]];
    if (untilMs - startMs <= LONGEST_GAP * stepMs)
      for (let ms = next(startMs); ms < untilMs; ms = next(ms)) steps.push([ms]);
    return steps;
  });
}

export function showSeries(step: Step, points: UsagePoint[], tz: string): string[] {
  const label = (ms: number) => wallClock(ms, tz).slice(0, step === 'hour' ? 16 : 10);
  const lines = withGaps(points, step, tz).map(
    ([ms, point]): Line => [{ text: label(ms), tint: point ? undefined : 'dim' }, point],
  );
  return showLines(step, { title: step.toUpperCase() }, lines);
}
