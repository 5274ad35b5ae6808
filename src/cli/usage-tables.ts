// Usage by name or over time, as tables with bars.

import type { UsagePoint, UsageRow } from '../api/usage-json.js';
import { DIMENSIONS } from '../model/dimensions.js';
import { HOUR_MS } from '../model/time.js';
import { CALENDAR_UNITS, Calendar } from '../totals/calendar.js';
import { DAY_MS } from '../totals/usage-buckets.js';
import { barColumn } from './bars.js';
import { NONE, type Spending, showCost, showCount, showTokens } from './figures.js';
import { type Cell, type Column, figure, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { wallClock } from './time-zone.js';

const STEPS = ['hour', ...CALENDAR_UNITS] as const;
export type Step = (typeof STEPS)[number];

export const isStep = (by: string): by is Step => STEPS.some((step) => step === by);

type Figures = Omit<UsageRow, 'key' | 'keys'>;
/** Without figures where nothing was used. */
type Line = [names: Cell[], figures: Figures | undefined];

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

const measure = (title: string, cell: (figures: Figures) => Cell, spare?: number) =>
  figure<Line>(title, ([, figures]) => (figures ? cell(figures) : ''), spare);

const counts = (title: string, key: keyof Figures, spare?: number, show = showCount) =>
  measure(title, (figures) => (figures[key] ? show(figures[key]) : NONE), spare);

const OF_TRACES = [counts('REQUESTS', 'request_count', 2), counts('ERRORS', 'error_count', 3)];
const OF_CALLS = [
  counts('CALLS', 'llm_call_count', 4),
  counts('IN', 'input_tokens', 5, showTokens),
  counts('CACHED', 'cache_read_tokens', 7, showTokens),
  counts('OUT', 'output_tokens', 6, showTokens),
];
const OF_EMBEDDINGS = [counts('CALLS', 'embedding_call_count', 2), counts('TOKENS', 'embedding_tokens', 3, showTokens)];

const SCORE = measure('SCORE (N)', ({ score_mean: mean, score_count: count = 0 }) =>
  typeof mean === 'number'
    ? `${mean.toLocaleString('en', { maximumSignificantDigits: 3 })} (${showCount(count)})`
    : NONE,
);

function showLines(by: string[], lines: Line[]): string[] {
  const ofEmbeddings = by.includes('embedding_model');
  // Requests and errors belong to no model or provider.
  const ofCalls = DIMENSIONS.some((each) => by.includes(each.name) && each.ofCalls)
    ? OF_CALLS
    : [...OF_TRACES, ...OF_CALLS];
  const scores = lines[0]?.[1]?.score_count === undefined ? [] : [SCORE];
  const measures = [...(ofEmbeddings ? OF_EMBEDDINGS : ofCalls), ...scores];
  const spendingOf = (each: Figures) =>
    ofEmbeddings ? embeddingSpending(each) : callSpending(each.total_cost, each.llm_call_count, each);
  const cost = measure('COST', (each) => showCost(spendingOf(each)));
  const bar = barColumn(
    lines,
    ([, each]) => (each ? spendingOf(each).cost : 0),
    () => 'blue',
  );
  const names = by.map(
    (name, index): Column<Line> => ({
      title: name
        .replace(/^label\./, '')
        .toUpperCase()
        .replace('_', ' '),
      least: isStep(name) ? undefined : Math.max(10, 20 / by.length),
      cell: ([cells]) => cells[index] ?? '',
    }),
  );
  return formatTable([...names, ...measures, cost, bar], lines);
}

export function showBreakdown(by: string, rows: UsageRow[]): string[] {
  const cellOf = (key: string | null): Cell => (key === null ? { text: '(none)', tint: 'dim' } : safeText(key));
  const lines = rows.map((row): Line => [Object.values(row.keys).map(cellOf), row]);
  return showLines(by.split(','), lines);
}

/** The points, and between them the steps without usage. */
export function withGaps(points: UsagePoint[], step: Step, tz: string): [ms: number, point?: UsagePoint][] {
  const calendar = new Calendar(tz);
  const stepMs = { hour: HOUR_MS, day: DAY_MS, week: 7 * DAY_MS, month: 31 * DAY_MS }[step];
  const next = (ms: number) => (step === 'hour' ? ms + HOUR_MS : calendar.periodAround(step, ms).toMs);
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
  const label = (ms: number) => wallClock(ms, tz).slice(0, { hour: 16, day: 10, week: 10, month: 7 }[step]);
  const lines = withGaps(points, step, tz).map(
    ([ms, point]): Line => [[{ text: label(ms), tint: point ? undefined : 'dim' }], point],
  );
  return showLines([step], lines);
}
