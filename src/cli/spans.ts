import { Command } from 'commander';
import type { SpanList } from '../api/search-spans.js';
import type { SpanJson } from '../api/span-json.js';
import { SPAN_TYPES } from '../model/span.js';
import { durationCell, NONE, showColumnUsd, tokensCell } from './figures.js';
import { Filter, traceQueryOf, withTraceFilters } from './filters.js';
import { howToGoOn, isFiltered, type ListOptions, readPages, withListOptions } from './paging.js';
import { printJson } from './reading.js';
import { note, print } from './screen.js';
import { type Cell, type Column, figure, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { idColumn, nameCell, STATUS_TINTS, timeColumn } from './trace-rows.js';

const HELP = `
Each filter is asked of the span itself. A cost in brackets is counted on
another span. A range of time makes the search quicker.

Examples:
  spanledger spans --since 24h --type llm_call --sort cost -n 10
  spanledger spans --since 7d --tool issue_refund --status error`;

function costOf({ total_cost, counted, input_tokens, output_tokens, cost_caveats }: SpanJson): Cell {
  if (total_cost === null)
    return counted && (input_tokens || output_tokens) ? { text: 'unpriced', tint: 'yellow' } : NONE;
  const cost = showColumnUsd(total_cost);
  if (!counted) return { text: `(${cost})`, tint: 'dim' };
  return cost_caveats.length > 0 ? { text: `~${cost}`, tint: 'yellow' } : cost;
}

function showSpans(spans: SpanJson[], tz: string): string[] {
  const columns: Column<SpanJson>[] = [
    idColumn('TRACE', spans, ({ trace_id }) => trace_id),
    { ...timeColumn(spans, tz), spare: 2 },
    { title: 'STATUS', cell: ({ status }) => ({ text: status, tint: STATUS_TINTS[status] }) },
    { title: 'NAME', least: 18, cell: ({ name }) => nameCell(name) },
    { title: 'AGENT', least: 10, spare: 5, cell: ({ nearest_agent_id }) => nameCell(nearest_agent_id) },
    figure('DURATION', ({ duration_ms }) => durationCell(duration_ms), 3),
    figure('TOKENS', (span) => tokensCell((span.input_tokens ?? 0) + (span.output_tokens ?? 0)), 4),
    figure('COST', costOf),
  ];
  if (spans.some(({ error }) => error))
    columns.push({ title: 'ERROR', least: 16, spare: 1, cell: ({ error }) => safeText(error ?? '') });
  return formatTable(columns, spans);
}

const command = withTraceFilters(new Command('spans'))
  .description('Search the spans of all traces, newest first.')
  .addOption(new Filter('--type, --span-type <type>', 'only this type of span').choices(SPAN_TYPES))
  .addOption(new Filter('--trace, --trace-id <id>', 'only the spans of this trace'));

export const spansCommand = withListOptions(command)
  .addHelpText('after', HELP)
  .action(async (options: ListOptions) => {
    const query = traceQueryOf(command);
    const list = await readPages<SpanList>('/v1/spans', query, options, ({ spans }) => spans);
    if (options.json) return printJson(list);
    if (list.spans.length === 0) return print([isFiltered(query) ? 'No spans match.' : 'No spans to list.']);
    print(showSpans(list.spans, options.tz));
    if (list.next_cursor) note(howToGoOn(list.next_cursor, list.spans.length, options));
  });
