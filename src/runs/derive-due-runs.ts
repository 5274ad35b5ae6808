import type { Settings } from '../config/settings.js';
import { groupBy } from '../model/group-by.js';
import type { Json } from '../model/value.js';
import { compareOutlines } from '../normalise/events/amplifier-family.js';
import { toSpan } from '../normalise/events/draft.js';
import type { Intake } from '../pipeline/intake.js';
import { errorFields, type Logger } from '../runtime/logger.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { readEvents, type StoredEvent } from '../store/runs/run-events.js';
import { deleteRunSpans, type RunSpan, readRunSpans, saveRunSpans } from '../store/runs/run-spans.js';
import type { RunPlace } from '../store/runs/runs.js';
import { type DerivedRun, type DueRun, findDueRuns, readOutline, settleRuns } from '../store/runs/runs-due.js';
import { isRowFault } from '../store/sql-state.js';
import { sentSpansOf } from './agent-spans.js';
import { type DerivedSpan, deriveRun } from './derive-run.js';

const MAX_RUNS = 200;
const MAX_EVENTS = 20_000;
/** A run with more takes a pass of its own, and lets smaller ones go ahead meanwhile. */
const LARGE_RUN_EVENTS = 2000;
const EVENTS_PER_READ = 2000;
const SPANS_PER_WRITE = 2000;
const TIMEOUT_MS = 300_000;
/** Each pass reads the whole run. Resting in step with its size keeps the cost of an event level as the run grows. */
const REST_MS_PER_EVENT = 0.04;

export interface Deriving {
  pool: Pool;
  /** For what must be committed while a pass holds the connection of `pool`. */
  ingest: Pool;
  intake: Intake;
  settings: Settings['sources'];
  log: Logger;
}

/** Awaited between the steps of a pass. */
type Pause = () => Promise<void>;

export async function readRun(client: Client, run: RunPlace, pause?: Pause): Promise<StoredEvent[]> {
  const events: StoredEvent[] = [];
  for (let afterSeq = -1; afterSeq < run.lastSeq; ) {
    const page = await readEvents(client, run, afterSeq, EVENTS_PER_READ);
    events.push(...page);
    afterSeq = page.at(-1)?.streamSeq ?? run.lastSeq;
    await pause?.();
  }
  return events;
}

interface Changes {
  org: string;
  changed: DerivedSpan[];
  withdrawn: RunSpan[];
}

async function write(lockHolder: Client, intake: Intake, all: Changes, pause?: Pause): Promise<void> {
  const { org } = all;
  for (let at = 0; at < Math.max(all.changed.length, all.withdrawn.length); at += SPANS_PER_WRITE) {
    await pause?.();
    const changed = all.changed.slice(at, at + SPANS_PER_WRITE);
    const withdrawn = all.withdrawn.slice(at, at + SPANS_PER_WRITE);
    await intake.revise({
      org,
      spans: changed.map(({ draft, source, runId }) => toSpan(draft, source, runId)),
      withdrawn,
      declarations: Array.from(new Set(changed.flatMap((span) => span.declaration ?? [])), (each) => ({ ...each })),
      async prepare(client) {
        // If the connection that holds the lock is gone, another daemon may be deriving, and this throws.
        await tryLock(lockHolder, 'runs');
        await deleteRunSpans(client, org, withdrawn);
        await saveRunSpans(client, org, changed);
      },
    });
  }
}

/** As many of the runs as one pass takes. */
function firstFew(due: DueRun[], maxEvents: number): DerivedRun[] {
  const runs: DerivedRun[] = [];
  let events = 0;
  for (const run of due) {
    events += run.eventCount;
    const hasLarge = Math.max(run.eventCount, runs[0]?.eventCount ?? 0) > LARGE_RUN_EVENTS;
    if (runs.length > 0 && (hasLarge || events > maxEvents)) break;
    runs.push({ ...run, restMs: run.eventCount * REST_MS_PER_EVENT });
  }
  return runs;
}

/**
 * Derives much smaller runs that are due, under the lock that the large one's pass holds. They get no more events in
 * all than it has, so that it still ends. A run whose outline it has read must wait, or it would miss the new one.
 */
function letOthersPass(lockHolder: Client, large: DueRun, outlines: Map<string, Json>, deriving: Deriving): Pause {
  let allowance = large.eventCount;
  return async () => {
    const due = await findDueRuns(lockHolder, MAX_RUNS, Math.floor(allowance / 4));
    const runs = firstFew(
      due.filter(({ org, runId }) => org !== large.org || !outlines.has(runId)),
      LARGE_RUN_EVENTS,
    );
    if (runs.length === 0) return;
    for (const run of runs) allowance -= run.eventCount;
    await deriveByOrg(lockHolder, runs, deriving, false);
    await transaction(deriving.ingest, { timeoutMs: TIMEOUT_MS }, async (client) => {
      await tryLock(lockHolder, 'runs');
      await settleRuns(client, runs);
    });
  };
}

/** Works out the spans of some runs of one organisation, and writes those that changed. */
async function derive(client: Client, org: string, runs: DerivedRun[], deriving: Deriving, mayPause: boolean) {
  const changes: Changes = { org, changed: [], withdrawn: [] };
  const outlines = new Map<string, Json>();
  async function outlineOf(runId: string): Promise<Json> {
    if (!outlines.has(runId)) outlines.set(runId, await readOutline(client, { org, runId }));
    return outlines.get(runId) ?? null;
  }
  const large = mayPause && runs.find((run) => run.eventCount > LARGE_RUN_EVENTS);
  const pause = large ? letOthersPass(client, large, outlines, deriving) : undefined;
  for (const run of runs) {
    const events = await readRun(client, run, pause);
    const sent = await sentSpansOf(client, run, events);
    const { spans, parentRunId, outline } = await deriveRun(run.runId, events, deriving.settings, outlineOf, sent);
    run.outlineChange ??= compareOutlines(run.outline, outline);
    Object.assign(run, { parentRunId, outline });
    for (const before of await readRunSpans(client, run)) {
      const now = spans.get(before.traceId + before.id);
      if (!now) changes.withdrawn.push(before);
      else if (now.digest === before.digest) spans.delete(before.traceId + before.id);
    }
    for (const span of spans.values()) changes.changed.push(span);
  }
  await write(client, deriving.intake, changes, pause);
}

/** A run that cannot become spans must not hold up the others. It is tried again with its next event. */
async function deriveByOrg(client: Client, all: DerivedRun[], deriving: Deriving, mayPause: boolean): Promise<void> {
  for (const [org, runs] of groupBy(all, (run) => run.org)) {
    try {
      await derive(client, org, runs, deriving, mayPause);
    } catch (error) {
      if (!(isRowFault(error) || error instanceof TypeError || error instanceof RangeError)) throw error;
      if (runs.length > 1) for (const run of runs) await deriveByOrg(client, [run], deriving, mayPause);
      else {
        const fields = { error_class: 'internal.error', run_id: runs[0]?.runId, ...errorFields(error) };
        deriving.log.error(fields, "a run's events are stored, but could not be turned into spans");
      }
    }
  }
}

/** Derives the runs that are due, and says whether more are waiting. One daemon does this at a time. */
export function deriveDueRuns(deriving: Deriving): Promise<boolean> {
  return transaction(deriving.pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const due = (await tryLock(client, 'runs')) ? await findDueRuns(client, MAX_RUNS) : [];
    if (due.length === 0) return false;
    const runs = firstFew(due, MAX_EVENTS);
    await deriveByOrg(client, runs, deriving, true);
    await settleRuns(client, runs);
    return due.length === MAX_RUNS || runs.length < due.length;
  });
}
