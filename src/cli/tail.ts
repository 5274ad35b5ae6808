import { Command } from 'commander';
import type { TraceJson } from '../api/trace-json.js';
import { traceQueryOf, withTraceFilters } from './filters.js';
import { followTraces } from './follow-traces.js';
import { type ReadingOptions, withReadingOptions } from './reading.js';
import { note, print, screenWidth } from './screen.js';
import { formatTable } from './table.js';
import { safeJson } from './terminal.js';
import { timeColumn, traceColumns } from './trace-rows.js';

const REMEMBERED_TRACES = 20_000;
/** What will come is not known, so all columns but the id's are set for what usually does. */
const WIDTHS = [undefined, 8, 9, 32, 14, 16, 8, 6, 8];

const HELP = `
A trace is printed when it appears, when it ends, and if its totals change after
that. --since prints earlier traces first. It reconnects by itself.

Examples:
  spanledger tail
  spanledger tail --status error --since 10m
  spanledger tail --min-cost 0.5 --json | jq -r .id`;

/** Tells whether a trace has changed enough to be printed again. */
function createChangeCheck(whileRunning: boolean): (trace: TraceJson) => boolean {
  const printed = new Map<string, string>();
  return (trace) => {
    const { id, status, span_count, total_cost, total_input_tokens, total_output_tokens } = trace;
    const totals = [span_count, total_cost, total_input_tokens, total_output_tokens];
    const state = status === 'running' && !whileRunning ? status : [status, ...totals].join();
    if (printed.get(id) === state) return false;
    printed.delete(id);
    printed.set(id, state);
    if (printed.size > REMEMBERED_TRACES) printed.delete(printed.keys().next().value ?? id);
    return true;
  };
}

function createRowPrinter(tz: string): (trace: TraceJson) => void {
  let headedAt: number | undefined;
  return (trace) => {
    const columns = traceColumns([trace], timeColumn([], tz, -8)).map((each, at) => ({ ...each, width: WIDTHS[at] }));
    // A window that was resized gets a new heading.
    print(formatTable(columns, [trace]).slice(headedAt === screenWidth() ? 1 : 0));
    headedAt = screenWidth();
  };
}

const command = withTraceFilters(new Command('tail')).description('Print traces as they arrive, until Ctrl-C.');

export const tailCommand = withReadingOptions(command, 'print each trace, and each change to it, as a line of JSON')
  .addHelpText('after', HELP)
  .action(async (options: ReadingOptions) => {
    const stopped = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stopped.abort());
    process.stdout.on('error', () => stopped.abort());
    const hasChanged = createChangeCheck(options.json ?? false);
    const show = options.json ? (trace: TraceJson) => print([safeJson(trace)]) : createRowPrinter(options.tz);
    await followTraces(options, traceQueryOf(command), {
      signal: stopped.signal,
      onTrace: (trace) => hasChanged(trace) && show(trace),
      onNote: note,
    });
  });
