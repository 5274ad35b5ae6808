import fc from 'fast-check';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { resolveDestinations } from '../../src/export/destination.js';
import { spanRows } from '../../src/export/span-rows.js';
import { Rejections } from '../../src/model/rejections.js';
import { Decoder } from '../../src/pipeline/decoder.js';
import { spansIn } from '../../src/pipeline/encoded-batch.js';
import { createStages } from '../../src/pipeline/stages.js';
import { packRequest, unpackRequest } from '../../src/wire/envelope.js';
import { ProtoWriter } from '../../src/wire/proto-writer.js';
import { messageType } from '../../src/wire/protos.js';
import { readRequest } from '../../src/wire/read-request.js';
import { readSpan } from '../../src/wire/read-span.js';
import { resourceHead, scopeHead } from '../../src/wire/write-common.js';
import { writeSpan } from '../../src/wire/write-span.js';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { requests } from '../wire/arbitraries.js';

const settings = settingsFrom({ exporters: [{ endpoint: 'localhost:1' }] }, {});
const Request = messageType('ExportTraceServiceRequest');
const read = (json) => readRequest(toProtobuf(json), readSpan, settings.limits, new Rejections());

function itemOf(each) {
  const writer = new ProtoWriter(1);
  writeSpan(writer, each);
  return { resource: resourceHead(each.resource), scope: scopeHead(each.scope), bytes: writer.finish() };
}

/** Each span as protobufjs finds it, with its origin. A message that is absent equals one with only defaults. */
function byProtobufjs(bytes) {
  const plain = (name, message) =>
    messageType(name).toObject(message ?? messageType(name).create(), { longs: String, bytes: String, defaults: true });
  return Request.decode(bytes).resourceSpans.flatMap((outer) =>
    outer.scopeSpans.flatMap((inner) =>
      inner.spans.map((each) => ({
        ...plain('Span', each),
        status: plain('trace.v1.Status', each.status),
        origin: [
          plain('Resource', outer.resource),
          outer.schemaUrl,
          plain('InstrumentationScope', inner.scope),
          inner.schemaUrl,
        ],
      })),
    ),
  );
}

test('the encoder writes all that protobufjs writes, and a request survives being taken apart', () => {
  const property = fc.property(requests, (json) => {
    const ours = packRequest(read(json).map(itemOf));
    expect(byProtobufjs(ours)).toEqual(byProtobufjs(toProtobuf(json)));
    expect(packRequest(unpackRequest(ours))).toEqual(ours);
  });
  fc.assert(property, { seed: 4317, numRuns: 300 });
});

test('values are written whole at every length where a length prefix grows', () => {
  const lengths = [128, 16_384, 2_097_152].flatMap((edge) => [-12, -5, -4, -3, -2, -1, 0].map((by) => edge + by));
  for (const length of [47, 48, ...lengths]) {
    const json = request([
      span(newTraceId(), { attributes: { a: 'x'.repeat(length), b: ['é'.repeat(length % 999)] } }),
    ]);
    expect(byProtobufjs(packRequest(read(json).map(itemOf)))).toEqual(byProtobufjs(toProtobuf(json)));
  }
});

async function rowsOf(spans) {
  const destinations = resolveDestinations(settings);
  const stages = createStages({ settings, providers: [] });
  const arrivals = { items: spans, read: (each) => each };
  const batch = await new Decoder(settings.limits).pack(arrivals, [destinations[0].content], stages);
  return spanRows(spansIn(batch, 'default', destinations));
}

test('a span that is still running is not queued', async () => {
  const [finished, other] = read(request([span(newTraceId()), span(newTraceId())]));
  expect(await rowsOf([finished, { ...other, endNs: null, status: 'running' }])).toMatchObject([{ items: 1 }]);
});

test('large spans make smaller batches, which a gRPC server takes', async () => {
  const attributes = { 'db.statement': 'x'.repeat(1_000_000) };
  const spans = read(request(Array.from({ length: 7 }, () => span(newTraceId(), { attributes }))));
  expect((await rowsOf(spans)).map(({ items }) => items)).toEqual([3, 3, 1]);
});
