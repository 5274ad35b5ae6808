import { BYTES, type ProtoCursor, tag } from './proto-cursor.js';

/** A Metric's gauge, sum, histogram, exponential histogram and summary. Each lists its points in field 1. */
const KINDS_OF_DATA = new Set([5, 7, 9, 10, 11].map((field) => tag(field, BYTES)));

/** The data points of an OTLP Metric, which is what a partial success counts. */
export function countPoints(cursor: ProtoCursor): number {
  let points = 0;
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (!KINDS_OF_DATA.has(field)) {
      cursor.skip(field);
      continue;
    }
    const outer = cursor.enter();
    for (let inner = cursor.next(); inner; inner = cursor.next()) {
      if (inner === tag(1, BYTES)) points++;
      cursor.skip(inner);
    }
    cursor.leave(outer);
  }
  return points;
}
