import { isZeroId } from '../model/ids.js';
import type { LogRecord } from '../model/log-record.js';
import { BYTES, FIXED64, tag } from './proto-cursor.js';
import { readAttribute, readValue } from './read-common.js';
import type { ItemReader } from './read-request.js';

/** A record with an invalid id is one without a span, not a broken one. */
const validId = (hex: string, bytes: number) => (hex.length === bytes * 2 && !isZeroId(hex) ? hex : null);

export const readLogRecord: ItemReader<LogRecord> = (cursor, resource, scope, limits) => {
  const record: LogRecord = {
    eventName: '',
    timeNs: 0n,
    observedNs: 0n,
    traceId: null,
    spanId: null,
    body: null,
    attributes: new Map(),
    resource,
    scope,
  };
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(6, BYTES)) readAttribute(cursor, limits, record.attributes);
    else if (field === tag(1, FIXED64)) record.timeNs = cursor.fixed64();
    else if (field === tag(5, BYTES)) record.body = readValue(cursor, limits);
    else if (field === tag(9, BYTES)) record.traceId = validId(cursor.hex(), 16);
    else if (field === tag(10, BYTES)) record.spanId = validId(cursor.hex(), 8);
    else if (field === tag(11, FIXED64)) record.observedNs = cursor.fixed64();
    else if (field === tag(12, BYTES)) record.eventName = cursor.text();
    else cursor.skip(field);
  }
  return record;
};
