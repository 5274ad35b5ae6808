import type { Command } from 'commander';
import type { TaskResult } from '../maintenance/tasks.js';
import { OperatorError } from '../model/errors.js';
import { SUBJECT_KINDS } from '../model/subject.js';
import { listCounts, taskCommand, worksOnDatabase } from './task-command.js';
import { counted } from './terminal.js';

function showErasure(result: TaskResult<'erase'>): string {
  const { dry_run: dryRun, shared_traces: shared } = result;
  const found = listCounts({
    trace: result.traces,
    span: result.spans,
    run: result.runs,
    'run event': result.run_events,
    delegation: result.delegations,
    'queued item': result.queued_items,
  });
  return [
    found ? `${dryRun ? 'Would erase' : 'Erased'} ${found}.` : 'Found no trace, run, delegation or queued item.',
    ...(shared > 0 ? [`The spans of others stay, in ${counted(shared, 'shared trace')}.`] : []),
    result.with_usage
      ? `Their spend ${dryRun ? 'would be' : 'is'} taken out of the sums.`
      : 'Their spend stays in the sums, under no user.',
  ].join('\n');
}

function checkOptions(command: Command): void {
  const options = command.opts();
  const given = SUBJECT_KINDS.filter((kind) => options[kind] !== undefined);
  if (given.length !== 1 || !given.every((kind) => options[kind])) {
    throw new OperatorError('Name what to erase with exactly one of --user, --session and --trace.', { exitCode: 2 });
  }
  if (options.org !== undefined && !worksOnDatabase(command)) {
    throw new OperatorError("--org needs --config. A daemon keeps to the token's organisation.", { exitCode: 2 });
  }
}

export const eraseCommand = taskCommand('erase', 'trace', showErasure, { asks: true })
  .description('remove all that is stored of a user, a session or a trace')
  .option('--user <id>', 'the user')
  .option('--session <key>', 'the session')
  .option('--trace <id>', 'the trace, by its whole id')
  .option('--with-usage', 'take their spend out of the sums too')
  .option('--org <name>', 'the organisation, when working on the database (default: default)')
  .hook('preAction', checkOptions);
