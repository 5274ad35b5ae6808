import type { Sorting } from '../model/sorts.js';
import { badFilter } from '../server/query-check.js';
import { textFilter } from '../server/schema-parts.js';
import type { Position } from '../store/search/sorting.js';
import { Limit, Offset } from './route.js';

export const paging = {
  limit: Limit,
  offset: Offset,
  cursor: textFilter('The next_cursor of the page before. Unlike offset, it is not shifted by what arrives'),
};

const ID_FORMS = {
  traces: /^[0-9a-f]{32}$/,
  spans: /^[0-9a-f]{48}$/,
  spansOfTrace: /^[0-9a-f]{16}$/,
  sessions: /^[^\0]+$/,
  runs: /^[^\0]+$/,
};

type List = keyof typeof ID_FORMS;
type Query = { cursor?: string; offset: number } & Partial<Sorting>;

const CURSOR = /^(\w+ \w+ \w+) (-?\d{1,40}(?:\.\d{1,40})?|Infinity|) (\d{1,20}) (.+)$/s;

const nameOf = (list: List, { sort = 'start', order = 'desc' }: Query) => `${list} ${sort} ${order}`;

/** Null without a position to go on from. */
export function encodeCursor(list: List, query: Query, last: Position | undefined): string | null {
  if (!last) return null;
  return Buffer.from([nameOf(list, query), last.value, last.startNs, last.id].join(' ')).toString('base64url');
}

export function decodeCursor(list: List, query: Query): Position | undefined {
  const { cursor, offset, sort = 'start' } = query;
  if (cursor === undefined) return undefined;
  if (offset > 0) throw badFilter('Give cursor or offset, not both.');
  const [, name, value, startNs = '', id = ''] = CURSOR.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (name !== nameOf(list, query) || !ID_FORMS[list].test(id) || (sort !== 'start' && !value)) {
    throw badFilter('cursor must be the next_cursor of an earlier answer from this route, in the same order.');
  }
  return { value, startNs: BigInt(startNs), id };
}
