import protobuf from 'protobufjs';
import { readRecords } from '../../src/import/read-records.js';
import { defaultLimits, requestBody } from '../../src/import/records.js';

const Request = protobuf
  .parse(`syntax = "proto3";
    message Request { repeated ResourceSpans resourceSpans = 1; }
    message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopeSpans = 2; string schemaUrl = 3; }
    message Resource { repeated KeyValue attributes = 1; }
    message KeyValue { string key = 1; AnyValue value = 2; }
    message AnyValue { string stringValue = 1; }
    message ScopeSpans { Scope scope = 1; repeated Span spans = 2; string schemaUrl = 3; }
    message Scope { string name = 1; }
    message Span {
      bytes traceId = 1; bytes spanId = 2; string name = 5; fixed64 startTimeUnixNano = 7; fixed64 endTimeUnixNano = 8;
    }`)
  .root.lookupType('Request');

/** So small that ordinary samples are split, and wait on disk. */
export const tinyLimits = { ...defaultLimits, recordBytes: 600, pieceBytes: 400, heldBytes: 500 };

export function span(number: number, name = `span ${number}`) {
  const id = (number + 1).toString(16);
  return {
    traceId: id.padStart(32, '0'),
    spanId: id.padStart(16, '0'),
    name,
    startTimeUnixNano: '1750000000000000000',
    endTimeUnixNano: '1750000001000000000',
  };
}

export const spans = (count: number, from = 0) => Array.from({ length: count }, (_, index) => span(from + index));

export function resourceSpans(service: string, ...scopes: object[][]) {
  return {
    resource: { attributes: [{ key: 'service.name', value: { stringValue: service } }] },
    scopeSpans: scopes.map((spans, index) => ({ scope: { name: `scope ${index}` }, spans, schemaUrl: `s/${index}` })),
    schemaUrl: `r/${service}`,
  };
}

export const request = (...spans: object[]) => ({ resourceSpans: [resourceSpans('shop', spans)] });
export const line = (number: number) => JSON.stringify(request(span(number)));

export function encode(json: object): Buffer {
  const withBytes = JSON.parse(JSON.stringify(json), (key, value) =>
    key.endsWith('Id') ? Buffer.from(value, 'hex') : value,
  );
  return Buffer.from(Request.encode(Request.fromObject(withBytes)).finish());
}

export function framed(message: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(message.length);
  return Buffer.concat([length, message]);
}

/** Each span's name with all that surrounds it. */
export function flatten(json) {
  return json.resourceSpans.flatMap(({ scopeSpans = [], ...resource }) =>
    scopeSpans.flatMap(({ spans = [], ...scope }) => spans.map(({ name }) => ({ name, resource, scope }))),
  );
}

export async function read(content: string | Buffer, { limits = defaultLimits, chunkBytes = 65536 } = {}) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  const records = [];
  const problems = [];
  for await (const finding of readRecords(chunks(), limits)) {
    if ('problem' in finding) problems.push({ ...finding.place, problem: finding.problem });
    else records.push({ ...finding, body: requestBody(finding, [finding]) });
  }
  const decoded = () =>
    records.flatMap(({ encoding, body }) =>
      flatten(encoding === 'json' ? JSON.parse(body.toString()) : Request.toObject(Request.decode(body))),
    );
  return { records, problems, spans: decoded, names: () => decoded().map(({ name }) => name) };
}
