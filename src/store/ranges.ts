import { formatTimeOrNull } from '../model/time.js';

/** What a maintenance task works on: a time, in one organisation or with null in all. */
export interface Range {
  org: string | null;
  fromNs?: bigint;
  toNs?: bigint;
}

export const rangeValues = ({ org, fromNs, toNs }: Range) => [
  org,
  formatTimeOrNull(fromNs) ?? '-infinity',
  formatTimeOrNull(toNs) ?? 'infinity',
];

/** For `rangeValues` as $1 to $3. */
export const overlapsRange = (start: string, end: string) =>
  `($1::text IS NULL OR org = $1) AND ${start} < $3 AND coalesce(greatest(${start}, ${end}), 'infinity') >= $2`;
