import type { Period } from '../../totals/usage-buckets.js';
import { entriesView, NAMES, type Name } from './usage-columns.js';

export interface UsageFilter extends Period, Partial<Record<Name, string>> {
  org: string;
}

export interface Selection {
  /** The view to read. */
  entries: string;
  where: string;
  values: unknown[];
}

/** `$1` to `$3` are the organisation and the period. */
export function select(filter: UsageFilter, timeColumn = 'bucket_time'): Selection {
  const values: unknown[] = [filter.org, filter.fromMs / 1000, filter.toMs / 1000];
  const conditions = ['org = $1', `${timeColumn} >= to_timestamp($2)`, `${timeColumn} < to_timestamp($3)`];
  for (const name of NAMES) if (filter[name] !== undefined) conditions.push(`${name} = $${values.push(filter[name])}`);
  return { entries: entriesView(filter.user_id !== undefined), where: conditions.join(' AND '), values };
}
