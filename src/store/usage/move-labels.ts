// Labels where they outlive their traces: in the sums, in what erased traces left, and in what budgets keep.
import { labelsText } from '../../model/labels.js';
import type { Timing } from '../../model/latency.js';
import { ERASED } from '../../model/subject.js';
import type { Client } from '../database.js';
import { foldLatency, moveLatencyLabels } from '../latency/latency-journal.js';
import { lock } from '../locks.js';
import { restoreShare, type StoredShare, storeShare } from '../traces/trace-documents.js';
import { ENTRY, MEASURES, STORED_NAMES } from './usage-columns.js';
import { ENTRIES_PER_FOLD, foldWholeJournal } from './usage-journal.js';

/** Their place in a `Timing`. */
const TIMING_LABELS = 6;

/** Of the organisation $1, and of the users $2 unless that is null. */
const ROWS = `(SELECT ${ENTRY} FROM usage_journal UNION ALL SELECT ${ENTRY} FROM usage_sums) e
  WHERE labels <> '' AND org = $1 AND ($2::text[] IS NULL OR user_id = ANY($2))`;

export async function orgsWithLabels(client: Client): Promise<string[]> {
  const sql = `SELECT org FROM usage_label_values UNION SELECT org FROM usage_journal WHERE labels <> ''`;
  return (await client.query<{ org: string }>(sql)).rows.map(({ org }) => org);
}

/** Gives usage and latency the labels that `change` makes of its own. Returns the sets of labels that changed, as they were. */
export async function moveLabels(
  client: Client,
  org: string,
  userIds: string[] | null,
  change: (labels: string) => string | null,
): Promise<string[]> {
  await lock(client, 'usage');
  const setsOf = async (users: string[] | null) =>
    (await client.query<{ labels: string }>(`SELECT DISTINCT labels FROM ${ROWS}`, [org, users])).rows.map(
      (row) => row.labels,
    );
  const changed = (await setsOf(userIds)).filter((labels) => change(labels) !== labels);
  const renamed = (sets: string[]) => sets.map((labels) => change(labels) ?? '');
  await client.query(
    `INSERT INTO usage_journal (${ENTRY})
     SELECT org, bucket_time, ${STORED_NAMES.map((name) => (name === 'labels' ? 'side.labels' : name))},
       ${MEASURES.map((measure) => `sign * ${measure}`)}
     FROM (SELECT * FROM ${ROWS}) theirs JOIN unnest($3::text[], $4::text[]) AS move (labels, changed) USING (labels),
       LATERAL (VALUES (move.labels, -1), (changed, 1)) side (labels, sign)`,
    [org, userIds, changed, renamed(changed)],
  );
  // The old rows now sum to nothing, as do those of traces that were relabelled before, and the fold deletes such rows.
  await foldWholeJournal(client);
  // Latency knows no users, so it keeps a set that another's usage still has.
  const staying = new Set(userIds && changed.length > 0 ? await setsOf(null) : []);
  const gone = changed.filter((labels) => !staying.has(labels));
  await moveLatencyLabels(client, org, gone, renamed(gone));
  while ((await foldLatency(client, ENTRIES_PER_FOLD)) === ENTRIES_PER_FOLD);
  return changed;
}

/** `backfill` compares the sums with these, so the two change together. */
export async function relabelErased(client: Client, org: string, change: (labels: string) => string | null) {
  const { rows } = await client.query<{
    place: string;
    labels: string;
    usage_shares: StoredShare[];
    timings: Timing[];
  }>(
    'SELECT ctid::text AS place, labels, usage_shares, timings FROM erased_traces WHERE org = $1 AND labels IS NOT NULL',
    [org],
  );
  const renamed = (labels: string) => labels && (change(labels) ?? '');
  for (const { place, labels, usage_shares, timings } of rows) {
    const shares = usage_shares.map(restoreShare);
    const sets = [labels, ...shares.map((share) => share.labels), ...timings.map((timing) => timing[TIMING_LABELS])];
    if (sets.every((each) => renamed(each) === each)) continue;
    await client.query('UPDATE erased_traces SET labels = $2, usage_shares = $3, timings = $4 WHERE ctid = $1::tid', [
      place,
      change(labels),
      JSON.stringify(shares.map((share) => storeShare({ ...share, labels: renamed(share.labels) }))),
      JSON.stringify(timings.map((timing) => timing.with(TIMING_LABELS, renamed(timing[TIMING_LABELS])))),
    ]);
  }
}

/** Each value of a label that a budget counts or an alert names, as a set of one. */
export async function readBudgetedLabels(client: Client, org: string): Promise<string[]> {
  const { rows } = await client.query<{ name: string; value: string }>(
    `SELECT source AS name, label AS value FROM signal_counts WHERE signal = 'spend_by_label' AND org = $1
     UNION SELECT substr(key, length('label.') + 1), named.value FROM alerts, json_each_text(labels) named
       WHERE org = $1 AND key LIKE 'label.%'`,
    [org],
  );
  return rows.flatMap(({ name, value }) => labelsText([[name, value]]) ?? []);
}

/** `values` are as alerts cut them. An alert on one resolves as others do, without naming it in the log. */
export async function forgetLabelSpend(client: Client, org: string, name: string, values: string[]): Promise<void> {
  await lock(client, 'alerts');
  await client.query(
    `UPDATE alerts SET labels = json_build_object('budget', labels->>'budget', $2::text, $4::text), summary = $5
     WHERE org = $1 AND labels->>$2 = ANY($3)`,
    [org, `label.${name}`, values, ERASED, 'A value of a label that has since been removed was over a budget.'],
  );
  const sql = `DELETE FROM signal_counts WHERE signal = 'spend_by_label' AND org = $1 AND source = $2 AND label = ANY($3)`;
  await client.query(sql, [org, name, values]);
}
