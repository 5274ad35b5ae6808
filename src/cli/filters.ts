import { type Command, InvalidArgumentError, Option } from 'commander';
import { DIMENSIONS, IDENTITIES } from '../model/dimensions.js';
import { recordOf } from '../model/record-of.js';
import { STATUSES } from '../model/span.js';
import { type Query, type RangeOptions, rangeOf, withRangeOptions } from './reading.js';

/** Each filter's short name, by its name in the API, which is a flag too. */
const FILTERS = {
  ...recordOf(IDENTITIES, 'column', ({ name }): string => name),
  ...recordOf(DIMENSIONS, 'column', ({ name }): string => name),
  parent_trace_id: 'parent',
};

export type FilterName = keyof typeof FILTERS;

function optionOf(column: FilterName): Option {
  const flags = Array.from(new Set([FILTERS[column], column]), (name) => `--${name.replaceAll('_', '-')}`);
  const meaning = column === 'parent_trace_id' ? 'only the children of this trace' : `only this ${FILTERS[column]}`;
  return new Option(`${flags.join(', ')} <${/_(id|key)$/.exec(column)?.[1] ?? 'name'}>`, meaning);
}

export function withFilters(command: Command, names: FilterName[]): Command {
  for (const name of names) command.addOption(optionOf(name));
  return withRangeOptions(command);
}

export function filtersOf(command: Command, names: FilterName[]): Query {
  return Object.fromEntries(names.map((name) => [name, command.getOptionValue(optionOf(name).attributeName())]));
}

const TRACE_FILTERS = (Object.keys(FILTERS) as FilterName[]).filter(
  (name) => name !== 'provider' && name !== 'service_tier' && name !== 'entry_agent_id',
);

function dollarsArgument(text: string): number {
  const dollars = Number(text.replace(/^\$/, '').trim() || Number.NaN);
  if (dollars >= 0 && Number.isFinite(dollars)) return dollars;
  throw new InvalidArgumentError('Write an amount of dollars, such as 0.05.');
}

export function withTraceFilters(command: Command): Command {
  return withFilters(command, TRACE_FILTERS)
    .addOption(new Option('--status <status>', 'only this outcome').choices(STATUSES))
    .option('--min-cost <dollars>', 'only traces that cost at least this', dollarsArgument)
    .option('-q, --search <text>', 'text in the name, ids, models, error or previews');
}

export function traceQueryOf(command: Command): Query {
  const options = command.opts<RangeOptions & { status?: string; minCost?: number; search?: string }>();
  const { status, minCost, search } = options;
  return { ...filtersOf(command, TRACE_FILTERS), ...rangeOf(options), status, min_cost: minCost, q: search };
}
