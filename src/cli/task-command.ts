// What the maintenance commands share.
import { Command } from 'commander';
import type { TaskName, TaskResult } from '../maintenance/tasks.js';
import { OperatorError } from '../model/errors.js';
import { confirm } from './confirm.js';
import { type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { runOnDaemon, runOnDatabase, type TaskOptions } from './run-task.js';
import { settingsOf, withSettingsOption } from './settings-option.js';
import { counted, withCount } from './terminal.js';
import { TIME_FORMS, timeArgument } from './time-argument.js';

type Options = DaemonOptions & TaskOptions & { json?: boolean; yes?: boolean };

const whereItRuns = (name: TaskName) => `
It asks the running daemon, which uses the settings in force there. Given settings and no --url, it works straight on
their database instead, for ${name === 'erase' ? 'one' : 'every'} organisation, whether or not a daemon is running.`;

/** A flag outranks a variable, and between equals the daemon is asked. */
export function worksOnDatabase(command: Command): boolean {
  const url = command.getOptionValueSource('url');
  if (url === 'cli') return false;
  if (command.getOptionValueSource('config') === 'cli') return true;
  const { SPANLEDGER_URL, SPANLEDGER_CONFIG, SPANLEDGER_DATABASE_URL, SPANLEDGER_DATA_DIR } = process.env;
  return !SPANLEDGER_URL && Boolean(SPANLEDGER_CONFIG || SPANLEDGER_DATABASE_URL || SPANLEDGER_DATA_DIR);
}

export function withRange(command: Command): Command {
  return command
    .option('--from <time>', `the start, such as ${TIME_FORMS} (default: the first)`, timeArgument)
    .option('--to <time>', 'the end, which is left out (default: the last)', timeArgument);
}

/** As in "1 trace and 2 spans", without those of which there are none. */
export function listCounts(counts: Record<string, number>): string {
  const some = Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []));
  return new Intl.ListFormat('en-GB').format(some);
}

async function run<Name extends TaskName>(name: Name, unit: string, options: Options, command: Command) {
  const settings = worksOnDatabase(command) ? settingsOf(command) : undefined;
  const result = await withCount(name, unit, (progress) => {
    const request = { ...options, name, progress };
    return settings ? runOnDatabase(settings, request) : runOnDaemon(options, request);
  });
  return result as TaskResult<Name>;
}

/** One that `asks` cannot be undone, so it shows a dry run and waits for consent. */
export function taskCommand<Name extends TaskName>(
  name: Name,
  unit: string,
  show: (result: TaskResult<Name>) => string,
  { asks = false } = {},
): Command {
  const task = withSettingsOption(withDaemonOptions(new Command(name))).option('--json', 'print the result as JSON');
  if (asks) task.option('--dry-run', 'tell what it would do, and change nothing').option('--yes', 'do not ask');
  return task.addHelpText('after', whereItRuns(name)).action(async (options: Options, command: Command) => {
    const { from, to } = options;
    if (from && to && Date.parse(from) > Date.parse(to)) {
      throw new OperatorError('--from must not be later than --to.', { exitCode: 2 });
    }
    if (asks && !options.yes && !options.dryRun) {
      await confirm(name, async () => show(await run(name, unit, { ...options, dryRun: true }, command)));
    }
    const result = await run(name, unit, options, command);
    console.log(options.json ? JSON.stringify(result) : show(result));
  });
}
