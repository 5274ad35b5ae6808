// Conditions on a span `s`, and on the scores of a trace `t`, which the searches for traces and for spans share.
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { Conditions } from './conditions.js';
import type { ScoreFilter, SearchFilter } from './filter.js';

export const IN_TRACE = 's.trace_id = t.id AND s.org = t.org AND s.trace_day = t.trace_day';

/** JSON can spell a NUL or half a surrogate pair, and Postgres then reads no key of the whole document. */
const UNREADABLE = String.raw`((^|[^\\])(\\\\)*)(\\u(0000|d[89a-f]..))+`;
const readable = (json: string) => `CASE WHEN strpos(${json}::text, '\\u') = 0 THEN ${json}
  ELSE regexp_replace(${json}::text, '${UNREADABLE}', '\\1\\\\ufffd', 'g')::json END`;

const LITERAL = /^(true|false|-?(0|[1-9]\d{0,30})(\.\d{1,30})?(e[+-]?\d{1,3})?)$/;

/** A query cannot tell the number 7 from the text. A list has each of its items as a value. */
function holds(where: Conditions, attributes: string, [key, value]: [string, string]): string {
  const forms = [JSON.stringify(value), ...(LITERAL.test(value) ? [value] : [])];
  return where.bind(`(${attributes} -> ?::text)::jsonb @> ANY(?::jsonb[])`, key, forms);
}

/** The partitions that hold the spans of the traces `t` that match, so that Postgres plans and reads no others. */
export async function daysOf(client: Client, traces: Conditions): Promise<string[]> {
  const sql = `SELECT DISTINCT trace_day FROM traces t WHERE ${traces.sql}`;
  return (await queryInTime<{ trace_day: string }>(client, sql, traces.values)).map((row) => row.trace_day);
}

/** Apart from the search itself, because on Citus origins are not where spans are. */
async function originsWith(client: Client, org: string, days: string[], attribute: [string, string]) {
  const where = new Conditions().add('org = ? AND trace_day = ANY(?)', org, days);
  where.add(holds(where, `${readable('resource')} -> 'attributes'`, attribute));
  const sql = `SELECT DISTINCT id FROM origins WHERE ${where.sql}`;
  return (await queryInTime<{ id: string }>(client, sql, where.values)).map((row) => row.id);
}

/** One for each filter that only spans can answer, bound to `where`. */
export async function spanConditions(client: Client, filter: SearchFilter, days: string[], where: Conditions) {
  const conditions: string[] = [];
  if (filter.providers) conditions.push(where.bind('s.provider = ANY(?)', filter.providers));
  if (filter.tool_name !== undefined) conditions.push(where.bind('s.tool_name = ?', filter.tool_name));
  for (const attribute of filter.attributes) {
    const origins = await originsWith(client, filter.org, days, attribute);
    // Most spans lack the key, and looking for its text costs far less than parsing theirs.
    const mayHold = where.bind('strpos(s.attributes::text, ?) > 0', JSON.stringify(attribute[0]));
    const own = `${mayHold} AND ${holds(where, readable('s.attributes'), attribute)}`;
    conditions.push(`(${where.bind('s.origin_id = ANY(?)', origins)} OR ${own})`);
  }
  return conditions;
}

/** One score must meet all the bounds that are given for its name. `target` narrows the scores `c` that count. */
export function addScoreFilters(where: Conditions, scores: ScoreFilter[], target = 'true'): void {
  for (const { name, min = null, max = null, label = null } of scores) {
    const bounds = Object.entries({ 'c.value >= ?': min, 'c.value <= ?': max, 'c.label = ?': label });
    const given = bounds.flatMap(([sql, value]) => (value === null ? [] : where.bind(sql, value)));
    const same = [target, where.bind('c.name = ?', name), ...given].join(' AND ');
    where.add(`EXISTS (SELECT FROM scores c WHERE c.trace_id = t.id AND c.org = t.org AND ${same})`);
  }
}
