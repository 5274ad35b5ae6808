import { randomUUID } from 'node:crypto';
import type { Audit } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { DEFAULT_ORG } from '../model/ids.js';
import { SUBJECT_KINDS, type SubjectKind } from '../model/subject.js';
import { formatTimeOrNull } from '../model/time.js';
import type { JsonObject } from '../model/value.js';
import { backfill } from './backfill.js';
import { erase } from './erase/erase.js';
import { type Job, listOpenTraces } from './job.js';
import { reprice } from './reprice.js';
import { scrub } from './scrub/scrub.js';

const TASKS = { reprice, backfill, erase, scrub };
const RESOURCE_TYPES = { reprice: 'span', backfill: 'usage_snapshot', scrub: 'span' };

export type TaskName = keyof typeof TASKS;
export type TaskResult<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

/** An erasure has one of the subjects. */
export type TaskJob = Job & Partial<Record<SubjectKind, string>> & { withUsage?: boolean };

/** Runs a task, for a route or for a command. It is audited as it begins, since it may be interrupted. */
export async function runTask(name: TaskName, job: TaskJob, audit: Audit, caller: Caller | null): Promise<JsonObject> {
  const entry = { id: randomUUID(), caller, action: `maintenance.${name}` };
  await listOpenTraces(job);
  if (name !== 'erase') {
    const [from, to] = [formatTimeOrNull(job.fromNs), formatTimeOrNull(job.toNs)];
    await audit({ ...entry, resourceType: RESOURCE_TYPES[name], details: { from, to, dry_run: job.dryRun } });
    return TASKS[name](job);
  }
  const kind = SUBJECT_KINDS.find((each) => job[each]);
  const id = kind && job[kind];
  if (!kind || !id) throw new Error('An erasure needs a user, a session or a trace.');
  const { withUsage = false, dryRun } = job;
  // The entry tells what kind of thing was erased and how much, and never which.
  await audit({ ...entry, resourceType: kind, details: { dry_run: dryRun, with_usage: withUsage } });
  const result = await erase({ ...job, org: job.org ?? DEFAULT_ORG, kind, id, withUsage });
  await audit({ ...entry, resourceType: kind, details: result });
  return result;
}
