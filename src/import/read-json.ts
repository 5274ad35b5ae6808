import { Readable } from 'node:stream';
import { ByteWindow } from './byte-window.js';
import { requestsInDownload } from './downloads.js';
import { JsonCursor, JsonFault, type JsonValue } from './json-cursor.js';
import { events, type Finding, kindOfKey, type Place, type ReadLimits } from './records.js';
import { CLOSE_LIST, COMMA, isSpace, OPEN_LIST, OPEN_OBJECT } from './scan-json.js';
import { splitRequest, takeUnsplit } from './split-json.js';

const UNKNOWN_JSON =
  'This is JSON, but not an OTLP request or a run event, nor a trace of Tempo or Jaeger: it has no list of ' +
  '"resourceSpans", of "batches" or of traces in "data", and no "event" or "type".';
/** The last two mark Amplifier's plain log lines, which the daemon passes over. */
const EVENT_KEYS = ['event', 'type', 'schema', 'lvl'];
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
/** Besides commas: the end-of-file mark of DOS, and the record separator of JSON text sequences. */
const SEPARATORS = [COMMA, 0x1a, 0x1e];

/** Requests and events one after another, on a line each or on many, bare or in arrays. */
export async function* readJson(window: ByteWindow, limits: ReadLimits): AsyncGenerator<Finding> {
  let reportedLine = 0;
  for await (const finding of readAll(new JsonCursor(window), limits)) {
    if ('problem' in finding && finding.place && 'line' in finding.place) {
      // The remains of a broken line can look like several records.
      if (finding.place.line === reportedLine) continue;
      reportedLine = finding.place.line;
    }
    yield finding;
  }
}

async function* readAll(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<Finding> {
  const { window } = cursor;
  let openArrays = 0;
  let unclosedLine: number | undefined;
  for (let byte = await cursor.peek(); byte !== undefined; byte = await cursor.peek()) {
    const start = { line: cursor.line, offset: window.offset, indent: cursor.indent };
    if (SEPARATORS.includes(byte)) cursor.take(1);
    else if (byte === BYTE_ORDER_MARK[0] && (await isAtMark(window))) cursor.take(BYTE_ORDER_MARK.length);
    else if (byte === OPEN_LIST) {
      openArrays++;
      unclosedLine ??= start.line;
      cursor.take(1);
    } else if (byte === CLOSE_LIST && openArrays > 0) {
      if (--openArrays === 0) unclosedLine = undefined;
      cursor.take(1);
    } else {
      try {
        const place = { line: start.line };
        const other =
          byte === OPEN_OBJECT
            ? yield* readRequest(cursor, limits)
            : { members: [], bytes: await takeUnsplit(cursor, limits) };
        if (other?.members.some(([key]) => EVENT_KEYS.includes(key))) {
          yield { kind: events, encoding: 'json', entries: other.bytes, place };
        } else if (other) yield* readDownload(other, place, limits);
      } catch (error) {
        if (!(error instanceof JsonFault)) throw error;
        yield await cursor.recover(error, start);
        // The array's end may have gone with the broken record.
        unclosedLine = undefined;
      }
    }
  }
  if (unclosedLine !== undefined) {
    const problem = 'The array that opens here is never closed, so the file may be cut short.';
    yield { problem, place: { line: unclosedLine } };
  }
}

/** Read as the requests that it stands for, so that a large one is split like any other. */
async function* readDownload(value: JsonValue, place: Place, limits: ReadLimits): AsyncGenerator<Finding> {
  const requests = requestsInDownload(value);
  if (!requests) return yield { problem: UNKNOWN_JSON, place };
  const cursor = new JsonCursor(new ByteWindow(Readable.from(requests)));
  for await (const finding of readAll(cursor, limits)) yield { ...finding, place };
}

async function isAtMark(window: ByteWindow): Promise<boolean> {
  await window.fill(BYTE_ORDER_MARK.length);
  return window.bytes.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK);
}

/** Reads the object at the cursor. One that is no request is returned. */
async function* readRequest(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<Finding, JsonValue | undefined> {
  const place = { line: cursor.line };
  const request = await cursor.takeValue(limits.recordBytes);
  if (!request) return yield* splitRequest(cursor, limits);
  // An empty request is written as {}.
  let isRequest = request.members.length === 0;
  for (const [key, value] of request.members) {
    const kind = kindOfKey(key);
    if (!kind) continue;
    if (value[0] !== OPEN_LIST) {
      isRequest ||= value.toString() === 'null';
      continue;
    }
    isRequest = true;
    const entries = value.subarray(1, -1);
    if (!entries.every(isSpace)) yield { kind, encoding: 'json', entries, place };
  }
  return isRequest ? undefined : request;
}
