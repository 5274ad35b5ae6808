// The JSON in which tracing backends hand out their traces.

import { isJsonObject, type Json } from '../model/value.js';
import { parseExactly } from '../wire/json-to-protobuf.js';
import { isJaegerTrace, jaegerToOtlp } from './jaeger.js';
import type { JsonValue } from './json-cursor.js';
import { OPEN_LIST, OPEN_OBJECT, scanJson } from './scan-json.js';

function membersOf(object: Buffer | undefined): Map<string, Buffer> {
  const scan = object?.[0] === OPEN_OBJECT ? scanJson(object) : undefined;
  return new Map(scan?.outcome === 'complete' ? scan.members : []);
}

/** Tempo calls OTLP's list `batches`. Its second API, and Jaeger's third, put a request in an envelope. */
function resourceSpansIn(members: Map<string, Buffer>): Buffer | undefined {
  const inner = membersOf(members.get('trace') ?? members.get('result'));
  const list = members.get('batches') ?? inner.get('resourceSpans') ?? inner.get('batches');
  return list?.[0] === OPEN_LIST ? list : undefined;
}

/** Jaeger's page downloads `{data: [trace, …]}`, and also opens a bare trace. */
function jaegerTracesIn(object: Buffer): Json[] {
  try {
    const json = parseExactly(object);
    return isJsonObject(json) && Array.isArray(json.data) ? json.data : [json];
  } catch {
    // A NaN in a list, which Jaeger never writes.
    return [null];
  }
}

/** The OTLP JSON requests that a JSON value stands for, or nothing if it is no backend's download. */
export function requestsInDownload({ bytes, members }: JsonValue): Buffer[] | undefined {
  const list = resourceSpansIn(new Map(members));
  if (list) return [Buffer.concat([Buffer.from('{"resourceSpans":'), list, Buffer.from('}')])];
  const traces = jaegerTracesIn(bytes);
  if (traces.length > 0 && !traces.some(isJaegerTrace)) return undefined;
  // What is no trace becomes null, which the reader reports.
  return traces.map((each) => Buffer.from(`${JSON.stringify(isJaegerTrace(each) ? jaegerToOtlp(each) : null)}\n`));
}
