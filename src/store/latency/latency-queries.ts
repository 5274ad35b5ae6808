import { BINS_OF_CALLS, PER_COUNT, type Timed } from '../../model/latency.js';
import { floorTo, type Period } from '../../totals/usage-buckets.js';
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { Conditions, labelText } from '../search/conditions.js';
import {
  ENTRIES,
  LATENCY_NAMES,
  type LatencyEntry,
  mergedBy,
  NAMED_STEP_MINUTES,
  STEP_MINUTES,
} from './latency-journal.js';

export interface LatencyFilter extends Period {
  org: string;
  timed: Timed;
  key?: string;
  /** The values that each of these names may have. */
  names: Partial<Record<(typeof LATENCY_NAMES)[number], string[]>>;
  labels: [name: string, value: string][];
}

/** The period as stretches of the longest steps that fit. */
function cover({ fromMs, toMs }: Period, [minutes, ...finer]: number[]): (Period & { minutes: number })[] {
  if (minutes === undefined || fromMs >= toMs) return [];
  const stepMs = minutes * 60_000;
  const whole = { fromMs: -floorTo(-fromMs, stepMs), toMs: floorTo(toMs, stepMs) };
  if (whole.fromMs >= whole.toMs) return cover({ fromMs, toMs }, finer);
  const edges = [cover({ fromMs, toMs: whole.fromMs }, finer), cover({ fromMs: whole.toMs, toMs }, finer)];
  return [{ ...whole, minutes }, ...edges.flat()];
}

const during = (where: Conditions, { fromMs, toMs }: Period) =>
  `${where.sql} AND ${where.bind('bucket_time >= to_timestamp(?) AND bucket_time < to_timestamp(?)', fromMs / 1000, toMs / 1000)}`;

/** For a FROM clause: the `key` and `counts` of the journal's rows and the sums. Only `named` sums have other names. */
export function coveredBy(where: Conditions, period: Period, named: boolean): string {
  const sums = cover(period, named ? NAMED_STEP_MINUTES : STEP_MINUTES).map(
    (stretch) => `SELECT key, array_to_string(counts, ',') FROM latency_sums
      WHERE ${during(where, stretch)} AND named = ${named} AND minutes = ${stretch.minutes}`,
  );
  return `(${[`SELECT key, counts FROM latency_journal WHERE ${during(where, period)}`, ...sums].join(' UNION ALL ')}) parts`;
}

/** The counts of each key, the most frequent first: from what is stored, or else from the `entries` given. */
export async function readLatency(client: Client, filter: LatencyFilter, limit: number, entries?: LatencyEntry[]) {
  const where = new Conditions(entries && ENTRIES.values(entries));
  where.add('org = ? AND timed = ?', filter.org, filter.timed).addIf('key = ?', filter.key);
  for (const name of LATENCY_NAMES) where.addIf(`${name} = ANY(?)`, filter.names[name]);
  for (const label of filter.labels) where.add('strpos(labels, ?) > 0', labelText(label));
  const named = filter.labels.length > 0 || LATENCY_NAMES.some((name) => filter.names[name]);
  const rows = entries ? `${ENTRIES.source} WHERE ${during(where, filter)}` : coveredBy(where, filter, named);
  const calls = `SELECT sum(n / ${PER_COUNT}) FROM unnest(counts) n WHERE n % ${PER_COUNT} < ${BINS_OF_CALLS}`;
  return queryInTime<{ key: string | null; counts: number[] }>(
    client,
    `SELECT nullif(key, '') AS key, to_json(counts) AS counts FROM (${mergedBy('key', rows)}) keys
     WHERE counts <> '{}' ORDER BY (${calls}) DESC, key LIMIT ${limit}`,
    where.values,
  );
}
