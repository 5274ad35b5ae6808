// The order of a list, and how to go on from a row of it.
import type { Sorting } from '../../model/sorts.js';
import type { Bounds } from '../bounded-rows.js';
import { type Conditions, timeAndNanos } from './conditions.js';

/** The last row of the page before. */
export interface Position {
  /** What it is sorted by, as a decimal, unless that is its start. */
  value?: string | null;
  startNs: bigint;
  id: string;
}

export interface Page extends Bounds {
  offset: number;
  after?: Position;
}

export interface Sorted {
  sort_value: string | null;
}

/** SQL for what a list can be sorted by. Null is unknown. */
export interface SortKeys extends Record<Exclude<Sorting['sort'], 'start'>, string> {
  table: string;
  /** Tells apart the rows that start together, */
  id: string;
  /** and is compared with a position's id, which is `?`. */
  givenId: string;
}

/**
 * Gives the column `sort_value` and the end of the query, and keeps `where` to the rows after the page's position.
 * What is unknown comes last in either order.
 */
export function sortBy(keys: SortKeys, { sort, order }: Sorting, { after, offset }: Page, where: Conditions) {
  const last = order === 'desc' ? '-1' : `'Infinity'`;
  const value = sort === 'start' ? [] : [`coalesce((${keys[sort]})::numeric, ${last})`];
  const columns = [...value, `${keys.table}.start_time`, `${keys.table}.start_nanos`, keys.id];
  if (after) {
    const given = [...value.map(() => '?'), '?', '?', keys.givenId];
    const values = [...value.map(() => after.value), ...timeAndNanos(after.startNs), after.id];
    where.add(`(${columns}) ${order === 'desc' ? '<' : '>'} (${given})`, ...values);
  }
  return {
    column: `${value[0] ?? 'NULL::numeric'} AS sort_value`,
    order: `ORDER BY ${columns.map((column) => `${column} ${order}`)} OFFSET ${offset}`,
  };
}
