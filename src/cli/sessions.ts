import { Command } from 'commander';
import type { SessionDetail, SessionJson, SessionList } from '../api/sessions.js';
import { OperatorError } from '../model/errors.js';
import { NONE, showCost, showCount, showDuration, showTokens } from './figures.js';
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
import { createRead, printJson, type Query, withReadingOptions } from './reading.js';
import { note, print, screenWidth } from './screen.js';
import { type Cell, type Column, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { spendingOf } from './trace-rows.js';
import { showTraces } from './traces.js';

const HELP = `
A session is listed if one of its traces passes the filters, and has the totals
of them all. --min-cost and --min-duration-ms are asked of the whole session.

Examples:
  spanledger sessions --since 7d --sort cost
  spanledger sessions --user customer-1037
  spanledger sessions session-5f1c09ab`;

function showSessions(sessions: SessionJson[], tz: string): string[] {
  const columns: Column[] = [
    { title: 'SESSION', least: 36 },
    { title: timeTitle(tz), spare: 1 },
    { title: 'USER', least: 13, spare: 3 },
    { title: 'TRACES', right: true },
    { title: 'ERRORS', right: true, spare: 2 },
    { title: 'DURATION', right: true, spare: 4 },
    { title: 'TOKENS', right: true, spare: 5 },
    { title: 'COST', right: true },
  ];
  const times = startTimes(sessions, tz);
  const rows = sessions.map((session, index): Cell[] => {
    const tokens = session.total_input_tokens + session.total_output_tokens;
    return [
      safeText(session.session_key),
      times[index] ?? '',
      safeText(session.user_id ?? '') || NONE,
      showCount(session.trace_count),
      session.error_count > 0 ? { text: showCount(session.error_count), tint: 'red' } : NONE,
      session.duration_ms === null ? NONE : showDuration(session.duration_ms),
      tokens > 0 ? showTokens(tokens) : NONE,
      showCost(spendingOf(session)),
    ];
  });
  return formatTable(columns, rows, screenWidth());
}

async function printList(query: Query, options: ListOptions): Promise<void> {
  const list = await readPages<SessionList>(
    createRead(options),
    '/v1/sessions',
    query,
    options,
    (each) => each.sessions,
  );
  if (options.json) return printJson(list);
  if (list.sessions.length === 0) {
    const hint = 'No sessions to list. Traces join one by their session.id or gen_ai.conversation.id.';
    return print([isFiltered(query) ? 'No sessions match.' : hint]);
  }
  print(showSessions(list.sessions, options.tz));
  if (list.next_cursor) note(howToGoOn(list.next_cursor, list.sessions.length, options));
}

async function printOne(key: string, options: ListOptions): Promise<void> {
  const path = `/v1/sessions/${encodeURIComponent(key)}`;
  const detail = await readPages<SessionDetail>(createRead(options), path, {}, options, (each) => each.traces);
  if (options.json) return printJson(detail);
  print([...showSessions([detail.session], options.tz), '', ...showTraces(detail.traces, options.tz)]);
  if (detail.next_cursor) note(howToGoOn(detail.next_cursor, detail.traces.length, options));
}

const command = withTraceFilters(new Command('sessions'))
  .description('List sessions, newest first, or show one with its traces in order.')
  .argument('[key]', 'the session to show');

export const sessionsCommand = withReadingOptions(withListOptions(command))
  .addHelpText('after', HELP)
  .action((key: string | undefined, options: ListOptions) => {
    const query = traceQueryOf(command);
    if (key === undefined) return printList(query, options);
    if (isFiltered({ ...query, sort: options.sort, order: options.order })) {
      throw new OperatorError('Filters, --sort and --order are for the list: give them without a key.', {
        exitCode: 2,
      });
    }
    return printOne(key, command.getOptionValueSource('limit') === 'default' ? { ...options, limit: 1000 } : options);
  });
