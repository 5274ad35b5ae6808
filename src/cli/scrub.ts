import type { TaskResult } from '../maintenance/tasks.js';
import { listCounts, taskCommand, withRange } from './task-command.js';
import { counted } from './terminal.js';

function showScrubbing(result: TaskResult<'scrub'>): string {
  const changed = listCounts({
    trace: result.traces,
    span: result.spans,
    'run event': result.run_events,
    delegation: result.delegations,
    score: result.scores,
    'queued item': result.queued_items,
    'user id': result.users,
  });
  const outcome = changed ? `${result.dry_run ? 'Would scrub' : 'Scrubbed'} ${changed}.` : 'Nothing to scrub.';
  return `Examined ${counted(result.examined_spans, 'span')}. ${outcome}`;
}

export const scrubCommand = withRange(taskCommand('scrub', 'trace', showScrubbing, { asks: true })).description(
  "apply today's capture and redaction rules to what is stored",
);
