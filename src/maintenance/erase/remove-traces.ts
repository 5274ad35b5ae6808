import { newShares, noteCounted } from '../../aggregate/counted-usage.js';
import { journalUsage, type UsageChange } from '../../aggregate/usage-changes.js';
import { countedByMinute, MinuteCounts } from '../../alerts/minute-counts.js';
import { minuteOfShare } from '../../metrics/signals/from-totals.js';
import type { Declaration } from '../../model/declaration.js';
import { ERASED } from '../../model/subject.js';
import type { Totalled } from '../../model/trace.js';
import type { Client } from '../../store/database.js';
import { maskAlerts, maskAuditRows } from '../../store/erasure/erase-names.js';
import { deleteRuns, trimRun } from '../../store/erasure/erase-runs.js';
import { blankSpans, deleteDelegations, deleteTraces, saveDeclaration } from '../../store/erasure/erase-traces.js';
import type { Search } from '../../store/erasure/find-subject.js';
import { lock } from '../../store/locks.js';
import { deleteScoresOfSpans } from '../../store/scores/write-scores.js';
import { addSignalCounts } from '../../store/signal-counts.js';
import { eraseSharedResponses } from '../../store/spans/shared-responses.js';
import { deleteSpans } from '../../store/spans/stored-spans.js';
import { saveErased, takeErased } from '../../store/traces/erased-traces.js';
import { markTraces } from '../../store/traces/marks.js';
import { lockTraces, totalLocked } from '../job.js';
import { planLinkedRuns } from './linked-runs.js';
import { planTraces, type TracePlan } from './ownership.js';
import type { EraseJob } from './search.js';

function withoutText({ parentTraceId, opened, finished }: Declaration, { subject }: Search): Declaration {
  const userId = subject.kind === 'user' && opened?.userId ? '' : (opened?.userId ?? null);
  return {
    parentTraceId,
    opened: opened && { ...opened, name: ERASED, input: null, userId, sessionKey: null, runId: null },
    finished: finished && { ...finished, error: null, output: null },
  };
}

async function eraseParts(client: Client, job: EraseJob, search: Search, traces: TracePlan[]): Promise<void> {
  const { org } = search;
  const shared = traces.filter((trace) => !trace.isWhole);
  const spans = shared.flatMap((trace) => trace.spans.map((span) => ({ ...span, org })));
  await (job.withUsage ? deleteSpans(client, spans) : blankSpans(client, search, spans));
  await deleteScoresOfSpans(client, org, spans);
  for (const { id, declared } of shared)
    if (declared) await saveDeclaration(client, org, id, withoutText(declared, search));
}

/** Budgets count their first minutes apart from usage. */
async function giveBackToBudgets(client: Client, { settings, withUsage }: EraseJob, traces: Totalled[]): Promise<void> {
  const minutes = new MinuteCounts();
  const budgeted = countedByMinute(settings.alerts.budgets.filter(({ by }) => withUsage || by === 'user'));
  for (const trace of traces) {
    const { org, after, countedToNs } = trace;
    if (!after) continue;
    for (const share of newShares(after, countedToNs)) {
      const minute = minuteOfShare(share, trace);
      for (const by of budgeted) minutes.addSpend(org, by, after, share, minute, -Number(share.cost));
    }
  }
  await addSignalCounts(client, minutes.take());
}

/** Their usage passes to no user, or goes. */
async function releaseUsage(client: Client, job: EraseJob, ids: string[], traces: Totalled[]): Promise<void> {
  const { org, withUsage } = job;
  const gone = traces.flatMap(({ id, after }) =>
    after ? [{ org, id, before: after, after: withUsage ? null : { ...after, userId: null } }] : [],
  );
  await noteCounted(client, gone);
  const earlier = withUsage ? await takeErased(client, org, ids) : [];
  const changes: UsageChange[] = [
    ...gone,
    ...earlier.map(({ trace, ...rest }) => ({ ...rest, before: trace, after: null })),
  ];
  await journalUsage(client, changes);
  if (!withUsage) await saveErased(client, gone);
  await giveBackToBudgets(client, job, traces);
}

/** Traces, usage and run events change in one transaction, so an interruption leaves nothing half done. */
export async function removeTraces(client: Client, job: EraseJob, search: Search, ids: string[]) {
  const { org } = search;
  const inOrg = (id: string) => ({ org, id });
  // So that no run is being derived back.
  await lock(client, 'runs');
  await lockTraces(client, ids.map(inOrg));
  const traces = await planTraces(client, search, ids);
  const runs = await planLinkedRuns(client, job, search, traces);
  await eraseParts(client, job, search, traces);
  if (search.subject.kind === 'user') await maskAlerts(client, org, search.subject.ids);
  // Also those that are about to go: their latest spans may not be in usage yet.
  const totalled = await totalLocked(client, job);

  const whole = new Set(traces.filter((trace) => trace.isWhole).map(({ id }) => id));
  const stays = new Set(totalled.map(({ id }) => id).filter((id) => !whole.has(id)));
  const erased = ids.filter((id) => !stays.has(id));
  const going = totalled.filter(({ id }) => whole.has(id));
  await releaseUsage(client, job, erased, going);
  await deleteTraces(client, org, erased);
  const twins = await eraseSharedResponses(client, erased.map(inOrg), job.withUsage);
  await markTraces(client, twins, Date.now());
  await deleteDelegations(client, org, erased);

  for (const { run, seqs } of runs) if (seqs) await trimRun(client, run, seqs, erased);
  const runIds = runs.flatMap(({ run, seqs }) => (seqs ? [] : run.runId));
  await deleteRuns(client, org, runIds);
  await maskAuditRows(client, org, [...erased, ...runIds]);
}
