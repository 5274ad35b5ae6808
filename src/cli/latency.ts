import { Command, Option } from 'commander';
import type { LatencyRow, UsageLatency } from '../api/usage-latency.js';
import { TIMED, type Timed } from '../model/latency.js';
import { PERIODS } from '../totals/calendar.js';
import { durationCell, errorsCell, showCount } from './figures.js';
import { filtersOf, labelFilter, withFilters } from './filters.js';
import { createRead, printJson, type ReadingOptions, rangeOf, wholeNumberFrom, withReadingOptions } from './reading.js';
import { note, print } from './screen.js';
import { type Cell, type Column, figure, formatTable } from './table.js';
import { safeText } from './terminal.js';

interface Options extends ReadingOptions {
  groupBy: Timed;
  period?: string;
  limit: number;
}

const HELP = `
Without a range it covers the last 24 hours. TTFT is the time to the first
token, of the calls whose emitter gives it.

Examples:
  spanledger latency
  spanledger latency --by tool --since 7d --agent support`;

function showLatency(by: Timed, rows: LatencyRow[]): string[] {
  const nameOf = ({ key }: LatencyRow): Cell => (key === null ? { text: '(unknown)', tint: 'dim' } : safeText(key));
  const time = (title: string, key: Extract<keyof LatencyRow, `${string}_ms`>, spare?: number) =>
    figure<LatencyRow>(title, (row) => durationCell(row[key]), spare);
  const columns: Column<LatencyRow>[] = [
    { title: by.replace('_', ' ').toUpperCase(), least: 16, cell: nameOf },
    figure(by === 'agent' ? 'RUNS' : 'CALLS', ({ count }) => showCount(count)),
    figure('ERRORS', ({ error_count }) => errorsCell(error_count)),
    time('P50', 'p50_ms'),
    time('P95', 'p95_ms'),
    time('P99', 'p99_ms', 1),
  ];
  const ttft = [time('TTFT P50', 'ttft_p50_ms', 2), time('TTFT P95', 'ttft_p95_ms', 3)];
  return formatTable(rows.some((row) => row.ttft_count) ? [...columns, ...ttft] : columns, rows);
}

const command = new Command('latency')
  .description('Show how long calls and runs took, and how many failed.')
  .addOption(new Option('--by, --group-by <what>', 'what to time').choices(TIMED).default('model'))
  .addOption(labelFilter())
  .option('-n, --limit <count>', 'only the most frequent', wholeNumberFrom(1), 100)
  .addOption(new Option('--period <period>', 'in place of a range').choices(PERIODS).conflicts(['from', 'to']));

export const latencyCommand = withReadingOptions(withFilters(command))
  .addHelpText('after', HELP)
  .action(async (options: Options) => {
    const { groupBy, period, tz, limit } = options;
    const query = { ...filtersOf(command), ...rangeOf(options), group_by: groupBy, period, tz, limit };
    const answer = await createRead(options)<UsageLatency>('/v1/usage/latency', query);
    if (options.json) return printJson(answer);
    if (answer.rows.length === 0) return print(['Nothing was timed in this period. --since looks further back.']);
    print(showLatency(groupBy, answer.rows));
    if (answer.has_more) note(`The ${showCount(limit)} most frequent. For more, raise --limit.`);
  });
