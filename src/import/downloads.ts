// The JSON in which tracing backends hand out their traces.

import { isJsonObject, type Json, type JsonObject } from '../model/value.js';
import { parseExactly } from '../wire/json-to-protobuf.js';
import { isJaegerTrace, jaegerToOtlp } from './jaeger.js';

/** Tempo's second API, and Jaeger's third, put a request under one of these keys. */
export const ENVELOPES = ['trace', 'result'];

function requestsIn(download: JsonObject): unknown[] | undefined {
  const inner = ENVELOPES.map((key) => download[key]).find(isJsonObject);
  // Tempo calls OTLP's list `batches`.
  const resourceSpans = download.batches ?? inner?.resourceSpans ?? inner?.batches;
  if (Array.isArray(resourceSpans)) return [{ resourceSpans }];
  // Jaeger's page downloads `{data: [trace, …]}`, and also opens a bare trace.
  const traces: Json[] = Array.isArray(download.data) ? download.data : [download];
  if (traces.length > 0 && !traces.some(isJaegerTrace)) return undefined;
  // What is no trace becomes null, which the reader reports.
  return traces.map((each) => (isJaegerTrace(each) ? jaegerToOtlp(each) : null));
}

/** The lines of OTLP JSON that a JSON value stands for, or nothing if it is no backend's download. */
export function requestsInDownload(text: string): string[] | undefined {
  try {
    const json = parseExactly(Buffer.from(text));
    return isJsonObject(json) ? requestsIn(json)?.map((request) => `${JSON.stringify(request)}\n`) : undefined;
  } catch {
    // A NaN in a list, which no backend writes.
    return undefined;
  }
}
