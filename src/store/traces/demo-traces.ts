import { DEMO_ID_SUFFIX, DEMO_SERVICE } from '../../model/demo.js';
import type { Contribution } from '../../model/trace.js';
import type { Client } from '../database.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from './contributions.js';
import { deletingTraces } from './trace-sums.js';

/** In key order. It reads every trace of the organisation: an index would cost each write for a rare command. */
export async function findDemoTraces(client: Client, org: string): Promise<string[]> {
  const { rows } = await client.query<{ id: string }>(
    'SELECT id FROM traces WHERE org = $1 AND service_name = $2 AND id::text LIKE $3 ORDER BY id',
    [org, DEMO_SERVICE, `%${DEMO_ID_SUFFIX}`],
  );
  return rows.map((row) => row.id);
}

/** Those of the traces to which some other sender has added a span. */
export async function findSharedTraces(client: Client, org: string, ids: string[]): Promise<Set<string>> {
  const { rows } = await client.query<{ trace_id: string }>(
    'SELECT DISTINCT trace_id FROM spans WHERE trace_id = ANY($1) AND org = $2 AND service_name IS DISTINCT FROM $3',
    [ids, org, DEMO_SERVICE],
  );
  return new Set(rows.map((row) => row.trace_id));
}

/** Deletes traces with their spans, their scores and the delegations found in them, and tells what each had added to usage. */
export async function deleteDemoTraces(client: Client, org: string, ids: string[]) {
  const values = [ids, org];
  const traces = await client.query<ContributionRow>(
    deletingTraces('id = ANY($1) AND org = $2', CONTRIBUTION_COLUMNS),
    values,
  );
  await client.query('DELETE FROM trace_marks WHERE id = ANY($1) AND org = $2', values);
  const spans = await client.query('DELETE FROM spans WHERE trace_id = ANY($1) AND org = $2', values);
  await client.query('DELETE FROM scores WHERE trace_id = ANY($1) AND org = $2', values);
  const found = await client.query('DELETE FROM delegation_history WHERE found_in = ANY($1) AND org = $2', values);
  const contributions: Contribution[] = traces.rows.map(contributionOf);
  return { contributions, spans: spans.rowCount ?? 0, delegations: found.rowCount ?? 0 };
}
