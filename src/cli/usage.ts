import { Command, InvalidArgumentError, Option } from 'commander';
import type { UsageChange } from '../api/usage-change.js';
import type { UnpricedModels, UsageBreakdown, UsageSummary, UsageTimeseries } from '../api/usage-json.js';
import { choosesCalls } from '../model/dimensions.js';
import { OperatorError } from '../model/errors.js';
import { HOUR_MS } from '../model/time.js';
import { PERIODS } from '../totals/calendar.js';
import { GROUP_BY_FORMS, parseGroupBy } from '../totals/groupings.js';
import { createDaemonClient } from './daemon-client.js';
import { showCount } from './figures.js';
import { filtersOf, labelFilter, withFilters } from './filters.js';
import {
  createRead,
  pathWith,
  printJson,
  type Query,
  type Read,
  type ReadingOptions,
  rangeOf,
  wholeNumberFrom,
  withReadingOptions,
} from './reading.js';
import { paragraph, print } from './screen.js';
import { safeText } from './terminal.js';
import { showChange } from './usage-change.js';
import { isIdle, showPeriod, showTotals, showTrend, showUnpriced } from './usage-summary.js';
import { isStep, type Step, showBreakdown, showSeries } from './usage-tables.js';

interface Options extends ReadingOptions {
  period?: string;
  groupBy?: string;
  limit?: number;
  score?: string;
  why?: boolean;
  csv?: boolean;
  focus?: boolean;
}

const OVERVIEW_ROWS = 8;
const LONGEST_HOURLY_TREND_MS = 49 * HOUR_MS;

const HELP = `
Without a range it covers the last 24 hours. Ranges widen to whole quarters of
an hour. A cost with a + leaves out calls whose model has no price, and one
with a ~ holds calls whose cost is a guess.

Examples:
  spanledger usage
  spanledger usage --since 7d --by user --limit 10
  spanledger usage --since 30d --by day --tz local --agent support
  spanledger usage --from 2026-03-01 --to 2026-04-01 --by model --json
  spanledger usage --period last_month --by label.customer,model --csv
  spanledger usage --period 7d --label customer=acme --why`;

function groupByArgument(text: string): string {
  const groupings = text === 'hour' ? [text] : parseGroupBy(text);
  if (!groupings) throw new InvalidArgumentError(`Write hour, or ${GROUP_BY_FORMS}.`);
  return groupings.join(',');
}

function grouped(query: Query, by: string, { tz, limit, score }: Options): [path: string, query: Query] {
  return isStep(by) && !score
    ? ['/v1/usage/timeseries', { ...query, group_by: by, tz }]
    : ['/v1/usage/breakdown', { ...query, group_by: by, tz, limit, score }];
}

const readGrouped = (read: Read, ...asked: Parameters<typeof grouped>) =>
  read<UsageTimeseries | UsageBreakdown>(...grouped(...asked));

async function groupedSection(read: Read, query: Query, by: string, options: Options): Promise<string[]> {
  const { limit, tz } = options;
  // One more than is shown tells whether any are left out.
  const answer = await readGrouped(read, query, by, { ...options, limit: limit && Math.min(limit + 1, 1_000_000) });
  if ('points' in answer) return showSeries(by as Step, answer.points, tz);
  if (answer.rows.length === 0) return [];
  const more =
    answer.rows.length > (limit ?? answer.rows.length)
      ? paragraph(`The ${limit} dearest. For all: --by ${by}`, 'dim')
      : [];
  const summed = answer.other_count
    ? paragraph(`(other) is the sum of ${showCount(answer.other_count)} more.`, 'dim')
    : [];
  return [...showBreakdown(by, answer.rows.slice(0, limit)), ...summed, ...more];
}

function overview(read: Read, query: Query, summary: UsageSummary, options: Options): Promise<string[]>[] {
  const { tz, limit = OVERVIEW_ROWS } = options;
  const step =
    Date.parse(summary.current.to) - Date.parse(summary.current.from) > LONGEST_HOURLY_TREND_MS ? 'day' : 'hour';
  const series = read<UsageTimeseries>('/v1/usage/timeseries', { ...query, group_by: step, tz });
  return [
    Promise.resolve(showTotals(summary, choosesCalls(query))),
    series.then(({ points }) => showTrend(step, points, tz)),
    groupedSection(read, query, 'model', { ...options, limit }),
    groupedSection(read, query, 'agent', { ...options, limit }),
  ];
}

const printSections = (sections: string[][]) =>
  print(sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines)));

async function printCsv(options: Options, path: string, query: Query): Promise<void> {
  const { body } = await createDaemonClient(options).request(pathWith(path, { ...query, format: 'csv' }));
  if (process.stdout.isTTY) print(body.toString().trimEnd().split('\r\n').map(safeText));
  else process.stdout.write(body);
}

async function showWhy(read: Read, asked: Query, options: Options): Promise<void> {
  if (options.csv) return printCsv(options, '/v1/usage/change', asked);
  const change = await read<UsageChange>('/v1/usage/change', asked);
  return options.json
    ? printJson(change)
    : printSections(showChange(change, options.tz, options.limit ?? OVERVIEW_ROWS));
}

async function showUsage(options: Options, filters: Query): Promise<void> {
  const { period, groupBy, tz } = options;
  const range = rangeOf(options);
  if (range.to && !range.from) throw new OperatorError('--to needs --from.', { exitCode: 2 });
  if (options.score && (!groupBy || groupBy === 'hour')) {
    throw new OperatorError('--score needs a table by name or date, such as --by model.', { exitCode: 2 });
  }
  const read = createRead(options);
  const asked = { ...filters, ...range, period, tz };
  if (options.why) return showWhy(read, asked, options);
  if (options.csv && !groupBy && !options.focus) return printCsv(options, '/v1/usage/summary', asked);
  const summary = await read<UsageSummary>('/v1/usage/summary', asked);
  // The daemon's own bounds, so that every table covers the same time as the totals.
  const query = { ...filters, from: summary.current.from, to: summary.current.to };
  if (options.focus) return printCsv(options, '/v1/usage/focus', { ...query, tz });
  if (options.csv && groupBy) return printCsv(options, ...grouped(query, groupBy, options));
  if (options.json) return printJson(groupBy ? await readGrouped(read, query, groupBy, options) : summary);

  const when = showPeriod(summary.current, tz);
  if (isIdle(summary.current)) return print(paragraph(`No usage from ${when}. --since looks further back.`));
  const sections = await Promise.all([
    paragraph(`Usage from ${when}`, 'bold'),
    ...(groupBy ? [groupedSection(read, query, groupBy, options)] : overview(read, query, summary, options)),
    read<UnpricedModels>('/v1/usage/unpriced', query).then(({ models }) => showUnpriced(models)),
  ]);
  printSections(sections);
}

const by = new Option('--by, --group-by <what>', `one table, by hour or by ${GROUP_BY_FORMS}`);
const period = new Option('--period <period>', 'in place of a range').choices(PERIODS);
const command = new Command('usage')
  .description('Show requests, tokens and cost, against the period before.')
  .addOption(by.argParser(groupByArgument))
  .option('-n, --limit <count>', 'only the dearest rows of a table by name', wholeNumberFrom(1))
  .option('--score <name>', 'with --by, show the mean of this score beside the cost')
  .addOption(period.conflicts(['from', 'to']))
  .addOption(new Option('--why', 'why the cost differs from the period before').conflicts('groupBy'))
  .addOption(new Option('--csv', 'print CSV').conflicts('json'))
  .addOption(new Option('--focus', 'print CSV in the columns of FOCUS').conflicts(['json', 'groupBy', 'why']))
  .addOption(labelFilter());

export const usageCommand = withReadingOptions(withFilters(command))
  .addHelpText('after', HELP)
  .action((options: Options) => showUsage(options, filtersOf(command)));
