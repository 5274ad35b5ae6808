import { Command } from 'commander';
import type { SessionDetail, SessionJson, SessionList } from '../api/sessions.js';
import { OperatorError } from '../model/errors.js';
import { durationCell, errorsCell, showCost, showCount, tokensCell } from './figures.js';
import { traceQueryOf, withTraceFilters } from './filters.js';
import { howToGoOn, isFiltered, type ListOptions, readPages, withListOptions } from './paging.js';
import { printJson, type Query } from './reading.js';
import { note, print } from './screen.js';
import { type Column, figure, formatTable } from './table.js';
import { safeText } from './terminal.js';
import { nameCell, spendingOf, timeColumn } from './trace-rows.js';
import { showTraces } from './traces.js';

const HELP = `
A session is listed if one of its traces passes the filters, and has the totals
of them all. --min-cost and --min-duration-ms are asked of the whole session.

Examples:
  spanledger sessions --since 7d --sort cost
  spanledger sessions --user customer-1037
  spanledger sessions session-5f1c09ab`;

function showSessions(sessions: SessionJson[], tz: string): string[] {
  const columns: Column<SessionJson>[] = [
    { title: 'SESSION', least: 36, cell: ({ session_key }) => safeText(session_key) },
    timeColumn(sessions, tz),
    { title: 'USER', least: 13, spare: 3, cell: ({ user_id }) => nameCell(user_id) },
    figure('TRACES', ({ trace_count }) => showCount(trace_count)),
    figure('ERRORS', ({ error_count }) => errorsCell(error_count), 2),
    figure('DURATION', ({ duration_ms }) => durationCell(duration_ms), 4),
    figure('TOKENS', (session) => tokensCell(session.total_input_tokens + session.total_output_tokens), 5),
    figure('COST', (session) => showCost(spendingOf(session))),
  ];
  return formatTable(columns, sessions);
}

async function printList(query: Query, options: ListOptions): Promise<void> {
  const list = await readPages<SessionList>('/v1/sessions', query, options, (each) => each.sessions);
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
  const detail = await readPages<SessionDetail>(path, {}, options, (each) => each.traces);
  if (options.json) return printJson(detail);
  print([...showSessions([detail.session], options.tz), '', ...showTraces(detail.traces, options.tz)]);
  if (detail.next_cursor) note(howToGoOn(detail.next_cursor, detail.traces.length, options));
}

const command = withTraceFilters(new Command('sessions'))
  .description('List sessions, newest first, or show one with its traces in order.')
  .argument('[key]', 'the session to show');

export const sessionsCommand = withListOptions(command)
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
