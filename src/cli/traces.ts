import { Command, Option } from 'commander';
import type { TraceList } from '../api/list-traces.js';
import { showCount } from './figures.js';
import { traceQueryOf, withTraceFilters } from './filters.js';
import {
  createRead,
  printJson,
  type Query,
  type Read,
  type ReadingOptions,
  wholeNumberFrom,
  withReadingOptions,
} from './reading.js';
import { note, print, screenWidth } from './screen.js';
import { formatTable } from './table.js';
import { counted } from './terminal.js';
import { wallClock } from './time-zone.js';
import { distinctLength, traceColumns, traceRow, WIDTH_FOR_WHOLE_IDS } from './trace-rows.js';

interface Options extends ReadingOptions {
  limit: number;
  offset?: number;
  cursor?: string;
}

const PAGE_LIMIT = 1000;

const HELP = `
A cost with a + leaves out calls whose model has no price, and one with a ~
holds calls whose cost is a guess.

Examples:
  spanledger traces --status error --since 24h
  spanledger traces --agent support --min-cost 0.05
  spanledger traces --from 2026-03-02 --to 2026-03-03 --tz Europe/Berlin
  spanledger traces -q refund --json | jq -r '.traces[].id'`;

async function readTraces(read: Read, query: Query, { limit, offset, cursor }: Options): Promise<TraceList> {
  const list = await read<TraceList>('/v1/traces', { ...query, offset, cursor, limit: Math.min(limit, PAGE_LIMIT) });
  while (list.next_cursor && list.traces.length < limit) {
    const rest = Math.min(limit - list.traces.length, PAGE_LIMIT);
    const page = await read<TraceList>('/v1/traces', { ...query, cursor: list.next_cursor, limit: rest });
    list.traces.push(...page.traces);
    list.next_cursor = page.next_cursor;
  }
  return { ...list, limit };
}

function showTraces({ traces }: TraceList, tz: string): string[] {
  const room = screenWidth();
  const isRoomy = room >= WIDTH_FOR_WHOLE_IDS;
  const idLength = isRoomy ? undefined : distinctLength(traces.map(({ id }) => id));
  const times = traces.map((trace) => wallClock(trace.start_time, tz));
  const now = wallClock(Date.now(), tz);
  // Where room is short, the day or the year goes without saying if it is this one.
  const known = isRoomy ? 0 : ([11, 5].find((end) => times.every((time) => time.startsWith(now.slice(0, end)))) ?? 0);
  const rows = traces.map((trace, index) => traceRow(trace, times[index]?.slice(known) ?? '', idLength));
  return formatTable(traceColumns(tz === 'UTC' ? 'TIME UTC' : 'TIME'), rows, room);
}

function whyEmpty({ total }: TraceList, query: Query): string {
  if (total > 0) return `No traces on this page, of ${showCount(total)} in all.`;
  if (Object.values(query).some((value) => value !== undefined)) return 'No traces match.';
  return 'No traces yet. Point an OpenTelemetry SDK at the daemon, or run "spanledger demo".';
}

const command = withTraceFilters(new Command('traces'))
  .description('List traces, newest first.')
  .option('-n, --limit <count>', 'how many to list', wholeNumberFrom(1), 50)
  .option('--offset <count>', 'how many to skip', wholeNumberFrom(0))
  .addOption(new Option('--cursor <cursor>', 'go on from the next_cursor of a JSON answer').conflicts('offset'));

export const tracesCommand = withReadingOptions(command)
  .addHelpText('after', HELP)
  .action(async (options: Options) => {
    const query = traceQueryOf(command);
    const list = await readTraces(createRead(options), query, options);
    if (options.json) return printJson(list);
    const shown = list.traces.length;
    if (shown === 0) return print([whyEmpty(list, query)]);
    print(showTraces(list, options.tz));
    const next = options.cursor ? `--cursor ${list.next_cursor}` : `--offset ${list.offset + shown}`;
    if (list.next_cursor)
      note(`${showCount(shown)} of ${counted(list.total, 'trace')}. For the next ones add ${next}.`);
  });
