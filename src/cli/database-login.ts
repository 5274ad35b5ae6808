import { Command } from 'commander';
import { messageOf, OperatorError } from '../model/errors.js';
import { createLogger } from '../runtime/logger.js';
import { joinDatabase } from '../store/open-database.js';
import { saveReadOnlyLogin } from '../store/read-only-login.js';
import { settingsOf, withSettingsOption } from './settings-option.js';

const NAME = /^[a-z_][a-z0-9_]{0,62}$/;
const MOVING_PORT = 'The embedded Postgres takes another port at each start. Set database.embedded_port to fix it.';

function explain(error: unknown): never {
  if (error instanceof OperatorError) throw error;
  throw new OperatorError(`The login could not be made (${messageOf(error)}). The database's user needs CREATEROLE.`);
}

export const databaseLoginCommand = withSettingsOption(new Command('database-login'))
  .description('make a Postgres login that can only read the SQL views, or give it a new password, and print it')
  .argument('<name>', "the login's name, such as grafana")
  .option('--json', 'print the result as JSON')
  .action(async (user: string, options: { json?: boolean }, command: Command) => {
    if (!NAME.test(user)) {
      throw new OperatorError('The name must be up to 63 small letters, digits and _, with no digit first.', {
        exitCode: 2,
      });
    }
    const settings = settingsOf(command);
    const { url, embedded_port, query_timeout_ms } = settings.database;
    const database = await joinDatabase(settings, createLogger({ ...settings.log, level: 'silent' }));
    const login = await saveReadOnlyLogin(database.tasks, user, query_timeout_ms)
      .catch(explain)
      .finally(database.close);
    const lines = Object.entries(login).map(([key, value]) => `${key.padEnd(9)} ${value}`);
    console.log(options.json ? JSON.stringify(login) : lines.join('\n'));
    if (!url && embedded_port === 0) console.error(MOVING_PORT);
  });
