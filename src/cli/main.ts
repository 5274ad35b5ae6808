import { Command, CommanderError } from 'commander';
import { codeOf, OperatorError } from '../model/errors.js';
import { version } from '../package.js';
import { configCommand } from './config.js';
import { databaseUrlCommand, migrateCommand } from './database.js';
import { demoCommand } from './demo.js';
import { importCommand } from './import.js';
import { maintenanceCommands } from './maintenance.js';
import { serveCommand } from './serve.js';

const program = new Command('spanledger')
  .description('A ledger for AI-agent telemetry: every span once, every dollar explained.')
  .version(version)
  .addCommand(serveCommand())
  .addCommand(demoCommand())
  .addCommand(importCommand())
  .addCommand(configCommand())
  .addCommand(migrateCommand())
  .addCommand(databaseUrlCommand());
for (const command of maintenanceCommands()) program.addCommand(command);

/** Commander would exit with 1 on wrong usage, which here means that the work failed. */
function throwInsteadOfExiting(command: Command): void {
  command.exitOverride().showHelpAfterError('Add --help to see the usage.');
  command.commands.forEach(throwInsteadOfExiting);
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  throwInsteadOfExiting(program);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(error instanceof OperatorError ? error.message : error);
    process.exitCode = error instanceof OperatorError ? error.exitCode : 1;
  }
}
