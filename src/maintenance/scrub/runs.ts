import { isDeepStrictEqual } from 'node:util';
import { inFixedOrder } from '../../normalise/events/order.js';
import { redactAcrossDeltas } from '../../redact/deltas.js';
import { readRun } from '../../runs/derive-due-runs.js';
import type { Client } from '../../store/database.js';
import { maskAuditRows } from '../../store/erasure/erase-names.js';
import { deleteRuns, readRuns } from '../../store/erasure/erase-runs.js';
import { lock } from '../../store/locks.js';
import { copyEvents, findTaken, replaceEvents, type StoredEvent } from '../../store/runs/run-events.js';
import { lockRuns, type RunPlace } from '../../store/runs/runs.js';
import { nextRuns, type StoredRun, succeedRun } from '../../store/scrub/rewrite-runs.js';
import { type Job, read, write } from '../job.js';
import { scrubEvent } from './rules.js';

const RUNS_PER_READ = 200;

/** The notes on what was taken out are no reason to write an event. */
const textOf = ({ redactedFields: _fields, withheldKeys: _keys, ...text }: StoredEvent) => text;

async function scrubbed(client: Client, { stages }: Job, run: RunPlace) {
  const stored = await readRun(client, run);
  const events = stored.map((event) => scrubEvent(event, stages));
  redactAcrossDeltas(inFixedOrder(events, []), stages.redactor.scrubber);
  const before = stored.map(textOf);
  return { events, changed: events.filter((event, index) => !isDeepStrictEqual(textOf(event), before[index])) };
}

/** Events that have come since the rules changed are under the new id already, and these follow them in the stream. */
async function rename(client: Client, old: StoredRun, runId: string, events: StoredEvent[]): Promise<void> {
  for (const run of await lockRuns(client, [{ ...old, runId }])) {
    const candidates = events.map((event) => ({ run, event, value: event.id }));
    const taken = new Set(await findTaken(client, 'event_id', candidates));
    const offset = run.lastSeq + 1;
    const placed = candidates.flatMap((each) =>
      taken.has(each) ? [] : { ...each, streamSeq: offset + each.event.streamSeq },
    );
    await copyEvents(client, placed);
    const lastSeq = placed.at(-1)?.streamSeq ?? run.lastSeq;
    await succeedRun(client, old.runId, { ...run, eventCount: run.eventCount + placed.length, lastSeq });
  }
  await deleteRuns(client, old.org, [old.runId]);
  await maskAuditRows(client, old.org, [old.runId]);
}

/** The run is not derived again: its spans have been scrubbed as they are, so that no total changes. */
async function rewrite(client: Client, job: Job, found: StoredRun): Promise<void> {
  await lock(client, 'runs');
  for (const run of await readRuns(client, found.org, [found.runId], true)) {
    const { events, changed } = await scrubbed(client, job, run);
    const newId = changed.find(({ runId }) => runId !== run.runId)?.runId;
    if (newId) return rename(client, { ...found, ...run }, newId, events);
    await replaceEvents(client, run, changed);
  }
}

/** Returns how many events it changed. */
export async function scrubRuns(job: Job): Promise<number> {
  let count = 0;
  let runs: StoredRun[] = [];
  do {
    const after = runs.at(-1);
    runs = await read(job, (client) => nextRuns(client, job, after, RUNS_PER_READ));
    for (const run of runs) {
      const { changed } = await read(job, (client) => scrubbed(client, job, run));
      count += changed.length;
      if (changed.length > 0 && !job.dryRun) await write(job, (client) => rewrite(client, job, run));
    }
  } while (runs.length > 0);
  return count;
}
