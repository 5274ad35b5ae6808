import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-grpc';
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { describe, expect, test } from 'vitest';
import { messageType } from '../../src/wire/protos.js';
import { grpcCall } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { keyValues, newTraceId, toProtobuf } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { attributesOf, decode, drained, exporterAt, PROTOCOLS, startBackend } from './backend.js';

const SECRET = `sk-proj-${'aB3d'.repeat(12)}`;
const signals = ['logs', 'metrics'];
const resource = { attributes: keyValues({ 'service.name': 'shop', flags: `--key ${SECRET}` }) };
const logs = (...logRecords) => ({ resourceLogs: [{ resource, scopeLogs: [{ scope: { name: 'app' }, logRecords }] }] });
const line = (text, more = {}) => ({ timeUnixNano: '1750000000123456789', body: { stringValue: text }, ...more });
const gauge = (...dataPoints) => ({
  resourceMetrics: [{ resource, scopeMetrics: [{ metrics: [{ name: 'depth', gauge: { dataPoints } }] }] }],
});
const post = async (daemon, signal, body) => (await daemon.post(`/v1/${signal}`, body)).json();

describe('where nothing keeps or forwards them', () => {
  const daemon = useDaemon();

  test.each([
    ['logs', 'Logs', logs(line('a'), line('b')), 'rejectedLogRecords'],
    ['metrics', 'Metrics', gauge({ asInt: '1' }, { asInt: '2' }), 'rejectedDataPoints'],
  ])('the sender of %s is told so on both transports', async (signal, name, body, field) => {
    const expected = { partialSuccess: { [field]: '2', errorMessage: expect.stringContaining('no exporter') } };
    expect(await post(daemon, signal, body)).toEqual(expected);
    const path = `/opentelemetry.proto.collector.${signal}.v1.${name}Service/Export`;
    const answer = await grpcCall(daemon.grpcAddress, path, toProtobuf(body, `Export${name}ServiceRequest`));
    const Response = messageType(`Export${name}ServiceResponse`);
    expect(Response.toObject(Response.decode(answer), { longs: String })).toEqual(expected);
  });

  test.each(signals)('an empty request of %s succeeds, and garbage is a 400', async (signal) => {
    expect(await post(daemon, signal, {})).toEqual({});
    const garbage = await daemon.post(`/v1/${signal}`, Buffer.from([10, 99]), {
      'content-type': 'application/protobuf',
    });
    expect(garbage.status).toBe(400);
  });
});

test.each(PROTOCOLS)('logs and metrics go over %s, redacted, to those who ask for them', async (protocol) => {
  const [asking, other] = await Promise.all([startBackend(protocol), startBackend(protocol)]);
  const daemon = await daemonForTest({ exporters: [asking.exporter({ signals }), other.exporter()] });
  const plain = line('paid', { severityNumber: 9, traceId: newTraceId(), attributes: keyValues({ n: 1.5 }) });
  const leaky = line(`key ${SECRET}`, { attributes: keyValues({ list: [SECRET] }) });
  expect(await post(daemon, 'logs', logs(plain, leaky))).toEqual({});
  await asking.received(2);
  expect(await post(daemon, 'metrics', gauge({ asInt: '-5', attributes: keyValues({ note: SECRET }) }))).toEqual({});
  await drained(daemon.database);

  const [sent] = decode('logs', toProtobuf(logs(plain), 'ExportLogsServiceRequest')).items;
  expect(asking.items[0]).toEqual({ ...sent, resource: expect.anything() });
  expect(attributesOf(asking.items[0].resource)['service.name']).toEqual({ stringValue: 'shop' });
  expect(asking.items[2].gauge.dataPoints).toMatchObject([{ asInt: '-5' }]);
  expect(asking.requests.filter(({ bytes }) => bytes.includes(SECRET))).toEqual([]);
  expect(other.requests).toEqual([]);
});

test('prompts in logs go only to a destination that gets full content', async () => {
  const [usual, full] = await Promise.all([startBackend('http'), startBackend('http')]);
  const daemon = await daemonForTest({
    exporters: [usual.exporter({ signals }), full.exporter({ signals, content: 'full' })],
  });
  const records = [
    line('ONE', { eventName: 'gen_ai.user.message' }),
    line('event', { attributes: keyValues({ 'event.name': 'user_prompt', prompt: 'TWO' }) }),
    line('details', { attributes: keyValues({ 'gen_ai.input.messages': 'THREE' }) }),
    line('ORDINARY'),
  ];
  await post(daemon, 'logs', logs(...records));
  await drained(daemon.database);
  const texts = ['ONE', 'TWO', 'THREE', 'ORDINARY'];
  const found = ({ requests }) => texts.filter((text) => requests[0].bytes.includes(text));
  expect([found(usual), found(full)]).toEqual([['ORDINARY'], texts]);
});

test("an SDK's sums and histograms arrive with their values", async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ signals })] });
  const exporter = new OTLPMetricExporter({ url: `http://${daemon.grpcAddress}` });
  const provider = new MeterProvider({
    readers: [new PeriodicExportingMetricReader({ exporter })],
    views: [{ instrumentName: 'size', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }],
  });
  const meter = provider.getMeter('tests');
  meter.createCounter('calls').add(3, { route: 'chat' });
  meter.createHistogram('wait', { advice: { explicitBucketBoundaries: [10] } }).record(25);
  meter.createHistogram('size').record(8);
  await provider.shutdown();
  const byName = (await backend.received(3)).toSorted((a, b) => a.name.localeCompare(b.name));
  expect(byName).toMatchObject([
    { sum: { isMonotonic: true, dataPoints: [{ asDouble: 3, attributes: keyValues({ route: 'chat' }) }] } },
    { exponentialHistogram: { dataPoints: [{ sum: 8, min: 8, scale: 20, positive: { bucketCounts: ['1'] } }] } },
    { histogram: { dataPoints: [{ count: '1', sum: 25, max: 25, explicitBounds: [10], bucketCounts: ['0', '1'] }] } },
  ]);
});

test('a log record that cannot be read is rejected alone', async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ signals })], limits: { value_bytes: 200 } });
  expect(await post(daemon, 'logs', logs(line('fine'), line('x'.repeat(201))))).toMatchObject({
    partialSuccess: { rejectedLogRecords: '1', errorMessage: expect.stringContaining('limits.value_bytes') },
  });
  expect(await backend.received(1)).toMatchObject([line('fine')]);
});

test('logs and metrics that come back, even by way of another daemon, go round no more', async () => {
  const port = await closedPort();
  const witness = await startBackend('http');
  const relay = await daemonForTest({ exporters: [exporterAt(port, 'grpc', { signals })] });
  const daemon = await daemonForTest({
    grpc: { port },
    exporters: [port, relay.grpcPort]
      .map((to) => exporterAt(to, 'grpc', { signals }))
      .concat(witness.exporter({ signals })),
  });
  await post(daemon, 'logs', logs(line('a')));
  await post(daemon, 'metrics', gauge({ asInt: '1' }));
  for (const each of [daemon, relay, daemon]) await drained(each.database);
  expect(witness.items).toHaveLength(2);
  expect(daemon.logs.filter((log) => /an exporter leads back/.test(log.exception))).toHaveLength(2);
});
