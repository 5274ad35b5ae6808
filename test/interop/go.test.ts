import { beforeAll, describe, expect, test } from 'vitest';
import { exporterAt } from '../export/backend.js';
import { closedPort } from '../support/ports.js';
import { EVERY_VALUE, expectSampleTrace } from './support/sample-trace.js';
import { testSdk } from './support/sdk-tests.js';
import { builtDaemon, send, start } from './support/senders.js';
import { buildGo, cachePath } from './support/toolchains.js';

const SDK = [cachePath('go/bin/sdk')];

beforeAll(buildGo);

testSdk({ language: 'go', command: SDK });

/** A Collector that takes every signal over one protocol, and hands it to one exporter. */
async function startCollector(protocol, exporters) {
  const port = await closedPort();
  const pipeline = { receivers: ['otlp'], exporters: Object.keys(exporters) };
  const config = {
    receivers: { otlp: { protocols: { [protocol]: { endpoint: `127.0.0.1:${port}` } } } },
    exporters,
    service: {
      telemetry: { metrics: { level: 'none' }, logs: { encoding: 'json' } },
      pipelines: { traces: pipeline, logs: pipeline, metrics: pipeline },
    },
  };
  const { child, output } = start([cachePath('go/bin/collector'), '--config=env:CONFIG'], {
    CONFIG: JSON.stringify(config),
  });
  await expect.poll(() => output().includes('Everything is ready') || child.exitCode !== null).toBe(true);
  expect(child.exitCode, output()).toBeNull();
  const logs = () =>
    output()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { port, logs };
}

const complaints = (collector) => collector.logs().filter(({ level }) => level !== 'info');

describe('the Collector', () => {
  test.each([
    ['grpc', 'otlp_grpc', { tls: { insecure: true } }],
    ['http/protobuf', 'otlp_http', {}],
    ['http/json', 'otlp_http', { encoding: 'json' }],
  ])('sends to the daemon over %s', async (protocol, exporter, settings) => {
    const daemon = await builtDaemon();
    const collector = await startCollector('grpc', {
      [exporter]: { endpoint: daemon.endpoint(protocol), ...settings },
    });

    expect(await send(SDK, `http://127.0.0.1:${collector.port}`, 'grpc')).toBe('');

    await expectSampleTrace(daemon, { language: 'go', values: EVERY_VALUE });
    await expect.poll(() => complaints(collector)).toHaveLength(2);
    expect(
      complaints(collector)
        .map(({ message }) => message)
        .sort(),
    ).toEqual([
      expect.stringContaining('no exporter has metrics among its signals'),
      expect.stringContaining('no exporter has logs among its signals'),
    ]);
  });

  test('sends to the daemon with each compression, and is told which to use in place of lz4', async () => {
    const taken = [
      ...['zstd', 'snappy'].map((compression) => ['grpc', compression]),
      ...['zstd', 'snappy', 'x-snappy-framed', 'zlib', 'deflate'].map((compression) => ['http', compression]),
    ];
    // An organisation for each exporter, so that each one's copy of the trace is stored.
    const ways = [...taken, ['http', 'lz4']].map(([protocol, compression]) => ({
      protocol,
      compression,
      org: `${protocol}-${compression}`,
    }));
    const tokens = ways.map(({ org }) => ({ name: org, org, token: `token-of-${org}`, role: 'admin' }));
    const daemon = await builtDaemon({ auth: { tokens } });
    const exporters = ways.map(({ protocol, compression, org }) => [
      `otlp_${protocol}/${org}`,
      {
        endpoint: daemon.endpoint(protocol),
        compression,
        tls: { insecure: true },
        headers: { authorization: `Bearer token-of-${org}` },
      },
    ]);
    const collector = await startCollector('grpc', Object.fromEntries(exporters));

    expect(await send(SDK, `http://127.0.0.1:${collector.port}`, 'grpc')).toBe('');

    const stored = () =>
      daemon.database.query('SELECT org, span_count::int, total_cost::float FROM traces ORDER BY org');
    const orgs = taken.map((way) => way.join('-')).sort();
    await expect.poll(stored).toEqual(orgs.map((org) => ({ org, span_count: 3, total_cost: 0.0035 })));
    await expect.poll(() => JSON.stringify(complaints(collector))).toMatch(/415.*Send gzip, zstd, snappy/);
  });

  test.each(['grpc', 'http'])('receives priced spans, logs and metrics from the daemon over %s', async (protocol) => {
    const collector = await startCollector(protocol, { debug: { verbosity: 'detailed' } });
    const signals = ['traces', 'logs', 'metrics'];
    const daemon = await builtDaemon({ exporters: [exporterAt(collector.port, protocol, { signals })] });

    expect(await send(SDK, daemon.endpoint('grpc'), 'grpc')).toBe('');

    const id = await expectSampleTrace(daemon, { language: 'go', values: EVERY_VALUE });
    const lines = () =>
      collector
        .logs()
        .flatMap(({ msg }) => msg.split('\n'))
        .map((line) => line.replace(/\s+/g, ' ').trim());
    await expect
      .poll(lines)
      .toEqual(
        expect.arrayContaining([
          '-> service.name: Str(shop)',
          'InstrumentationScope shop 1.2.3',
          'Name : checkout',
          '-> unicode: Str(naïve 日本語 🙂)',
          '-> flag: Bool(true)',
          '-> ratios: Slice([0.5,-1.5])',
          '-> largest: Int(9223372036854775807)',
          '-> whole: Double(2)',
          '-> bytes: Bytes(AAH/)',
          '-> nested: Map({"depth":1})',
          '-> Name: queued',
          '-> Trace ID: 0123456789abcdef0123456789abcdef',
          '-> spanledger.cost: Double(0.0035)',
          'Status message : card declined',
          'Body: Str(order placed)',
          '-> Name: orders.placed',
        ]),
      );
    expect(lines().filter((line) => line === `Trace ID : ${id}`)).toHaveLength(3);
    expect(complaints(collector)).toEqual([]);
  });
});
