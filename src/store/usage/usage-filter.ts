import { STANDARD_TIER } from '../../model/billing.js';
import type { DimensionColumn } from '../../model/dimensions.js';
import { spellingsOf } from '../../model/providers.js';
import type { Period } from '../../totals/usage-buckets.js';
import { NAMES } from './usage-columns.js';

export interface UsageFilter extends Period, Partial<Record<DimensionColumn, string>> {
  org: string;
}

export interface Selection {
  /** The names that it filters by. */
  names: DimensionColumn[];
  where: string;
  values: unknown[];
}

/** `$1` to `$3` are the organisation and the period. */
export function select(filter: UsageFilter, timeColumn = 'bucket_time'): Selection {
  const values: unknown[] = [filter.org, filter.fromMs / 1000, filter.toMs / 1000];
  const conditions = ['org = $1', `${timeColumn} >= to_timestamp($2)`, `${timeColumn} < to_timestamp($3)`];
  const names = NAMES.filter((name) => filter[name] !== undefined);
  for (const name of names) {
    const value = filter[name] ?? '';
    if (name === 'provider') conditions.push(`provider = ANY ($${values.push(spellingsOf(value))})`);
    // The figures of whole traces have an empty tier too.
    else if (name === 'service_tier' && value === STANDARD_TIER) conditions.push(`service_tier = '' AND model <> ''`);
    else conditions.push(`${name} = $${values.push(value)}`);
  }
  return { names, where: conditions.join(' AND '), values };
}
