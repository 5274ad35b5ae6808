import { requestsInDownload } from './downloads.js';
import { JsonCursor } from './json-cursor.js';
import { events, type Finding, kindOfKey, type ReadLimits } from './records.js';
import { JsonFault, type Member } from './scan-json.js';
import { splitRequest, takeWhole } from './split-json.js';

const UNKNOWN_JSON =
  'This is JSON, but not an OTLP request or a run event, nor a trace of Tempo or Jaeger: it has no list of ' +
  '"resourceSpans", of "batches" or of traces in "data", and no "event" or "type".';
const NEVER_CLOSED = 'The array that opens here is never closed, so the file may be cut short.';
/** The last two mark Amplifier's plain log lines, which the daemon passes over. */
const EVENT_KEYS = ['event', 'type', 'schema', 'lvl'];
/** Besides commas: the end-of-file mark of DOS, and the record separator of JSON text sequences. */
const SEPARATORS = ',\x1a\x1e';

/** Requests and events one after another, on a line each or on many, bare or in arrays. */
export async function* readJson(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<Finding> {
  let reportedLine = 0;
  for await (const finding of readAll(cursor, limits)) {
    if ('problem' in finding && finding.place && 'line' in finding.place) {
      // The remains of a broken line can look like several records.
      if (finding.place.line === reportedLine) continue;
      reportedLine = finding.place.line;
    }
    yield finding;
  }
}

async function* readAll(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<Finding> {
  let openArrays = 0;
  let unclosedLine: number | undefined;
  while (await cursor.beginRecord()) {
    if (SEPARATORS.includes(cursor.character)) cursor.take(1);
    else if (cursor.character === '[') {
      openArrays++;
      unclosedLine ??= cursor.line;
      cursor.take(1);
    } else if (cursor.character === ']' && openArrays > 0) {
      if (--openArrays === 0) unclosedLine = undefined;
      cursor.take(1);
    } else {
      try {
        yield* readRecord(cursor, limits);
      } catch (error) {
        if (!(error instanceof JsonFault)) throw error;
        yield await cursor.recover(error);
        // The array's end may have gone with the broken record.
        unclosedLine = undefined;
      }
    }
  }
  if (unclosedLine !== undefined) yield { problem: NEVER_CLOSED, place: { line: unclosedLine } };
}

async function* readRecord(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<Finding> {
  const place = { line: cursor.line };
  const isObject = cursor.character === '{';
  let members: Member[] = [];
  let text = await cursor.scan(limits.recordBytes, (scanner) => (members = scanner.value()));
  if (!text && isObject) [text, members] = yield* splitRequest(cursor, limits);
  text ??= await takeWhole(cursor, limits);

  // An empty request is written as {}.
  let isRequest = isObject && members.length === 0;
  for (const [key, value] of members) {
    const kind = kindOfKey(key);
    if (!kind || !/^(\[|null)/.test(value)) continue;
    isRequest = true;
    if (/^\[\s*[^\s\]]/.test(value)) yield { kind, encoding: 'json', entries: Buffer.from(value.slice(1, -1)), place };
  }
  if (isRequest) return;
  if (members.some(([key]) => EVENT_KEYS.includes(key))) {
    return yield { kind: events, encoding: 'json', entries: Buffer.from(text), place };
  }
  const requests = requestsInDownload(text);
  if (!requests) return yield { problem: UNKNOWN_JSON, place };
  // Read as the requests that it stands for, so that a large one is split like any other.
  for await (const finding of readAll(new JsonCursor(requests.values()), limits)) yield { ...finding, place };
}
