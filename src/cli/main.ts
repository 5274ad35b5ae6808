import { Command, CommanderError } from 'commander';
import { codeOf, OperatorError } from '../model/errors.js';
import { version } from '../package.js';

/** Only the command that was asked for is loaded, so that none waits for another's code. */
const COMMANDS: [name: string, summary: string, load: () => Promise<object>][] = [
  ['serve', 'run the daemon', () => import('./serve.js')],
  ['demo', 'send a day of made-up traffic, or remove it', () => import('./demo.js')],
  ['import', 'send files to a running daemon', () => import('./import.js')],
  ['traces', 'list traces, newest first', () => import('./traces.js')],
  ['trace', 'show one trace as a tree, with times and cost', () => import('./trace.js')],
  ['spans', 'search the spans of all traces', () => import('./spans.js')],
  ['sessions', 'list sessions, or show one', () => import('./sessions.js')],
  ['usage', 'show what was used, and what it cost', () => import('./usage.js')],
  ['latency', 'show how long calls took', () => import('./latency.js')],
  ['tail', 'print traces as they arrive', () => import('./tail.js')],
  ['reconcile', "check the ledger against providers' exports", () => import('./reconcile/command.js')],
  ['reprice', 'price stored spans again', () => import('./maintenance.js')],
  ['backfill', 'build the usage of past hours again', () => import('./maintenance.js')],
  ['resend', 'queue again what a backend refused', () => import('./resend.js')],
  ['erase', 'remove a user, a session or a trace', () => import('./erase.js')],
  ['scrub', "apply today's privacy rules to stored data", () => import('./scrub.js')],
  ['config', 'check or print the settings', () => import('./config.js')],
  ['health', 'ask whether the daemon here is ready', () => import('./health.js')],
  ['migrate', "bring the database's schema up to date", () => import('./database.js')],
  ['copy', 'copy all data into an empty Postgres', () => import('./copy.js')],
  ['database-url', "print the embedded Postgres's URL", () => import('./database.js')],
  ['database-login', 'make a read-only login for SQL', () => import('./database-login.js')],
];

const FIRST_STEPS = `
To begin, run "spanledger serve", and in another terminal "spanledger demo".`;

async function createProgram(args: string[]): Promise<Command> {
  const wanted = args.find((arg) => !arg.startsWith('-') && arg !== 'help');
  const program = new Command('spanledger')
    .description('A ledger for AI-agent telemetry: every span once, every dollar explained.')
    .version(version)
    .addHelpText('after', FIRST_STEPS);
  for (const [name, summary, load] of COMMANDS) {
    const exported: unknown[] = name === wanted ? Object.values(await load()) : [];
    const command = exported.find((each): each is Command => each instanceof Command && each.name() === name);
    program.addCommand((command ?? new Command(name)).summary(summary));
  }
  return program;
}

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
  const program = await createProgram(process.argv.slice(2));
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
