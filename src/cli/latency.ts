import { Command, Option } from 'commander';
import type { LatencyRow, UsageLatency } from '../api/usage-latency.js';
import { DIMENSIONS } from '../model/dimensions.js';
import { TIMED, type Timed } from '../model/latency.js';
import { PERIODS } from '../totals/calendar.js';
import { NONE, showCount, showDuration } from './figures.js';
import { filtersOf, withFilters } from './filters.js';
import { labelOption } from './label-option.js';
import {
  createRead,
  printJson,
  type Query,
  type RangeOptions,
  type ReadingOptions,
  rangeOf,
  wholeNumberFrom,
  withReadingOptions,
} from './reading.js';
import { note, print, screenWidth } from './screen.js';
import { type Cell, type Column, formatTable } from './table.js';
import { safeText } from './terminal.js';

interface Options extends ReadingOptions, RangeOptions {
  groupBy: Timed;
  period?: string;
  label?: Query;
  limit: number;
}

const FILTERS = DIMENSIONS.map(({ column }) => column);

const HELP = `
Without a range it covers the last 24 hours. TTFT is the time to the first
token, of the calls whose emitter gives it.

Examples:
  spanledger latency
  spanledger latency --by tool --since 7d --agent support`;

const showMs = (ms: number | null | undefined): Cell => (typeof ms === 'number' ? showDuration(ms) : NONE);

function showLatency(by: Timed, rows: LatencyRow[]): string[] {
  const right = (title: string, spare?: number): Column => ({ title, right: true, spare });
  const columns = [
    { title: by.replace('_', ' ').toUpperCase(), least: 16 },
    ...[right(by === 'agent' ? 'RUNS' : 'CALLS'), right('ERRORS'), right('P50'), right('P95'), right('P99', 1)],
    ...(rows.some((row) => row.ttft_count) ? [right('TTFT P50', 2), right('TTFT P95', 3)] : []),
  ];
  const cells = rows.map((row): Cell[] => [
    row.key === null ? { text: '(unknown)', tint: 'dim' } : safeText(row.key),
    showCount(row.count),
    row.error_count > 0 ? { text: showCount(row.error_count), tint: 'red' } : NONE,
    ...[row.p50_ms, row.p95_ms, row.p99_ms, row.ttft_p50_ms, row.ttft_p95_ms].map(showMs),
  ]);
  return formatTable(columns, cells, screenWidth());
}

const command = new Command('latency')
  .description('Show how long calls and runs took, and how many failed.')
  .addOption(new Option('--by, --group-by <what>', 'what to time').choices(TIMED).default('model'))
  .addOption(labelOption())
  .option('-n, --limit <count>', 'only the most frequent', wholeNumberFrom(1), 100)
  .addOption(new Option('--period <period>', 'in place of a range').choices(PERIODS).conflicts(['from', 'to']));

export const latencyCommand = withReadingOptions(withFilters(command, FILTERS))
  .addHelpText('after', HELP)
  .action(async (options: Options) => {
    const { groupBy, period, tz, limit } = options;
    const query = {
      ...filtersOf(command, FILTERS),
      ...options.label,
      ...rangeOf(options),
      group_by: groupBy,
      period,
      tz,
      limit,
    };
    const answer = await createRead(options)<UsageLatency>('/v1/usage/latency', query);
    if (options.json) return printJson(answer);
    if (answer.rows.length === 0) return print(['Nothing was timed in this period. --since looks further back.']);
    print(showLatency(groupBy, answer.rows));
    if (answer.has_more) note(`The ${showCount(limit)} most frequent. For more, raise --limit.`);
  });
