import { expect, test } from 'vitest';
import { newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { framed, read, tinyLimits } from './samples.js';

const logs = (...logRecords) =>
  toProtobuf({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }, 'ExportLogsServiceRequest');
const metrics = (...metrics) =>
  toProtobuf({ resourceMetrics: [{ scopeMetrics: [{ metrics }] }] }, 'ExportMetricsServiceRequest');
const kindsIn = async (bytes, options?) => (await read(bytes, options)).records.map(({ kind }) => kind.name);

test('each request of a protobuf stream is told by its own items', async () => {
  const requests = [
    logs({ timeUnixNano: '5' }),
    request([span(newTraceId())]),
    // As long as a trace id and a span id.
    metrics({ name: 'sixteen.letters.', description: 'eight ch', gauge: { dataPoints: [{ asInt: 1 }] } }),
    logs({ observedTimeUnixNano: '5', traceId: newTraceId(), body: { stringValue: 'hello' } }),
    metrics({ name: 'tokens', sum: { dataPoints: [{ asInt: 1 }] } }),
  ].map((each) => framed(Buffer.isBuffer(each) ? each : toProtobuf(each)));
  expect(await kindsIn(Buffer.concat(requests))).toEqual(['logs', 'traces', 'metrics', 'logs', 'metrics']);
});

test('every piece of a large request of logs is logs', async () => {
  const records = Array.from({ length: 30 }, () => ({ timeUnixNano: '5', body: { stringValue: 'x'.repeat(100) } }));
  const kinds = await kindsIn(logs(...records), { limits: tinyLimits });
  expect(kinds.length).toBeGreaterThan(1);
  expect(new Set(kinds)).toEqual(new Set(['logs']));
});
