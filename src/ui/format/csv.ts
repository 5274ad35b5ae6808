import { type Cell, toCsv } from '../../model/csv.js';
import { iso } from './time.js';

const TIME_COLUMN = /_(time|at)$/;

/** RFC 3339 with the reader's offset, so that it begins with the local date. */
function zonedTime(ms: number): string {
  const offsetMs = new Date(ms).getTimezoneOffset() * -60_000;
  return iso(ms + offsetMs).replace('Z', `${offsetMs < 0 ? '-' : '+'}${iso(Math.abs(offsetMs)).slice(11, 16)}`);
}

function cellOf(column: string, value: unknown): Cell {
  if (typeof value === 'string') return TIME_COLUMN.test(column) ? zonedTime(Date.parse(value)) : value;
  return value === null || typeof value === 'number' ? value : JSON.stringify(value);
}

/** Rows of the API's JSON as a file, with times in the reader's zone. */
export function csvOf(rows: object[]): Blob {
  const cells = rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([column, value]) => [column, cellOf(column, value)])),
  );
  return new Blob([toCsv(Object.keys(rows[0] ?? {}), cells)], { type: 'text/csv' });
}
