import type { Audit } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { formatTime } from '../model/time.js';
import type { JsonObject } from '../model/value.js';
import { backfill } from './backfill.js';
import { type RepriceJob, reprice } from './reprice.js';

const TASKS = { reprice, backfill };

export type TaskName = keyof typeof TASKS;
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** Runs a task, for a route or for a command. It is audited as it begins, since it may be interrupted. */
export async function runTask(
  name: TaskName,
  job: RepriceJob,
  audit: Audit,
  caller: Caller | null,
): Promise<JsonObject> {
  const [from = null, to = null] = [job.fromNs, job.toNs].map((ns) => (ns === undefined ? null : formatTime(ns)));
  const resourceType = name === 'reprice' ? 'span' : 'usage_snapshot';
  await audit({ caller, action: `maintenance.${name}`, resourceType, details: { from, to, dry_run: job.dryRun } });
  return TASKS[name](job);
}
