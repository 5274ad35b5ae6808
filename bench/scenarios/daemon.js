import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { waitFor } from '../../scripts/sandbox/daemon.js';
import { withPrompt } from '../agent-trace.js';
import { startDaemonScenario } from '../daemon-scenario.js';
import { withLabels } from '../labels.js';
import { nativeGrpc } from '../native-grpc.js';
import { encodeOtlp, otlpGrpc } from '../otlp-grpc.js';
import { otlpHttp } from '../otlp-http.js';
import { startSink } from '../sink.js';
import { expectStored } from '../stored.js';
import { liveWorkload } from '../workload.js';

/** OTLP over gRPC, with default settings, into an empty database. */
export const standard = {
  name: 'standard',
  baseline: 'reference',
  start: (context) => startDaemonScenario(context, { transport: otlpGrpc }),
};

export const live = { ...standard, name: 'live', workload: liveWorkload };

export const http = {
  name: 'http',
  baseline: 'standard',
  start: (context) => startDaemonScenario(context, { transport: otlpHttp }),
};

export const native = {
  name: 'native',
  baseline: 'standard',
  start: (context) => startDaemonScenario(context, { transport: nativeGrpc }),
};

export const prompts = {
  name: 'prompts',
  baseline: 'standard',
  spans: (options) => options.promptSpans,
  start: (context) =>
    startDaemonScenario(context, { transport: { ...otlpGrpc, encode: (batch) => encodeOtlp(batch.map(withPrompt)) } }),
};

export const labels = {
  name: 'labels',
  baseline: 'standard',
  start: async (context) => startDaemonScenario(context, { transport: otlpGrpc, env: await withLabels(context) }),
};

export const full = {
  name: 'full',
  baseline: 'standard',
  async start(context) {
    const { database } = await context.largeDatabase();
    return startDaemonScenario(context, { transport: otlpGrpc, filled: database });
  },
};

export const exporting = {
  name: 'export',
  baseline: 'standard',
  async start(context) {
    const sink = await startSink(context.cleanup);
    const file = join(context.postgres.folder, 'export.json');
    await writeFile(file, JSON.stringify({ exporters: [{ name: 'sink', endpoint: sink.address, insecure: true }] }));
    async function drained(database, { spanCount }) {
      await waitFor('the sink to have every span', () => sink.spans >= spanCount);
      await waitFor('an empty outbox', async () => (await database.query('SELECT FROM outbox LIMIT 1')).length === 0);
      expectStored('The sink', sink, { spans: spanCount });
      sink.spans = 0;
    }
    return startDaemonScenario(context, { transport: otlpGrpc, env: { SPANLEDGER_CONFIG: file }, drained });
  },
};
