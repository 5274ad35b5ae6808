import { Command } from 'commander';
import { OperatorError } from '../model/errors.js';
import { createLogger } from '../observe/logger.js';
import { settingsOf, withSettingsOption } from './settings-option.js';

export function migrateCommand(): Command {
  return withSettingsOption(new Command('migrate'))
    .description("bring the database's schema up to date, as serve does at start")
    .option('--json', 'print the result as JSON')
    .action(async (options: { json?: boolean }, command: Command) => {
      const settings = settingsOf(command);
      const { joinDatabase } = await import('../store/open-database.js');
      const { applied, close } = await joinDatabase(settings, createLogger({ ...settings.log, level: 'silent' }));
      await close();
      if (options.json) console.log(JSON.stringify({ applied }));
      else console.log(applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.');
    });
}

export function databaseUrlCommand(): Command {
  return withSettingsOption(new Command('database-url'))
    .description('print the URL of the running embedded Postgres, password included, for psql or pg_dump')
    .action(async (_options, command: Command) => {
      const settings = settingsOf(command);
      if (settings.database.url)
        throw new OperatorError('These settings use no embedded Postgres: the URL is in database.url.');
      const { runningEmbeddedUrl } = await import('../store/embedded/server.js');
      const url = await runningEmbeddedUrl(settings.data_dir);
      if (!url)
        throw new OperatorError(`No daemon is running on ${settings.data_dir}. Start one with: spanledger serve`);
      console.log(url);
    });
}
