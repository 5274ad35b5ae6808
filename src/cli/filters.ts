import { type Command, InvalidArgumentError, Option } from 'commander';
import { DIMENSIONS, IDENTITIES } from '../model/dimensions.js';
import { LABEL_NAME } from '../model/labels.js';
import { recordOf } from '../model/record-of.js';
import { STATUSES } from '../model/span.js';
import { type Query, type ReadingOptions, rangeOf, withRangeOptions } from './reading.js';

/** Each filter's short name, by its name in the API, which is a flag too. */
const FILTERS = {
  ...recordOf(IDENTITIES, 'column', ({ name }): string => name),
  ...recordOf(DIMENSIONS, 'column', ({ name }): string => name),
  parent_trace_id: 'parent',
};

type FilterName = keyof typeof FILTERS;

/** An option that goes to the API under its last name. One whose value is a query stands for all of that. */
export class Filter extends Option {}

export function filtersOf(command: Command): Query {
  const entries = command.options.flatMap((option) => {
    if (!(option instanceof Filter)) return [];
    const value = command.getOptionValue(option.attributeName());
    return typeof value === 'object' ? Object.entries(value) : [[option.name().replaceAll('-', '_'), value]];
  });
  return Object.fromEntries(entries);
}

export function withFilters(command: Command, columns: FilterName[] = DIMENSIONS.map(({ column }) => column)): Command {
  for (const column of columns) {
    const flags = Array.from(new Set([FILTERS[column], column]), (name) => `--${name.replaceAll('_', '-')}`);
    const meaning = column === 'parent_trace_id' ? 'only the children of this trace' : `only this ${FILTERS[column]}`;
    command.addOption(new Filter(`${flags.join(', ')} <${/_(id|key)$/.exec(column)?.[1] ?? 'name'}>`, meaning));
  }
  return withRangeOptions(command);
}

const TRACE_FILTERS = (Object.keys(FILTERS) as FilterName[]).filter(
  (name) => name !== 'service_tier' && name !== 'entry_agent_id',
);

function amountFilter(flags: string, meaning: string, what: string): Filter {
  return new Filter(flags, meaning).argParser((text) => {
    const amount = Number(text.replace(/^\$/, '').trim() || Number.NaN);
    if (amount >= 0 && Number.isFinite(amount)) return amount;
    throw new InvalidArgumentError(`Write ${what}.`);
  });
}

const ANY_PAIR = { names: /./s, advice: 'Write a name and a value, with = between them.' };
const LABEL_PAIR = { names: LABEL_NAME, advice: 'Write a label and its value, such as customer=acme.' };

/** For a filter with a name of the user's own. Its value is the filters, by their names in the API. */
function pairFilter(flags: string, meaning: string, parameterOf: (name: string) => string, form = ANY_PAIR): Filter {
  return new Filter(flags, meaning).argParser<Query>((text, earlier) => {
    const [, name = '', value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!form.names.test(name)) throw new InvalidArgumentError(form.advice);
    if (earlier?.[parameterOf(name)]) throw new InvalidArgumentError(`Give only one value for ${name}.`);
    return { ...earlier, [parameterOf(name)]: value };
  });
}

export function labelFilter(): Filter {
  const meaning = 'only this value of a label; repeat it for more labels';
  return pairFilter('--label <name=value>', meaning, (name) => `label.${name}`, LABEL_PAIR);
}

export function withTraceFilters(command: Command): Command {
  const score = (bound: string, meaning: string) =>
    pairFilter(`--score-${bound} <name=value>`, `only with a score ${meaning}`, (name) => `score.${name}.${bound}`);
  return withFilters(command, TRACE_FILTERS)
    .addOption(new Filter('--tool, --tool-name <name>', 'only with a call of this tool'))
    .addOption(new Filter('--status <status>', 'only this outcome').choices(STATUSES))
    .addOption(new Filter('--has-error', 'only where a span failed, even under a root that succeeded'))
    .option('--no-has-error', 'only where nothing failed')
    .addOption(
      amountFilter('--min-cost <dollars>', 'only what cost at least this', 'an amount of dollars, such as 0.05'),
    )
    .addOption(
      amountFilter('--min-duration-ms <ms>', 'only what took at least this long', 'milliseconds, such as 5000'),
    )
    .addOption(labelFilter())
    .addOption(
      pairFilter('--attr <key=value>', 'only with this attribute, on a span or resource', (key) => `attr.${key}`),
    )
    .addOption(score('min', 'of at least this'))
    .addOption(score('max', 'of at most this'))
    .addOption(score('label', 'that has this label'))
    .option('-q, --search <text>', 'text in names, ids, models, tools, errors or previews');
}

export function traceQueryOf(command: Command): Query {
  return { ...filtersOf(command), ...rangeOf(command.opts<ReadingOptions>()), q: command.getOptionValue('search') };
}
