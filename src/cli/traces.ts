import { Command } from 'commander';
import type { TraceList } from '../api/list-traces.js';
import type { TraceJson } from '../api/trace-json.js';
import { showUsd } from '../model/money.js';
import { showCost, showCount } from './figures.js';
import { Filter, traceQueryOf, withTraceFilters } from './filters.js';
import { howToGoOn, isFiltered, type ListOptions, readPages, withListOptions } from './paging.js';
import { printJson, type Query } from './reading.js';
import { note, print } from './screen.js';
import { formatTable } from './table.js';
import { counted } from './terminal.js';
import { timeColumn, traceColumns } from './trace-rows.js';

const HELP = `
A cost with a + leaves out calls whose model has no price, and one with a ~
holds calls whose cost is a guess.

Examples:
  spanledger traces --status error --since 24h
  spanledger traces --since 7d --sort cost --has-error
  spanledger traces --agent support --min-cost 0.05
  spanledger traces --from 2026-03-02 --to 2026-03-03 --tz Europe/Berlin
  spanledger traces -q refund --json | jq -r '.traces[].id'`;

export function showTraces(traces: TraceJson[], tz: string): string[] {
  return formatTable(traceColumns(traces, timeColumn(traces, tz)), traces);
}

function whyEmpty({ total }: TraceList, query: Query): string {
  if (total > 0) return `No traces on this page, of ${showCount(total)} in all.`;
  if (isFiltered(query)) return 'No traces match.';
  return 'No traces yet. Point an OpenTelemetry SDK at the daemon, or run "spanledger demo".';
}

function showAll(list: TraceList): string {
  const { total, total_cost: cost, unpriced_call_count: unpriced, uncertain_call_count: uncertain } = list;
  const spent = showCost({ cost, calls: 1, unpriced, uncertain, unmetered: 0 }, showUsd).text;
  return counted(total, 'trace') + (cost > 0 ? `, which cost ${spent}` : '');
}

const command = withTraceFilters(new Command('traces'))
  .description('List traces, newest first.')
  .addOption(new Filter('--entry-agent, --entry-agent-id <id>', 'only those that began with this agent'))
  .addOption(new Filter('--service-tier <name>', 'only with a call on this tier'))
  .addOption(new Filter('--without <filter>', 'only those with no value of it, such as user_id or label.customer'))
  .addOption(new Filter('--match <what>', 'call asks that one call meet the filters').choices(['trace', 'call']));

export const tracesCommand = withListOptions(command)
  .addHelpText('after', HELP)
  .action(async (options: ListOptions) => {
    const query = traceQueryOf(command);
    const list = await readPages<TraceList>('/v1/traces', query, options, ({ traces }) => traces);
    if (options.json) return printJson({ ...list, limit: options.limit });
    const shown = list.traces.length;
    if (shown === 0) return print([whyEmpty(list, query)]);
    print(showTraces(list.traces, options.tz));
    if (list.next_cursor)
      note(`${showCount(shown)} of ${showAll(list)}. ${howToGoOn(list.next_cursor, shown, options)}`);
    else if (list.total > 1) note(`${showAll(list)}.`);
  });
