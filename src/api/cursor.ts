import type { Sorting } from '../model/sorts.js';
import { badFilter } from '../server/query-check.js';
import type { Position } from '../store/search/sorting.js';

/** The form of the ids in each list, which tells one list's cursor from another's. */
const ID_FORMS = {
  traces: /^[0-9a-f]{32}$/,
  spansOfTrace: /^[0-9a-f]{16}$/,
  spans: /^[0-9a-f]{48}$/,
  sessions: /^session [^\0]+$/,
};

const CURSOR = /^(?:(\w+ \w+) (-?\d{1,40}(?:\.\d{1,40})?|Infinity|) )?(\d{1,20})\.(.+)$/s;

/** A list's usual order has no name. */
const nameOf = ({ sort = 'start', order = 'desc' }: Partial<Sorting>) =>
  sort === 'start' && order === 'desc' ? undefined : `${sort} ${order}`;

export function encodeCursor({ value, startNs, id }: Position, sorting: Partial<Sorting> = {}): string {
  const name = nameOf(sorting);
  return Buffer.from(`${name ? `${name} ${value ?? ''} ` : ''}${startNs}.${id}`).toString('base64url');
}

export function decodeCursor(
  query: { cursor?: string; offset: number } & Partial<Sorting>,
  list: keyof typeof ID_FORMS,
): Position | undefined {
  const { cursor, offset, sort = 'start' } = query;
  if (cursor === undefined) return undefined;
  if (offset > 0) throw badFilter('Give cursor or offset, not both.');
  const [, name, value, startNs, id = ''] = CURSOR.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (startNs === undefined || !ID_FORMS[list].test(id) || name !== nameOf(query) || (sort !== 'start' && !value)) {
    throw badFilter('cursor must be the next_cursor of an earlier answer from this route, in the same order.');
  }
  return { value, startNs: BigInt(startNs), id };
}
