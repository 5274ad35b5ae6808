import pg from 'pg';
import { STANDARD_TIER } from '../../model/billing.js';
import type { DimensionColumn } from '../../model/dimensions.js';
import { isLabelDimension, LABEL_FILTER, labelNameOf } from '../../model/labels.js';
import { filtersLike } from '../../model/open-filters.js';
import { spellingsOf } from '../../model/providers.js';
import { DAY_MS, type Period } from '../../totals/usage-buckets.js';
import { FEW_NAMES, NAMES } from './usage-columns.js';
import { DAY_NAMES, entriesByLabel, hasLabel, labelledEntries, totalEntries } from './usage-days.js';

/** It may also have keys such as `label.customer`. */
export interface UsageFilter extends Period, Partial<Record<DimensionColumn, string>> {
  org: string;
}

export interface Selection {
  where: string;
  withoutLabels: string;
  values: unknown[];
}

type Names = Omit<UsageFilter, 'org'>;

export const labelFilters = (filter: Names) => filtersLike(filter, LABEL_FILTER);
export const columnsOf = (filter: Names) => NAMES.filter((name) => filter[name] !== undefined);
export const isNarrowed = (filter: Names): boolean => columnsOf(filter).length + labelFilters(filter).length > 0;

/** Its first three values are the organisation and the period. They follow those that are given. */
export function select(filter: UsageFilter, timeColumn = 'bucket_time', values: unknown[] = []): Selection {
  const conditions = [
    `org = $${values.push(filter.org)}`,
    `${timeColumn} >= to_timestamp($${values.push(filter.fromMs / 1000)})`,
    `${timeColumn} < to_timestamp($${values.push(filter.toMs / 1000)})`,
  ];
  for (const name of columnsOf(filter)) {
    const value = filter[name] ?? '';
    if (name === 'provider') conditions.push(`provider = ANY ($${values.push(spellingsOf(value))})`);
    // The figures of whole traces have an empty tier too.
    else if (name === 'service_tier' && value === STANDARD_TIER) conditions.push(`service_tier = '' AND model <> ''`);
    else conditions.push(`${name} = $${values.push(value)}`);
  }
  const labels = labelFilters(filter).map(([name, value]) => hasLabel(name, value));
  return { where: [...conditions, ...labels].join(' AND '), withoutLabels: conditions.join(' AND '), values };
}

/** All of `usage_parts`, or one user's, which an index finds. */
export const partsFor = ({ user_id: id }: Names): string =>
  id
    ? `(SELECT * FROM usage_parts WHERE user_hash = hashtextextended(${pg.escapeLiteral(id)}, 0)) entries`
    : 'usage_parts';

/** Whether steps that begin at these times hold whole UTC days. The answer is for `entriesFor`. */
export const timeFor = (startsMs: number[]) => (startsMs.every((ms) => ms % DAY_MS === 0) ? 'day' : 'bucket_time');

/**
 * The smallest source of usage that can tell apart what the filter names, and these too: columns, `bucket_time` or its
 * `day`, or such as `label.customer`.
 */
export function entriesFor(filter: Names, ...grouped: string[]): string {
  const filtered = labelFilters(filter);
  const [label, ...others] = new Set([
    ...filtered.map(([name]) => name),
    ...grouped.filter(isLabelDimension).map(labelNameOf),
  ]);
  const columns = [...columnsOf(filter), ...grouped.filter((name) => !isLabelDimension(name))];
  const areAmong = (kept: readonly string[]) => columns.every((column) => kept.includes(column));
  if (label === undefined && areAmong([...FEW_NAMES, 'day'])) return `(${totalEntries(filter)}) entries`;
  if (label === undefined && areAmong([...FEW_NAMES, 'bucket_time'])) return 'usage_total_entries';
  if (label === undefined || others.length > 0 || !areAmong(DAY_NAMES)) return partsFor(filter);
  return `(${filtered[0] ? labelledEntries(filter, ...filtered[0]) : entriesByLabel(filter, label)}) entries`;
}
