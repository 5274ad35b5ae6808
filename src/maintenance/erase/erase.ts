import { setTimeout as sleep } from 'node:timers/promises';
import { rollUpNow } from '../../aggregate/snapshots.js';
import { batchesOf } from '../../model/batches.js';
import { HOUR_MS } from '../../model/time.js';
import { maskAuditRows, moveUsers, type UserMove } from '../../store/erasure/erase-names.js';
import { deleteRuns, maskEvents, readRuns } from '../../store/erasure/erase-runs.js';
import { countDelegations, deleteDelegations, maskOrigins } from '../../store/erasure/erase-traces.js';
import { findUnnamedChildren, findUnnamedTwins } from '../../store/erasure/find-subject.js';
import { lock } from '../../store/locks.js';
import { readTracesOfRuns } from '../../store/runs/run-spans.js';
import { floorTo } from '../../totals/usage-buckets.js';
import {
  deleteUnusedOrigins,
  editQueue,
  partitionsOf,
  read,
  sweepExpiredSpans,
  TRACES_PER_BATCH,
  write,
  writeWhole,
} from '../job.js';
import { unlabelSums, unlabelTraces } from './labels.js';
import { planLinkedRuns } from './linked-runs.js';
import { planTraces, type TracePlan } from './ownership.js';
import { withoutErased } from './queued.js';
import { removeTraces } from './remove-traces.js';
import { type EraseJob, type Found, search } from './search.js';

const SPANS_PER_BATCH = 20_000;
const RUNS_PER_BATCH = 20;
/** Daemons hold spending by the minute for up to a second before they store it. */
const MINUTE_COUNTS_DELAY_MS = 1500;

/** Looks at every trace that was found, and at their children and twins. It changes nothing. */
async function survey(job: EraseJob, found: Found) {
  const { org, subject } = found;
  const [keys, days] = [new Set(subject.kind === 'trace' ? subject.ids : []), new Set(found.days)];
  const sizes = new Map(found.traceIds.map((id) => [id, 0]));
  const whole: string[] = [];
  // Shared traces stay, without the erased spans, because they hold another's too.
  const counts = { traces: 0, shared_traces: 0, spans: 0 };
  const ownRuns = await read(job, (client) => readRuns(client, org, found.runIds, false));
  const wholeRuns = new Set(found.runIds);
  const events = new Map(ownRuns.map((run) => [run.runId, run.eventCount]));

  function note({ id, isListed, isWhole, spans }: TracePlan): void {
    sizes.set(id, spans.length);
    counts.spans += spans.length;
    if (isListed) counts[isWhole ? 'traces' : 'shared_traces']++;
    if (isWhole) whole.push(id);
    for (const key of isWhole ? [id] : spans.map((span) => id + span.id)) keys.add(key);
    for (const { traceDay } of spans) days.add(traceDay);
  }

  const batches = batchesOf(found.traceIds, TRACES_PER_BATCH);
  for (const ids of batches) {
    await read(job, async (client) => {
      const traces = await planTraces(client, found, ids);
      traces.forEach(note);
      for (const { run, seqs } of await planLinkedRuns(client, { ...job, dryRun: true }, found, traces)) {
        if (!seqs) wholeRuns.add(run.runId);
        events.set(
          run.runId,
          Math.min(run.eventCount, (events.get(run.runId) ?? 0) + (seqs?.length ?? run.eventCount)),
        );
      }
      if (subject.kind === 'trace') return;
      const parents = traces.flatMap(({ id, isWhole }) => (isWhole ? id : []));
      const children = await findUnnamedChildren(client, found, parents);
      const twins = await findUnnamedTwins(client, found, parents);
      const further = Array.from(new Set([...children, ...twins])).filter((id) => !sizes.has(id));
      for (const id of further) sizes.set(id, 0);
      batches.push(...batchesOf(further, TRACES_PER_BATCH));
    });
  }
  const delegations = await read(job, (client) => countDelegations(client, org, whole, subject));
  const run_events = Array.from(events.values()).reduce((sum, count) => sum + count, 0);
  const erased = { subject, keys, runIds: wholeRuns };
  return { sizes, days, erased, counts: { ...counts, runs: wholeRuns.size, run_events, delegations } };
}

async function eraseRuns(job: EraseJob, found: Found): Promise<void> {
  const { org, subject } = found;
  for (const runIds of batchesOf(found.runIds, RUNS_PER_BATCH)) {
    await write(job, async (client) => {
      await lock(client, 'runs');
      // A run that went on meanwhile may have new traces.
      await removeTraces(client, job, found, await readTracesOfRuns(client, org, runIds));
      await deleteRuns(client, org, runIds);
      await maskAuditRows(client, org, runIds);
    });
  }
  for (const runId of found.mentioningRunIds) await write(job, (client) => maskEvents(client, org, runId, subject));
}

/** Sums outlive their traces, so they are searched by name. */
async function eraseUserFromSums(job: EraseJob, { org, subject }: Found): Promise<void> {
  if (job.settings.alerts.budgets.some(({ by }) => by === 'user')) await sleep(MINUTE_COUNTS_DELAY_MS);
  const moves = subject.ids.map((id): UserMove => [id, job.withUsage ? null : '']);
  await writeWhole(job, (client) => moveUsers(client, org, moves));
}

/**
 * Removes all that is stored of a user, a session or a trace. Progress is counted in traces.
 * What leads to other data goes after it, so that an erasure which is run again finds all that is left.
 */
export async function erase(job: EraseJob) {
  const { org, dryRun, withUsage } = job;
  const found = await search(job);
  const { subject } = found;
  const { sizes, days, erased, counts } = await survey(job, found);
  const queued_items = await editQueue(job, withoutErased(erased));
  const result = { dry_run: dryRun, with_usage: withUsage, ...counts, queued_items };
  if (dryRun) return result;

  let done = 0;
  const labelSets: string[] = [];
  const childrenFirst = Array.from(sizes.keys()).reverse();
  for (const ids of batchesOf(childrenFirst, TRACES_PER_BATCH, SPANS_PER_BATCH, (id) => sizes.get(id) ?? 0)) {
    job.progress(done, sizes.size);
    labelSets.push(...(await write(job, (client) => unlabelTraces(client, job, subject, ids, erased.keys))));
    await write(job, (client) => removeTraces(client, job, found, ids));
    done += ids.length;
  }
  job.progress(done, sizes.size);
  await eraseRuns(job, found);
  result.queued_items += await editQueue(job, withoutErased(erased));
  if (subject.kind !== 'trace') {
    await writeWhole(job, (client) => deleteDelegations(client, org, [], subject));
    await sweepExpiredSpans(job);
  }
  if (labelSets.length > 0) await sleep(MINUTE_COUNTS_DELAY_MS);
  await writeWhole(job, (client) => unlabelSums(client, job, subject, labelSets));
  if (subject.kind === 'user') await eraseUserFromSums(job, found);
  await write(job, (client) => maskAuditRows(client, org, [job.id, ...subject.ids]));
  // A repeat finds no trace to tell it the day.
  for (const day of days.size > 0 ? days : await partitionsOf(job, 'spans')) {
    // Origins that only erased spans had go. Those that others' spans have lose the subject's id.
    await deleteUnusedOrigins(job, day);
    await write(job, (client) => maskOrigins(client, found, day));
  }
  await rollUpNow(job.pool, floorTo(Date.now(), HOUR_MS), job.signal);
  return result;
}
