import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { Rejections } from '../../src/model/rejections.js';
import { jsonToProtobuf } from '../../src/wire/json-to-protobuf.js';
import { messageType } from '../../src/wire/protos.js';
import { readRequest } from '../../src/wire/read-request.js';
import { readSpan } from '../../src/wire/read-span.js';
import { spansToOtlpJson } from '../../src/wire/spans-to-json.js';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { damaged, misshapen, requests } from './arbitraries.js';

const { limits } = settingsFrom({}, {});
const Request = messageType('ExportTraceServiceRequest');
const RUNS = { seed: 4317, numRuns: 200 };

const read = (bytes) => readRequest(bytes, readSpan, limits, new Rejections());
const readJson = (bytes) => read(jsonToProtobuf(bytes, Request, limits, new Rejections()));
const toJson = (json) => Buffer.from(JSON.stringify(json));

/** What protobufjs finds in the bytes. A message that is absent equals one that holds only defaults. */
function decodedByProtobufjs(bytes) {
  const plain = Request.toObject(Request.decode(bytes), { longs: String, bytes: String, defaults: true, json: true });
  const isBlank = (value) =>
    !value || value === '0' || (typeof value === 'object' && Object.values(value).every(isBlank));
  return JSON.parse(JSON.stringify(plain), (key, value) =>
    ['resource', 'scope', 'status'].includes(key) && isBlank(value) ? undefined : value,
  );
}

test('the reader finds in a request all that protobufjs finds', () => {
  const property = fc.property(requests, (json) => {
    const bytes = toProtobuf(json);
    expect(decodedByProtobufjs(toProtobuf(spansToOtlpJson(read(bytes))))).toEqual(decodedByProtobufjs(bytes));
  });
  fc.assert(property, RUNS);
});

test('a request reads the same as JSON and as protobuf', () => {
  const property = fc.property(requests, (json) => {
    expect(readJson(toJson(json))).toEqual(read(toProtobuf(json)));
  });
  fc.assert(property, RUNS);
});

const field = (number, ...parts) =>
  Buffer.from(
    protobuf.Writer.create()
      .uint32(number * 8 + 2)
      .bytes(Buffer.concat(parts))
      .finish(),
  );

test('unknown fields of every wire type are skipped, and the field of the old scopes is read', () => {
  const sent = span(newTraceId());
  const writer = protobuf.Writer.create();
  writer.uint32(800).uint64(5).uint32(801).fixed64(5).uint32(802).string('later').uint32(805).fixed32(5);
  const unknown = Buffer.from(writer.finish());
  const scope = field(1, unknown, field(1, Buffer.from('tests')));
  const scopeSpans = field(1000, unknown, scope, field(2, unknown, toProtobuf(sent, 'Span')));
  expect(read(Buffer.concat([unknown, field(1, unknown, scopeSpans)]))).toEqual(
    read(toProtobuf(request([sent], { resource: {} }))),
  );
});

test.each([
  ['protobuf', damaged(toProtobuf), read],
  ['JSON', damaged(toJson), readJson],
  ['JSON of the wrong shape', misshapen, readJson],
])('damaged input is read or refused, and nothing else is thrown: %s', (_, bodies, decode) => {
  const property = fc.property(bodies, (bytes) => {
    try {
      decode(bytes);
      return true;
    } catch (error) {
      return error.code === 'validation.bad_request';
    }
  });
  fc.assert(property, { ...RUNS, numRuns: 500 });
});
