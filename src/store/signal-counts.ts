import type { Client } from './database.js';

const SIGNALS = [
  'tool_calls',
  'tool_errors',
  'turn_ms',
  'evaluation_ms',
  'stops',
  'truncations',
  'ward_stops',
  'redaction_hits',
  'spend_by_org',
  'spend_by_agent',
  'spend_by_user',
  'spend_by_model',
  'spend_by_label',
] as const;
export type Signal = (typeof SIGNALS)[number];

export interface SignalKey {
  org: string;
  source: string;
  label: string;
}

export interface SignalCount extends SignalKey {
  signal: Signal;
  minute: number;
  amount: number;
}

export interface SignalSum extends SignalKey {
  amount: number;
  /** In how many minutes it happened. */
  minutes: number;
}

export async function addSignalCounts(client: Client, counts: SignalCount[]): Promise<void> {
  // Key order, so that two daemons cannot deadlock.
  await client.query(
    `INSERT INTO signal_counts AS c
     SELECT * FROM json_populate_recordset(NULL::signal_counts, $1) ORDER BY signal, minute, org, source, label
     ON CONFLICT (signal, minute, org, source, label) DO UPDATE SET amount = c.amount + excluded.amount`,
    [JSON.stringify(counts)],
  );
}

/** Of every organisation, from `fromMinute` up to but without `toMinute`. With `label`, only of that one. */
export async function sumSignal(
  client: Client,
  signal: Signal,
  fromMinute: number,
  toMinute: number,
  label?: string,
): Promise<SignalSum[]> {
  const { rows } = await client.query<SignalSum>(
    `SELECT org, source, label, sum(amount)::float8 AS amount, count(*) AS minutes
     FROM signal_counts WHERE signal = $1 AND minute >= $2 AND minute < $3 AND ($4::text IS NULL OR label = $4)
     GROUP BY org, source, label`,
    [signal, fromMinute, toMinute, label ?? null],
  );
  return rows;
}

export async function deleteSignalCounts(client: Client, beforeMinute: number): Promise<void> {
  // Naming the signals lets the key find the rows.
  await client.query('DELETE FROM signal_counts WHERE signal = ANY($1) AND minute < $2', [SIGNALS, beforeMinute]);
}
