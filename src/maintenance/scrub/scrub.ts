import { isDeepStrictEqual } from 'node:util';
import { rollUpNow } from '../../aggregate/snapshots.js';
import { batchesOf } from '../../model/batches.js';
import { groupBy } from '../../model/group-by.js';
import { HOUR_MS } from '../../model/time.js';
import { protectDelegation } from '../../redact/delegations.js';
import type { OwnedDelegation } from '../../store/delegations/delegation-row.js';
import { moveUsers, type UserMove } from '../../store/erasure/erase-names.js';
import {
  nextRecordedDelegations,
  readSummedUsers,
  replaceDelegation,
  withoutTraces,
} from '../../store/scrub/rewrite-records.js';
import { floorTo } from '../../totals/usage-buckets.js';
import { deleteUnusedOrigins, editQueue, type Job, read, sweepExpiredSpans, write, writeWhole } from '../job.js';
import { scrubLabels } from './labels.js';
import { underTodaysRules } from './queued.js';
import { scrubUserId } from './rules.js';
import { scrubRuns } from './runs.js';
import { scrubScores } from './scores.js';
import { scrubTraces } from './traces.js';

const DELEGATIONS_PER_BATCH = 200;
const USERS_PER_BATCH = 500;

/** Those that senders recorded. The ones found in spans follow their spans. */
async function scrubDelegations(job: Job): Promise<number> {
  let count = 0;
  let last: OwnedDelegation | undefined;
  do {
    const batch = await write(job, async (client) => {
      const records = await nextRecordedDelegations(client, job, DELEGATIONS_PER_BATCH, last);
      const changed = records.flatMap((record) => {
        const kept = { ...record, ...protectDelegation(record, job.stages.redactor) };
        return isDeepStrictEqual(kept, record) ? [] : kept;
      });
      if (!job.dryRun) for (const record of changed) await replaceDelegation(client, record);
      return { last: records.at(-1), changed: changed.length };
    });
    last = batch.last;
    count += batch.changed;
  } while (last);
  return count;
}

/** The users whose ids change, with their new ones. */
async function findRenamedUsers(job: Job) {
  const users = await read(job, (client) => readSummedUsers(client, job));
  const moves = users.map(({ org, id }) => ({ org, id, kept: id && scrubUserId(id, job.stages.redactor) }));
  return moves.filter(({ id, kept }) => kept !== id);
}

/** Sums outlive their traces. They must agree with those that are stored, so a user with one outside the range stays. */
async function renameUsers(job: Job, org: string, users: { id: string; kept: string }[]): Promise<void> {
  for (const batch of batchesOf(users, USERS_PER_BATCH)) {
    const moves = batch.map(({ id, kept }): UserMove => [id, kept]);
    await writeWhole(job, async (client) => moveUsers(client, org, await withoutTraces(client, org, moves)));
  }
}

/**
 * Applies today's capture and redaction rules to what is stored. Progress is counted in traces.
 * But for `examined_spans`, the counts are of what was changed.
 */
export async function scrub(job: Job) {
  // First, since it is about to leave.
  const queued_items = await editQueue(job, underTodaysRules(job));
  const renamed = await findRenamedUsers(job);
  // Before the spans, which a run that goes on would derive from its old events again.
  const run_events = await scrubRuns(job);
  const { counts, days } = await scrubTraces(job);
  // Mostly the same traces again.
  counts.traces = Math.max(counts.traces, await scrubLabels(job));
  const delegations = await scrubDelegations(job);
  const scores = await scrubScores(job);
  if (!job.dryRun) {
    for (const [org, users] of groupBy(renamed, (user) => user.org)) await renameUsers(job, org, users);
    for (const day of new Set([...days, ...(await sweepExpiredSpans(job))])) await deleteUnusedOrigins(job, day);
    await rollUpNow(job.pool, floorTo(Date.now(), HOUR_MS), job.signal);
  }
  return { dry_run: job.dryRun, ...counts, run_events, delegations, scores, queued_items, users: renamed.length };
}
