import { type Command, InvalidArgumentError, Option } from 'commander';
import { DIMENSIONS, IDENTITIES } from '../model/dimensions.js';
import { recordOf } from '../model/record-of.js';
import { STATUSES } from '../model/span.js';
import { labelOption } from './label-option.js';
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
  (name) => name !== 'service_tier' && name !== 'entry_agent_id',
);

function amountOf(what: string): (text: string) => number {
  return (text) => {
    const amount = Number(text.replace(/^\$/, '').trim() || Number.NaN);
    if (amount >= 0 && Number.isFinite(amount)) return amount;
    throw new InvalidArgumentError(`Write ${what}.`);
  };
}

/** For a filter with a name of the user's own. Its value is the filters, by their names in the API. */
function pairOption(flags: string, meaning: string, parameterOf: (name: string) => string): Option {
  return new Option(flags, meaning).argParser<Query>((text, earlier) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError('Write a name and a value, with = between them.');
    if (earlier?.[parameterOf(name)]) throw new InvalidArgumentError(`Give only one value for ${name}.`);
    return { ...earlier, [parameterOf(name)]: value };
  });
}

export function withTraceFilters(command: Command): Command {
  const score = (bound: string, meaning: string) =>
    pairOption(`--score-${bound} <name=value>`, `only with a score ${meaning}`, (name) => `score.${name}.${bound}`);
  return withFilters(command, TRACE_FILTERS)
    .option('--tool, --tool-name <name>', 'only with a call of this tool')
    .addOption(new Option('--status <status>', 'only this outcome').choices(STATUSES))
    .option('--has-error', 'only where a span failed, even under a root that succeeded')
    .option('--no-has-error', 'only where nothing failed')
    .option('--min-cost <dollars>', 'only what cost at least this', amountOf('an amount of dollars, such as 0.05'))
    .option('--min-duration-ms <ms>', 'only what took at least this long', amountOf('milliseconds, such as 5000'))
    .addOption(labelOption())
    .addOption(
      pairOption('--attr <key=value>', 'only with this attribute, on a span or resource', (key) => `attr.${key}`),
    )
    .addOption(score('min', 'of at least this'))
    .addOption(score('max', 'of at most this'))
    .addOption(score('label', 'that has this label'))
    .option('-q, --search <text>', 'text in names, ids, models, tools, errors or previews');
}

interface TraceOptions
  extends RangeOptions,
    Partial<Record<'label' | 'attr' | `score${'Min' | 'Max' | 'Label'}`, Query>> {
  toolName?: string;
  status?: string;
  hasError?: boolean;
  minCost?: number;
  minDurationMs?: number;
  search?: string;
}

export function traceQueryOf(command: Command): Query {
  const options = command.opts<TraceOptions>();
  return {
    ...filtersOf(command, TRACE_FILTERS),
    ...rangeOf(options),
    ...Object.assign({}, options.label, options.attr, options.scoreMin, options.scoreMax, options.scoreLabel),
    tool_name: options.toolName,
    status: options.status,
    has_error: options.hasError?.toString(),
    min_cost: options.minCost,
    min_duration_ms: options.minDurationMs,
    q: options.search,
  };
}
