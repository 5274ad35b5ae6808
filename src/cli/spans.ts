import { Command, Option } from 'commander';
import type { SpanList } from '../api/search-spans.js';
import type { SpanJson } from '../api/span-json.js';
import { SPAN_TYPES } from '../model/span.js';
import { NONE, showColumnUsd, showDuration, showTokens } from './figures.js';
import { traceQueryOf, withTraceFilters } from './filters.js';
import {
  howToGoOn,
  isFiltered,
  type ListOptions,
  readPages,
  startTimes,
  timeTitle,
  withListOptions,
} from './paging.js';
import { createRead, printJson, withReadingOptions } from './reading.js';
import { note, print, screenWidth } from './screen.js';
import { type Cell, type Column, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { idShortener, STATUS_TINTS } from './trace-rows.js';

interface Options extends ListOptions {
  spanType?: string;
  traceId?: string;
}

const HELP = `
Each filter is asked of the span itself. A cost in brackets is counted on
another span. A range of time makes the search quicker.

Examples:
  spanledger spans --since 24h --type llm_call --sort cost -n 10
  spanledger spans --since 7d --tool issue_refund --status error`;

function costOf({ total_cost, counted, input_tokens, output_tokens, cost_caveats }: SpanJson): Cell {
  if (total_cost === null)
    return counted && (input_tokens || output_tokens) ? { text: 'unpriced', tint: 'yellow' } : NONE;
  if (!counted) return { text: `(${showColumnUsd(total_cost)})`, tint: 'dim' };
  return cost_caveats.length > 0
    ? { text: `~${showColumnUsd(total_cost)}`, tint: 'yellow' }
    : showColumnUsd(total_cost);
}

function showSpans(spans: SpanJson[], tz: string): string[] {
  const columns: Column[] = [
    { title: 'TRACE' },
    { title: timeTitle(tz), spare: 2 },
    { title: 'STATUS' },
    { title: 'NAME', least: 18 },
    { title: 'DURATION', right: true, spare: 3 },
    { title: 'TOKENS', right: true, spare: 4 },
    { title: 'COST', right: true },
    ...(spans.some((span) => span.error) ? [{ title: 'ERROR', least: 16, spare: 1 }] : []),
  ];
  const [times, shorten] = [startTimes(spans, tz), idShortener(spans.map((span) => span.trace_id))];
  const rows = spans.map((span, index): Cell[] => {
    const tokens = (span.input_tokens ?? 0) + (span.output_tokens ?? 0);
    return [
      { text: shorten(span.trace_id), tint: 'dim' },
      times[index] ?? '',
      { text: span.status, tint: STATUS_TINTS[span.status] },
      safeText(span.name) || NONE,
      span.duration_ms === null ? NONE : showDuration(span.duration_ms),
      tokens > 0 ? showTokens(tokens) : NONE,
      costOf(span),
      safeText(span.error ?? ''),
    ];
  });
  return formatTable(columns, rows, screenWidth());
}

const command = withTraceFilters(new Command('spans'))
  .description('Search the spans of all traces, newest first.')
  .addOption(new Option('--type, --span-type <type>', 'only this type of span').choices(SPAN_TYPES))
  .option('--trace, --trace-id <id>', 'only the spans of this trace');

export const spansCommand = withReadingOptions(withListOptions(command))
  .addHelpText('after', HELP)
  .action(async (options: Options) => {
    const query = { ...traceQueryOf(command), span_type: options.spanType, trace_id: options.traceId };
    const list = await readPages<SpanList>(createRead(options), '/v1/spans', query, options, ({ spans }) => spans);
    if (options.json) return printJson(list);
    if (list.spans.length === 0) return print([isFiltered(query) ? 'No spans match.' : 'No spans to list.']);
    print(showSpans(list.spans, options.tz));
    if (list.next_cursor) note(howToGoOn(list.next_cursor, list.spans.length, options));
  });
