// The run events that erased traces were made from, or that tell of them.

import type { SentSpan } from '../../model/sent-span.js';
import { CODING_AGENTS } from '../../normalise/logs/agent-log.js';
import { sentSpansOf } from '../../runs/agent-spans.js';
import { readRun } from '../../runs/derive-due-runs.js';
import { deriveRun } from '../../runs/derive-run.js';
import type { Client } from '../../store/database.js';
import { findContentEvents, readRuns } from '../../store/erasure/erase-runs.js';
import type { Search } from '../../store/erasure/find-subject.js';
import type { StoredEvent } from '../../store/runs/run-events.js';
import { readRunSpans } from '../../store/runs/run-spans.js';
import type { RunPlace } from '../../store/runs/runs.js';
import { readOutline } from '../../store/runs/runs-due.js';
import { readTracesOfRun } from '../../store/runs/sent-spans.js';
import type { Job } from '../job.js';
import type { TracePlan } from './ownership.js';

export interface RunPlan {
  run: RunPlace;
  /** The events that go. Without it, the whole run does. */
  seqs?: number[];
}

/** A session's run loses the events of the erased traces. It goes whole unless the rest gives just its other traces. */
async function planRun(client: Client, job: Job, run: RunPlace, erased: Set<string>): Promise<RunPlan | undefined> {
  const derivedIds = Array.from(new Set((await readRunSpans(client, run)).map((span) => span.traceId)));
  const traces = await readTracesOfRun(client, run, derivedIds);
  if (traces.every(({ id }) => erased.has(id))) return { run };
  const isAgent = CODING_AGENTS.some(({ source }) => source === run.source);
  if (!isAgent && !derivedIds.some((id) => erased.has(id))) return undefined;

  const known = new Set(traces.map(({ id }) => id));
  function traceOf({ data, timeNs }: StoredEvent): string {
    const named = String(data.trace_id);
    return known.has(named) ? named : (traces.findLast(({ startNs }) => startNs <= timeNs)?.id ?? '');
  }
  /** The spans that these events give, with their tokens, as one text. */
  async function outcomeOf(events: StoredEvent[], sent: SentSpan[], without: Set<string>) {
    const outlineOf = (runId: string) => readOutline(client, { org: run.org, runId });
    const { spans } = await deriveRun(run.runId, events, job.settings.sources, outlineOf, sent);
    const kept = Array.from(spans).filter(([, span]) => !without.has(span.traceId));
    return String(kept.map(([key, { draft }]) => key + JSON.stringify(draft.usage)).sort());
  }
  const events = await readRun(client, run);
  const rest = events.filter((event) => !erased.has(traceOf(event)));
  const sent = await sentSpansOf(client, run, events);
  const sentRest = sent.filter((span) => !erased.has(span.traceId));
  if ((await outcomeOf(events, sent, erased)) !== (await outcomeOf(rest, sentRest, new Set()))) return { run };
  return { run, seqs: events.filter((event) => erased.has(traceOf(event))).map((event) => event.streamSeq) };
}

/** The subject's own runs are left out: they go last, so that a repeated erasure can still find their traces. */
export async function planLinkedRuns(
  client: Client,
  job: Job,
  search: Search,
  traces: TracePlan[],
): Promise<RunPlan[]> {
  const whole = traces.filter((trace) => trace.isWhole);
  const erased = new Set(whole.map(({ id }) => id));
  // Content that came as log events has its trace's id as its run, and a coding agent's events have its session.
  const names = new Set([
    ...traces.map(({ id }) => id),
    ...whole.flatMap(({ sessionKey, spans }) => [sessionKey, ...spans.map((span) => span.runId)]),
  ]);
  for (const runId of search.runIds) names.delete(runId);
  const plans: RunPlan[] = [];
  const runIds = Array.from(names).filter((name) => name !== null);
  for (const run of await readRuns(client, search.org, runIds, !job.dryRun)) {
    const shared = traces.find(({ id, isWhole }) => id === run.runId && !isWhole);
    const spanIds = shared?.spans.map(({ id }) => id);
    const plan = spanIds
      ? { run, seqs: await findContentEvents(client, run, spanIds) }
      : await planRun(client, job, run, erased);
    if (plan) plans.push(plan);
  }
  return plans;
}
