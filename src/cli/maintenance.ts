import type { TaskResult } from '../maintenance/tasks.js';
import { showUsd } from '../model/money.js';
import { showCount, showSignedUsd } from './figures.js';
import { type Column, figure, formatTable } from './table.js';
import { taskCommand, withRange } from './task-command.js';
import { counted, safeText } from './terminal.js';

const COLUMNS: Column<TaskResult<'reprice'>['models'][number]>[] = [
  { title: 'MODEL', cell: ({ provider, model }) => safeText([provider, model ?? 'unknown'].filter(Boolean).join('/')) },
  figure('SPANS', (row) => showCount(row.changed_spans)),
  figure('BEFORE', (row) => showUsd(row.cost_before)),
  figure('AFTER', (row) => showUsd(row.cost_after)),
  figure('DIFFERENCE', (row) => showSignedUsd(row.difference)),
];

function showRepricing(result: TaskResult<'reprice'>): string {
  const examined = counted(result.examined_spans, 'span');
  if (result.changed_spans === 0) return `Nothing to change in ${examined} with tokens.`;
  const verb = result.dry_run ? 'Would reprice' : 'Repriced';
  const summary = `${verb} ${showCount(result.changed_spans)} of ${examined}: ${showSignedUsd(result.difference)}.`;
  return [...formatTable(COLUMNS, result.models), '', summary].join('\n');
}

export const repriceCommand = withRange(taskCommand('reprice', 'trace', showRepricing))
  .description('read, price and count stored spans again, and correct their totals and usage')
  .option('--dry-run', 'show the difference, and change nothing');

const show = ({ hours }: TaskResult<'backfill'>) => `Built the snapshots of ${counted(hours, 'hour')}.`;

export const backfillCommand = withRange(taskCommand('backfill', 'hour', show)).description(
  'build the usage snapshots of past hours from the stored traces',
);
