import { existsSync } from 'node:fs';
import { Command } from 'commander';
import type { Settings } from '../config/settings.js';
import { clusterPath } from '../embedded/cluster.js';
import { messageOf, OperatorError } from '../model/errors.js';
import { createLogger } from '../runtime/logger.js';
import { openConnections } from '../store/connections.js';
import { type CopyOptions, copyDatabase } from '../store/copy-database.js';
import { findServer } from '../store/find-server.js';
import { joinDatabase } from '../store/open-database.js';
import { showCount } from './figures.js';
import { settingsOf, withSettingsOption } from './settings-option.js';
import { type Column, figure, formatTable } from './table.js';
import { counted, safeText, withCount } from './terminal.js';

const HELP = `
The copy is of one moment, also beside a running daemon, and the source keeps its data. To move for good, stop the
daemon first, and afterwards set database.url to the target.`;

async function copy(settings: Settings, url: string, progress: CopyOptions['progress']) {
  if (!/^postgres(ql)?:\/\//.test(url)) {
    throw new OperatorError('--to must be a URL such as postgres://user@host/database.', { exitCode: 2 });
  }
  if (!settings.database.url && !existsSync(clusterPath(settings.data_dir))) {
    throw new OperatorError(`There is no database in ${settings.data_dir} to copy: check data_dir and database.url.`);
  }
  const log = createLogger({ ...settings.log, level: 'error' }, process.stderr);
  const server = await findServer(url, '--to', log);
  // Heard, so that an embedded Postgres that was started for this is stopped again.
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupted.abort());
  const source = await joinDatabase(settings, log);
  const target = openConnections(server, log);
  const { signal } = interrupted;
  signal.addEventListener('abort', () => {
    source.abandon();
    target.abandon();
  });
  try {
    return await copyDatabase({ source: source.tasks, target: target.tasks, signal, progress });
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    const why = signal.aborted ? 'it was interrupted' : safeText(messageOf(error));
    throw new OperatorError(`The copy did not finish: ${why}. It keeps all or nothing, so run it again.`);
  } finally {
    await Promise.all([source.close(), target.close()]);
  }
}

function show({ rows, tables }: Awaited<ReturnType<typeof copy>>): string {
  const filled = tables.filter((table) => table.rows > 0);
  const columns: Column<(typeof tables)[number]>[] = [
    { title: 'TABLE', cell: ({ name }) => name },
    figure('ROWS', (table) => showCount(table.rows)),
  ];
  const summary = `Copied ${counted(rows, 'row')}, and every table's count agrees. To use the copy, set database.url to it.`;
  return [...formatTable(columns, filled), '', summary].join('\n');
}

export const copyCommand = withSettingsOption(new Command('copy'))
  .description('copy all data from the configured database, embedded or not, into an empty Postgres')
  .requiredOption('--to <url>', 'the empty database, on Postgres 15 or later')
  .option('--json', 'print the result as JSON')
  .addHelpText('after', HELP)
  .action(async (options: { to: string; json?: boolean }, command: Command) => {
    const settings = settingsOf(command);
    const copied = await withCount('copy', 'row', (progress) => copy(settings, options.to, progress));
    console.log(options.json ? JSON.stringify(copied) : show(copied));
  });
