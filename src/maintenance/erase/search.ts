// Finds the runs and traces that may be the subject's.
import { toTraceId } from '../../model/ids.js';
import { Subject, type SubjectKind } from '../../model/subject.js';
import { label } from '../../redact/capture.js';
import { storedRunIds } from '../../redact/run-ids.js';
import { readRuns } from '../../store/erasure/erase-runs.js';
import {
  findChildRuns,
  findListedTraces,
  findNamingEvents,
  findNamingTraces,
  type Search,
} from '../../store/erasure/find-subject.js';
import { readTracesOfRuns } from '../../store/runs/run-spans.js';
import { type Job, partitionsOf, read } from '../job.js';

export interface EraseJob extends Job {
  org: string;
  kind: SubjectKind;
  id: string;
  withUsage: boolean;
}

export interface Found extends Search {
  traceIds: string[];
  /** The runs of others that mention the subject. */
  mentioningRunIds: string[];
  /** The days on which their spans may be filed. */
  days: string[];
}

/** With its pseudonyms, also under earlier settings. Not the marker that redaction puts in its place, which many share. */
function subjectOf({ kind, id, stages: { redactor } }: EraseJob): Subject {
  const asAddress = id.includes('@') ? [redactor.pseudonyms.of(id.toLowerCase())] : [];
  const forms = kind === 'trace' ? [toTraceId(id)] : [id, label(id) ?? id, ...asAddress, ...storedRunIds(id, redactor)];
  return new Subject(kind, Array.from(new Set(forms)));
}

export async function search(job: EraseJob): Promise<Found> {
  const { org } = job;
  const subject = subjectOf(job);
  const found: Found = { org, subject, runIds: [], traceIds: subject.ids, mentioningRunIds: [], days: [] };
  if (subject.kind === 'trace') return found;

  const named = await read(job, (client) => readRuns(client, org, subject.ids, false));
  const runIds = new Set(named.map((run) => run.runId));
  const mentioning = new Set<string>();
  for (const month of await partitionsOf(job, 'run_events')) {
    for (const { runId, data } of await read(job, (client) => findNamingEvents(client, found, month))) {
      (subject.owns(data) ? runIds : mentioning).add(runId);
    }
  }
  for (let parents = Array.from(runIds); parents.length > 0; ) {
    parents = (await read(job, (client) => findChildRuns(client, org, parents))).filter((id) => !runIds.has(id));
    for (const id of parents) runIds.add(id);
  }

  const days = await partitionsOf(job, 'spans');
  const lists = [
    await read(job, (client) => readTracesOfRuns(client, org, Array.from(runIds))),
    await read(job, (client) => findListedTraces(client, found)),
  ];
  for (const day of days) {
    lists.push(await read(job, (client) => findNamingTraces(client, found, day)));
    job.progress(0, new Set(lists.flat()).size);
  }
  const mentioningRunIds = Array.from(mentioning).filter((id) => !runIds.has(id));
  return { ...found, runIds: Array.from(runIds), traceIds: Array.from(new Set(lists.flat())), mentioningRunIds, days };
}
