import { Command, CommanderError } from 'commander';
import { codeOf, OperatorError } from '../model/errors.js';
import { version } from '../package.js';

type Load = () => Promise<Command>;

/** Only the command that was asked for is loaded, so that none waits for another's code. */
const COMMANDS: [name: string, summary: string, load: Load][] = [
  ['serve', 'run the daemon', async () => (await import('./serve.js')).serveCommand],
  ['demo', 'send a day of made-up traffic, or remove it', async () => (await import('./demo.js')).demoCommand],
  ['import', 'send files to a running daemon', async () => (await import('./import.js')).importCommand],
  ['traces', 'list traces, newest first', async () => (await import('./traces.js')).tracesCommand],
  ['trace', 'show one trace as a tree, with times and cost', async () => (await import('./trace.js')).traceCommand],
  ['spans', 'search the spans of all traces', async () => (await import('./spans.js')).spansCommand],
  ['sessions', 'list sessions, or show one', async () => (await import('./sessions.js')).sessionsCommand],
  ['usage', 'show what was used, and what it cost', async () => (await import('./usage.js')).usageCommand],
  ['latency', 'show how long calls took', async () => (await import('./latency.js')).latencyCommand],
  ['tail', 'print traces as they arrive', async () => (await import('./tail.js')).tailCommand],
  [
    'reconcile',
    "check the ledger against providers' exports",
    async () => (await import('./reconcile/command.js')).reconcileCommand,
  ],
  ['reprice', 'price stored spans again', async () => (await import('./maintenance.js')).repriceCommand],
  ['backfill', 'build the usage of past hours again', async () => (await import('./maintenance.js')).backfillCommand],
  ['resend', 'queue again what a backend refused', async () => (await import('./resend.js')).resendCommand],
  ['erase', 'remove a user, a session or a trace', async () => (await import('./erase.js')).eraseCommand],
  ['scrub', "apply today's privacy rules to stored data", async () => (await import('./scrub.js')).scrubCommand],
  ['config', 'check or print the settings', async () => (await import('./config.js')).configCommand],
  ['health', 'ask whether the daemon here is ready', async () => (await import('./health.js')).healthCommand],
  ['migrate', "bring the database's schema up to date", async () => (await import('./database.js')).migrateCommand],
  ['copy', 'copy all data into an empty Postgres', async () => (await import('./copy.js')).copyCommand],
  ['database-url', "print the embedded Postgres's URL", async () => (await import('./database.js')).databaseUrlCommand],
  [
    'database-login',
    'make a read-only login for SQL',
    async () => (await import('./database-login.js')).databaseLoginCommand,
  ],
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
    program.addCommand((name === wanted ? await load() : new Command(name)).summary(summary));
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
