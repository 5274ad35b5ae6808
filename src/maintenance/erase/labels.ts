// A label may be the subject's id, or another of their names. It goes, and their spend stays under their other labels.
import { mapLabels } from '../../model/labels.js';
import type { Subject } from '../../model/subject.js';
import type { Client } from '../../store/database.js';
import { readLabelled, saveLabels } from '../../store/spans/span-labels.js';
import { moveLabels } from '../../store/usage/move-labels.js';
import { forgetInBudgets } from '../forget-labels.js';
import { lockTraces, totalLocked } from '../job.js';
import type { EraseJob } from './search.js';

function rulesFor({ settings }: EraseJob, subject: Subject) {
  const isSubjectsKey = (key: string) => subject.isNamedIn(JSON.stringify({ [key]: subject.ids[0] }));
  const named = Object.entries(settings.labels).flatMap(([name, keys]) => (keys.some(isSubjectsKey) ? name : []));
  const without = (goes: (isTheirId: boolean, isTheirKey: boolean) => boolean) => (labels: string | null) =>
    labels &&
    mapLabels(labels, (value, name) => (goes(subject.ids.includes(value), named.includes(name)) ? undefined : value));
  return {
    hasNamed: named.length > 0,
    ofTheirOwn: without((isTheirId, isTheirKey) => isTheirId || isTheirKey),
    // A customer may happen to have the id of some user.
    ofAnyone: without((isTheirId, isTheirKey) => isTheirId && isTheirKey),
  };
}

/** Before these traces are erased. `keys` holds the id of each that goes whole, and else trace and span id joined. */
export async function unlabelTraces(client: Client, job: EraseJob, subject: Subject, ids: string[], keys: Set<string>) {
  const { org } = job;
  const { ofTheirOwn } = rulesFor(job, subject);
  const spans = (await readLabelled(client, org, ids)).filter(
    ({ traceId, id, labels, resourceLabels }) =>
      (keys.has(traceId) || keys.has(traceId + id)) &&
      (ofTheirOwn(labels) !== labels || ofTheirOwn(resourceLabels) !== resourceLabels),
  );
  if (spans.length === 0) return [];
  await lockTraces(
    client,
    Array.from(new Set(spans.map((span) => span.traceId)), (id) => ({ org, id })),
  );
  await saveLabels(
    client,
    spans.map((span) => ({
      ...span,
      labels: ofTheirOwn(span.labels),
      resourceLabels: ofTheirOwn(span.resourceLabels),
    })),
  );
  await totalLocked(client, job);
  const sets = Array.from(new Set(spans.flatMap((span) => [span.labels ?? [], span.resourceLabels ?? []].flat())));
  await forgetInBudgets(client, org, sets, ofTheirOwn);
  return sets;
}

/** For the usage of traces that have expired. `sets` are those that `unlabelTraces` returned. */
export async function unlabelSums(client: Client, job: EraseJob, subject: Subject, sets: string[]): Promise<void> {
  const { org } = job;
  const { hasNamed, ofTheirOwn, ofAnyone } = rulesFor(job, subject);
  const theirs = subject.kind === 'user' ? await moveLabels(client, org, subject.ids, ofTheirOwn) : [];
  const others = hasNamed ? await moveLabels(client, org, null, ofAnyone) : [];
  await forgetInBudgets(client, org, [...sets, ...theirs], ofTheirOwn);
  await forgetInBudgets(client, org, others, ofAnyone);
}
