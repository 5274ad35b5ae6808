// A period's totals beside those of the period before.
import type { UnpricedModel, UsagePoint, UsageSummary, UsageTotals } from '../api/usage-json.js';
import { showUsd } from '../model/money.js';
import { sparkline } from './bars.js';
import { NONE, showCost, showCount, showDuration, showTokens } from './figures.js';
import { paint, paragraph, screenWidth } from './screen.js';
import { type Cell, type Column, figure, formatTable } from './table.js';
import { counted, safeText } from './terminal.js';
import { wallClock } from './time-zone.js';
import { callSpending, embeddingSpending, type Step, withGaps } from './usage-tables.js';

type Key = Exclude<keyof UsageTotals, 'from' | 'to'>;
type Figure = [label: string, key: Key, show: (value: number, totals: UsageTotals) => Cell];

const LISTED_MODELS = 5;

const COST: Figure = [
  'Cost',
  'cost',
  (cost, all) => ({ tint: 'bold', ...showCost(callSpending(cost, all.llm_calls, all), showUsd) }),
];
const OF_TRACES: Figure[] = [
  ['Requests', 'requests', showCount],
  ['Errors', 'errors', showCount],
  ['Average duration', 'avg_duration_ms', showDuration],
  ['Tool calls', 'tool_calls', showCount],
];
const OF_CALLS: Figure[] = [
  ['Users', 'unique_users', showCount],
  ['Model calls', 'llm_calls', showCount],
  ['Input tokens', 'input_tokens', showTokens],
  ['Output tokens', 'output_tokens', showTokens],
];
const CACHE: Figure[] = [
  ['Cached input', 'cache_read_tokens', showTokens],
  ['Caching saved', 'cache_saving', showUsd],
];
const DOUBTS: Figure[] = [
  ['Uncertain calls', 'uncertain_call_count', showCount],
  ['Calls without usage', 'unmetered_call_count', showCount],
];
const EMBEDDINGS: Figure = ['Embeddings', 'embedding_cost', (_, all) => showCost(embeddingSpending(all), showUsd)];

function changeOf(now: number | null, before: number | null): string {
  if (now === null || !before || before < 0) return '';
  const percent = Math.round((now / before - 1) * 100);
  return `${percent > 0 ? '+' : ''}${showCount(percent || 0)}%`;
}

export const isIdle = (totals: UsageTotals): boolean =>
  totals.requests + totals.errors + totals.llm_calls + totals.tool_calls + totals.embedding_call_count + totals.cost ===
  0;

export function showPeriod({ from, to }: Pick<UsageTotals, 'from' | 'to'>, tz: string): string {
  return `${wallClock(from, tz).slice(0, -3)} to ${wallClock(to, tz).slice(0, -3)} ${tz}`;
}

/** `ofCallsOnly` where a model or provider was chosen, to which requests and errors do not belong. */
export function showTotals({ current, previous }: UsageSummary, ofCallsOnly: boolean): string[] {
  const used = (key: Key) => Boolean(current[key] || previous[key]);
  const figures = [
    COST,
    ...(ofCallsOnly ? [] : OF_TRACES),
    ...OF_CALLS,
    ...[...DOUBTS, ...CACHE].filter(([, key]) => used(key)),
    ...(used('embedding_call_count') ? [EMBEDDINGS] : []),
  ];
  const period = (title: string, totals: UsageTotals, spare?: number) =>
    figure<Figure>(title, ([, key, show]) => (totals[key] === null ? NONE : show(totals[key], totals)), spare);
  // A cost that is not known has not fallen to nothing.
  const change = ([, key]: Figure) =>
    key.endsWith('cost') && current[key] === 0 ? '' : changeOf(current[key], previous[key]);
  const columns: Column<Figure>[] = [
    { title: '', least: 12, cell: ([label]) => label },
    period('THIS PERIOD', current),
  ];
  if (!isIdle(previous)) columns.push(period('BEFORE', previous, 1), figure('CHANGE', change, 2));
  return formatTable(columns, figures);
}

export function showTrend(step: Step, points: UsagePoint[], tz: string): string[] {
  const label = `Cost by ${step}  `;
  const costs = withGaps(points, step, tz).map(([, point]) => point?.total_cost ?? 0);
  const fits = costs.length > 2 && costs.length <= Math.min(120, screenWidth() - label.length);
  return fits && costs.some(Boolean) ? [paint(label, 'dim') + paint(sparkline(costs), 'blue')] : [];
}

export function showUnpriced(models: UnpricedModel[]): string[] {
  if (models.length === 0) return [];
  const names = models.slice(0, LISTED_MODELS).map(({ provider, model, call_count }) => {
    const name = [provider, model ?? 'an unnamed model'].filter(Boolean).join('/');
    return `${safeText(name)} (${counted(call_count, 'call')})`;
  });
  const more = models.length > LISTED_MODELS ? `, and ${models.length - LISTED_MODELS} more` : '';
  const advice = 'Add prices under pricing.models, then run "spanledger reprice".';
  return paragraph(`Without a price, and so not in the cost: ${names.join(', ')}${more}. ${advice}`, 'yellow');
}
