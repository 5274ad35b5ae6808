import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { waitFor } from '../../scripts/sandbox/daemon.js';
import { otlpGrpc } from '../otlp-grpc.js';
import { expectStored, getJson } from '../stored.js';
import { sendAll } from '../workload.js';
import { folderFor, freePorts, LOOPBACK, printedBy, startProgram } from './program.js';

const TRACES_PER_READ = 100;

/** The pipeline of Jaeger's own example for Badger, without its telemetry and with only the ports that are needed. */
function settingsOf(folder, [otlp, queryHttp, queryGrpc]) {
  const badger = { directories: { keys: join(folder, 'keys'), values: join(folder, 'values') }, ephemeral: false };
  return {
    service: {
      extensions: ['jaeger_storage', 'jaeger_query'],
      pipelines: { traces: { receivers: ['otlp'], processors: ['batch'], exporters: ['jaeger_storage_exporter'] } },
      telemetry: { metrics: { level: 'none' } },
    },
    extensions: {
      jaeger_storage: { backends: { store: { badger } } },
      jaeger_query: {
        storage: { traces: 'store' },
        http: { endpoint: queryHttp },
        grpc: { endpoint: queryGrpc },
        enable_tracing: false,
      },
    },
    receivers: { otlp: { protocols: { grpc: { endpoint: otlp } } } },
    processors: { batch: {} },
    exporters: { jaeger_storage_exporter: { trace_storage: 'store' } },
  };
}

async function startJaeger({ postgres, cleanup, options }) {
  const folder = await folderFor('jaeger', postgres);
  const addresses = (await freePorts(3)).map((port) => `${LOOPBACK}:${port}`);
  await writeFile(join(folder, 'jaeger.yaml'), JSON.stringify(settingsOf(folder, addresses)));
  const api = `http://${addresses[1]}/api`;
  const args = ['--config', 'jaeger.yaml'];
  const program = await startProgram({ path: options.jaeger, args, folder, readyUrl: `${api}/services` }, cleanup);
  return {
    pid: program.pid,
    send: otlpGrpc.connect({ grpcAddress: addresses[0] }, cleanup),
    async spansOf(traceIds) {
      const { data } = await getJson(`${api}/traces?${traceIds.map((id) => `traceID=${id}`).join('&')}`);
      return (data ?? []).flatMap((trace) => trace.spans);
    },
    async stop() {
      await program.stop();
      await rm(folder, { recursive: true });
    },
  };
}

/** Jaeger answers before it writes, and writes in order. So it is done when the ends of its last requests are there. */
async function sendUntilReadable(server, requests, lastSpans, inFlight) {
  const answered = [];
  await sendAll(
    requests.keys(),
    async (index) => {
      await server.send(requests[index]);
      answered.push(lastSpans[index]);
    },
    inFlight,
  );
  for (const { traceId, spanId } of answered.slice(-inFlight).reverse()) {
    const isThere = async () =>
      (await server.spansOf([traceId.toString('hex')])).some(({ spanID }) => spanID === spanId.toString('hex'));
    await waitFor('its spans', isThere, { pollMs: 25 });
  }
}

async function checkReadable(server, { traceIds, spanCount }) {
  let spans = 0;
  // The newest first, so that a clock that stopped too soon shows.
  for (let end = traceIds.length; end > 0; end -= TRACES_PER_READ) {
    spans += (await server.spansOf(traceIds.slice(Math.max(0, end - TRACES_PER_READ), end))).length;
  }
  expectStored('Jaeger', { spans }, { spans: spanCount });
}

/** Each round has a new process and an empty store, so that no compaction runs on into the rounds of others. */
export const jaeger = {
  name: 'jaeger',
  baseline: 'standard',
  program: 'the binary of Jaeger 2',
  spans: (options) => options.jaegerSpans ?? options.spans,
  async start(context) {
    const printed = await printedBy(context.options.jaeger, ['version']);
    let server;
    return {
      version: /\d+\.\d+\.\d+/.exec(printed)?.[0] ?? 'of unknown version',
      pid: () => server.pid,
      async prepare(workload) {
        server = await startJaeger(context);
        const requests = workload.encoded(otlpGrpc.encode);
        const lastSpans = workload.batches().map((batch) => batch.at(-1));
        return {
          bytes: requests.reduce((sum, request) => sum + request.length, 0),
          async run() {
            const startMs = performance.now();
            await sendUntilReadable(server, requests, lastSpans, workload.inFlight);
            return performance.now() - startMs;
          },
          check: () => checkReadable(server, workload),
        };
      },
      rest: () => server?.stop(),
    };
  },
};
