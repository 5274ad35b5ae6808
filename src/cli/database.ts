import { Command } from 'commander';
import { OperatorError } from '../model/errors.js';
import { createLogger } from '../runtime/logger.js';
import type { Distribution } from '../store/citus.js';
import { settingsOf, withSettingsOption } from './settings-option.js';
import { counted } from './terminal.js';

function describeDistribution({ distributed, shards, workers }: Distribution): string {
  const where = workers === 0 ? 'the coordinator, and none on a worker' : counted(workers, 'worker');
  const what = distributed.length > 0 ? `Distributed ${distributed.join(', ')}` : 'The tables are distributed already';
  return `${what}: ${shards} shards each, on ${where}.`;
}

export const migrateCommand = withSettingsOption(new Command('migrate'))
  .description("bring the database's schema up to date, and on Citus distribute its tables")
  .option('--json', 'print the result as JSON')
  .action(async (options: { json?: boolean }, command: Command) => {
    const settings = settingsOf(command);
    const { joinDatabase } = await import('../store/open-database.js');
    const log = createLogger({ ...settings.log, level: 'silent' });
    const { applied, citus, close } = await joinDatabase(settings, log, { moveRows: true });
    await close();
    if (options.json) return console.log(JSON.stringify({ applied, citus }));
    console.log(applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.');
    if (citus) console.log(describeDistribution(citus));
  });

export const databaseUrlCommand = withSettingsOption(new Command('database-url'))
  .description('print the URL of the running embedded Postgres, password included, for psql and other tools')
  .option('--json', 'print the result as JSON')
  .action(async (options: { json?: boolean }, command: Command) => {
    const settings = settingsOf(command);
    if (settings.database.url)
      throw new OperatorError('These settings use no embedded Postgres: the URL is in database.url.');
    const { runningEmbeddedUrl } = await import('../embedded/server.js');
    const url = await runningEmbeddedUrl(settings.data_dir);
    if (!url) throw new OperatorError(`No daemon is running on ${settings.data_dir}. Start one with: spanledger serve`);
    console.log(options.json ? JSON.stringify({ url }) : url);
  });
