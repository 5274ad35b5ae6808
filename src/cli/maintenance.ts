import { Command } from 'commander';
import type { TaskName, TaskResult } from '../maintenance/tasks.js';
import { OperatorError } from '../model/errors.js';
import { showUsd } from '../model/money.js';
import { type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { runOnDaemon, runOnDatabase } from './run-task.js';
import { settingsOf, withSettingsOption } from './settings-option.js';
import { formatTable } from './table.js';
import { counted, safeText, startProgress } from './terminal.js';
import { TIME_FORMS, timeArgument } from './time-argument.js';

interface Options extends DaemonOptions {
  from?: string;
  to?: string;
  dryRun?: boolean;
  json?: boolean;
}

const WHERE_IT_RUNS = `
It asks the running daemon, which uses the settings in force there. Given settings and no --url, it works straight on
their database instead, for every organisation, whether or not a daemon is running.`;

/** A flag outranks a variable, and between equals the daemon is asked. */
function worksOnDatabase(command: Command): boolean {
  const url = command.getOptionValueSource('url');
  if (url === 'cli') return false;
  if (command.getOptionValueSource('config') === 'cli') return true;
  const { SPANLEDGER_URL, SPANLEDGER_CONFIG, SPANLEDGER_DATABASE_URL, SPANLEDGER_DATA_DIR } = process.env;
  return !SPANLEDGER_URL && Boolean(SPANLEDGER_CONFIG || SPANLEDGER_DATABASE_URL || SPANLEDGER_DATA_DIR);
}

function taskCommand<Name extends TaskName>(name: Name, unit: string, show: (result: TaskResult<Name>) => string) {
  return withSettingsOption(withDaemonOptions(new Command(name)))
    .option('--from <time>', `the start, such as ${TIME_FORMS} (default: the first)`, timeArgument)
    .option('--to <time>', 'the end, which is left out (default: the last)', timeArgument)
    .option('--json', 'print the result as JSON')
    .addHelpText('after', WHERE_IT_RUNS)
    .action(async (options: Options, command: Command) => {
      const { from, to, dryRun } = options;
      if (from && to && Date.parse(from) > Date.parse(to)) {
        throw new OperatorError('--from must not be later than --to.', { exitCode: 2 });
      }
      const settings = worksOnDatabase(command) ? settingsOf(command) : undefined;
      let state = 'starting';
      const display = startProgress(() => `${name}: ${state}`);
      const progress = (done: number, total: number) => {
        state = `${done.toLocaleString('en')} of ${counted(total, unit)}`;
      };
      const request = { name, from, to, dryRun, progress };
      const running = settings ? runOnDatabase(settings, request) : runOnDaemon(options, request);
      const result = (await running.finally(() => display.stop())) as TaskResult<Name>;
      console.log(options.json ? JSON.stringify(result) : show(result));
    });
}

function showRepricing(result: TaskResult<'reprice'>): string {
  const examined = counted(result.examined_spans, 'span');
  if (result.changed_spans === 0) return `Nothing to change in ${examined} with tokens.`;
  const signed = (dollars: number) => (dollars > 0 ? '+' : '') + showUsd(dollars);
  const rows = result.models.map((row) => [
    safeText([row.provider, row.model ?? 'unknown'].filter(Boolean).join('/')),
    row.changed_spans.toLocaleString('en'),
    showUsd(row.cost_before),
    showUsd(row.cost_after),
    signed(row.difference),
  ]);
  const numbers = ['SPANS', 'BEFORE', 'AFTER', 'DIFFERENCE'].map((title) => ({ title, right: true }));
  const verb = result.dry_run ? 'Would reprice' : 'Repriced';
  const summary = `${verb} ${result.changed_spans.toLocaleString('en')} of ${examined}: ${signed(result.difference)}.`;
  return [...formatTable([{ title: 'MODEL' }, ...numbers], rows), '', summary].join('\n');
}

export function repriceCommand(): Command {
  return taskCommand('reprice', 'trace', showRepricing)
    .description('price stored spans again, and correct their totals and usage')
    .option('--dry-run', 'show the difference, and change nothing');
}

export function backfillCommand(): Command {
  const show = ({ hours }: TaskResult<'backfill'>) => `Built the snapshots of ${counted(hours, 'hour')}.`;
  return taskCommand('backfill', 'hour', show).description(
    'build the usage snapshots of past hours from the stored traces',
  );
}
