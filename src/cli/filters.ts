import { type Command, InvalidArgumentError, Option } from 'commander';
import { STATUSES } from '../model/span.js';
import { type Query, type RangeOptions, rangeOf, withRangeOptions } from './reading.js';

/** Each filter's flags and meaning, by its name in the API. The last flag is that name too. */
const FILTERS = {
  agent_id: ['--agent, --agent-id <id>', 'only this agent'],
  user_id: ['--user, --user-id <id>', 'only this user'],
  session_key: ['--session, --session-key <key>', 'only this session'],
  run_id: ['--run, --run-id <id>', 'only this run'],
  channel: ['--channel <name>', 'only this channel'],
  service_name: ['--service, --service-name <name>', 'only this service'],
  parent_trace_id: ['--parent, --parent-trace-id <id>', 'only the children of this trace'],
  model: ['--model <name>', 'only this model'],
  provider: ['--provider <name>', 'only this provider'],
} as const;

export type FilterName = keyof typeof FILTERS;

const optionOf = (name: FilterName) => new Option(FILTERS[name][0], FILTERS[name][1]);

export function withFilters(command: Command, names: FilterName[]): Command {
  for (const name of names) command.addOption(optionOf(name));
  return withRangeOptions(command);
}

export function filtersOf(command: Command, names: FilterName[]): Query {
  return Object.fromEntries(names.map((name) => [name, command.getOptionValue(optionOf(name).attributeName())]));
}

const TRACE_FILTERS = (Object.keys(FILTERS) as FilterName[]).filter((name) => name !== 'provider');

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
