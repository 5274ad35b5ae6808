// Reads usage from daily sums, whose size does not follow the traffic.

import pg from 'pg';
import { labelsText } from '../../model/labels.js';
import { HOUR_MS } from '../../model/time.js';
import { DAY_MS, floorTo, type Period } from '../../totals/usage-buckets.js';
import { FEW_NAMES, MEASURES, SUMS } from './usage-columns.js';

/** Those that `usage_label_days` keeps beside the label. */
export const DAY_NAMES = ['service_name', 'provider', 'model'];

const SHARED = `org, ${DAY_NAMES}`;
const signed = (sign: string) => MEASURES.map((measure) => `${sign} * ${measure} AS ${measure}`);
const between = (fromMs: number, toMs: number) =>
  `bucket_time >= to_timestamp(${fromMs / 1000}) AND bucket_time < to_timestamp(${toMs / 1000})`;

/** A query for the rows of `usage_total_entries` in a period, in which a whole UTC day has only its first moment. */
export function totalEntries({ fromMs, toMs }: Period): string {
  const [firstMs, lastMs] = [-floorTo(-fromMs, DAY_MS), floorTo(toMs, DAY_MS)];
  const rows = (source: string) => `SELECT org, bucket_time, ${FEW_NAMES}, ${MEASURES} FROM ${source}`;
  if (firstMs >= lastMs) return rows(`usage_total_entries WHERE ${between(fromMs, toMs)}`);
  return [
    `usage_parts WHERE NOT folded AND ${between(fromMs, toMs)}`,
    `usage_totals WHERE ${between(fromMs, firstMs)}`,
    `usage_days WHERE ${between(firstMs, lastMs)}`,
    `usage_totals WHERE ${between(lastMs, toMs)}`,
  ]
    .map(rows)
    .join(' UNION ALL ');
}

/** Quotes inside a value are escaped, so this text is in a set of labels only where it has the label. */
export function hasLabel(name: string, value?: string): string {
  return `strpos(labels, ${pg.escapeLiteral(`${JSON.stringify(name)}:${value === undefined ? '"' : JSON.stringify(value)}`)}) > 0`;
}

export const labelValue = (name: string): string =>
  `coalesce(nullif(labels, '')::json ->> ${pg.escapeLiteral(name)}, '') COLLATE "C"`;

/**
 * A query for the usage in a period that has a label, or this value of it. Each end of the period goes to its nearest
 * midnight, and the quarters between the two are added or taken away. The rows all have the period's start as their time.
 */
export function labelledEntries({ fromMs, toMs }: Period, name: string, value?: string): string {
  // What lies after the present is nothing to read.
  const midnightOf = (ms: number) => (Date.now() - ms < HOUR_MS ? Math.ceil : Math.round)(ms / DAY_MS) * DAY_MS;
  const [firstMs, lastMs] = [midnightOf(fromMs), midnightOf(toMs)];
  const rows = (sign: number, source: string) =>
    `SELECT ${SHARED}, to_timestamp(${fromMs / 1000}) AS bucket_time, labels, ${signed(String(sign))}
     FROM ${source} AND ${hasLabel(name, value)}`;
  const quarters = (startMs: number, endMs: number) =>
    rows(
      Math.sign(endMs - startMs),
      `usage_parts WHERE folded AND ${between(Math.min(startMs, endMs), Math.max(startMs, endMs))}`,
    );
  const exactly = value === undefined ? '' : `AND labels = ${pg.escapeLiteral(labelsText([[name, value]]) ?? '')}`;
  const days = rows(1, `usage_label_days WHERE ${between(firstMs, lastMs)} ${exactly}`);
  const edges = [
    ...(fromMs === firstMs ? [] : [quarters(fromMs, firstMs)]),
    ...(toMs === lastMs ? [] : [quarters(lastMs, toMs)]),
  ];
  return [
    rows(1, `usage_parts WHERE NOT folded AND ${between(fromMs, toMs)}`),
    ...(firstMs < lastMs ? [days, ...edges] : [quarters(fromMs, toMs)]),
  ].join(' UNION ALL ');
}

/** The same for every value, and with the usage that lacks the label, which is all usage less theirs. */
export function entriesByLabel(period: Period, name: string): string {
  const key = `${SHARED}, bucket_time`;
  return `
    SELECT ${key}, side.labels, ${signed('sign')}
    FROM (SELECT ${key}, labels, ${SUMS} FROM (${labelledEntries(period, name)}) e GROUP BY ${key}, labels) labelled,
      LATERAL (VALUES (labelled.labels, 1), ('', -1)) side (labels, sign)
    UNION ALL SELECT ${key}, '', ${MEASURES} FROM (${totalEntries(period)}) totals`;
}
