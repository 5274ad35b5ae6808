import type { TaskResult } from '../maintenance/tasks.js';
import { showUsd } from '../model/money.js';
import { formatTable } from './table.js';
import { taskCommand, withRange } from './task-command.js';
import { counted, safeText } from './terminal.js';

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

export const repriceCommand = withRange(taskCommand('reprice', 'trace', showRepricing))
  .description('read, price and count stored spans again, and correct their totals and usage')
  .option('--dry-run', 'show the difference, and change nothing');

const show = ({ hours }: TaskResult<'backfill'>) => `Built the snapshots of ${counted(hours, 'hour')}.`;

export const backfillCommand = withRange(taskCommand('backfill', 'hour', show)).description(
  'build the usage snapshots of past hours from the stored traces',
);
