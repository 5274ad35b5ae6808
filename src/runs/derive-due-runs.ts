import type { Settings } from '../config/settings.js';
import type { Json } from '../model/value.js';
import { compareOutlines } from '../normalise/events/amplifier-family.js';
import { toSpan } from '../normalise/events/draft.js';
import { errorFields, type Logger } from '../observe/logger.js';
import type { Intake } from '../pipeline/intake.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { readEvents, type StoredEvent } from '../store/runs/run-events.js';
import { deleteRunSpans, type RunSpan, readRunSpans, saveRunSpans } from '../store/runs/run-spans.js';
import type { RunPlace } from '../store/runs/runs.js';
import { type DerivedRun, findDueRuns, readOutline, settleRuns } from '../store/runs/runs-due.js';
import { isRowFault } from '../store/sql-state.js';
import { sentSpansOf } from './agent-spans.js';
import { type DerivedSpan, deriveRun } from './derive-run.js';

const MAX_RUNS = 200;
const MAX_EVENTS = 20_000;
const EVENTS_PER_READ = 2000;
const SPANS_PER_WRITE = 2000;
const TIMEOUT_MS = 300_000;
/** Each pass reads the whole run. Resting in step with its size keeps the cost of an event level as the run grows. */
const REST_MS_PER_EVENT = 0.04;

export interface Deriving {
  pool: Pool;
  intake: Intake;
  settings: Settings['sources'];
  log: Logger;
}

interface Changes {
  changed: DerivedSpan[];
  withdrawn: RunSpan[];
}

export async function readRun(client: Client, run: RunPlace): Promise<StoredEvent[]> {
  const events: StoredEvent[] = [];
  for (let afterSeq = -1; afterSeq < run.lastSeq; ) {
    const page = await readEvents(client, run, afterSeq, EVENTS_PER_READ);
    events.push(...page);
    afterSeq = page.at(-1)?.streamSeq ?? run.lastSeq;
  }
  return events;
}

async function write(lockHolder: Client, intake: Intake, org: string, changes: Changes[]): Promise<void> {
  const allChanged = changes.flatMap((each) => each.changed);
  const allWithdrawn = changes.flatMap((each) => each.withdrawn);
  for (let at = 0; at < Math.max(allChanged.length, allWithdrawn.length); at += SPANS_PER_WRITE) {
    const changed = allChanged.slice(at, at + SPANS_PER_WRITE);
    const withdrawn = allWithdrawn.slice(at, at + SPANS_PER_WRITE);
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

/** Works out the spans of some runs of one organisation, and writes those that changed. */
async function derive(client: Client, org: string, runs: DerivedRun[], deriving: Deriving): Promise<void> {
  const changes: Changes[] = [];
  const outlines = new Map<string, Json>();
  async function outlineOf(runId: string): Promise<Json> {
    if (!outlines.has(runId)) outlines.set(runId, await readOutline(client, { org, runId }));
    return outlines.get(runId) ?? null;
  }
  for (const run of runs) {
    const events = await readRun(client, run);
    const { spans, parentRunId, outline } = await deriveRun(
      run.runId,
      events,
      deriving.settings,
      outlineOf,
      await sentSpansOf(client, run, events),
    );
    run.outlineChange ??= compareOutlines(run.outline, outline);
    Object.assign(run, { parentRunId, outline });
    const withdrawn: RunSpan[] = [];
    for (const before of await readRunSpans(client, run)) {
      const now = spans.get(before.traceId + before.id);
      if (!now) withdrawn.push(before);
      else if (now.digest === before.digest) spans.delete(before.traceId + before.id);
    }
    changes.push({ changed: Array.from(spans.values()), withdrawn });
  }
  await write(client, deriving.intake, org, changes);
}

/** A run that cannot become spans must not hold up the others. It is tried again with its next event. */
async function deriveApartFromBadRuns(client: Client, org: string, runs: DerivedRun[], deriving: Deriving) {
  try {
    await derive(client, org, runs, deriving);
  } catch (error) {
    if (!(isRowFault(error) || error instanceof TypeError || error instanceof RangeError)) throw error;
    if (runs.length > 1) for (const run of runs) await deriveApartFromBadRuns(client, org, [run], deriving);
    else {
      const fields = { error_class: 'internal.error', run_id: runs[0]?.runId, ...errorFields(error) };
      deriving.log.error(fields, "a run's events are stored, but could not be turned into spans");
    }
  }
}

/** Derives the runs that are due, and says whether more are waiting. One daemon does this at a time. */
export function deriveDueRuns(deriving: Deriving): Promise<boolean> {
  return transaction(deriving.pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const due = (await tryLock(client, 'runs')) ? await findDueRuns(client, MAX_RUNS) : [];
    if (due.length === 0) return false;
    const runs: DerivedRun[] = [];
    let events = 0;
    for (const run of due) {
      events += run.eventCount;
      if (events > MAX_EVENTS && runs.length > 0) break;
      runs.push({ ...run, restMs: run.eventCount * REST_MS_PER_EVENT });
    }
    for (const org of new Set(runs.map((run) => run.org))) {
      await deriveApartFromBadRuns(
        client,
        org,
        runs.filter((run) => run.org === org),
        deriving,
      );
    }
    await settleRuns(client, runs);
    return due.length === MAX_RUNS || runs.length < due.length;
  });
}
