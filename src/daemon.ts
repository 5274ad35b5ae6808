// The only place that wires the parts together.
import { settleDueTraces } from './aggregate/aggregator.js';
import { createApp } from './api/app.js';
import { addTraceDetail, addTraceExport } from './api/get-trace.js';
import { addTraceList } from './api/list-traces.js';
import { addProbes } from './api/probes.js';
import { createReader } from './api/reader.js';
import type { Settings } from './config/settings.js';
import type { Logger } from './observe/logger.js';
import { Admission } from './pipeline/admission.js';
import { startBackgroundJob } from './pipeline/background-job.js';
import { Intake } from './pipeline/intake.js';
import { Ledger, WRITERS } from './pipeline/ledger.js';
import { createReadiness } from './pipeline/readiness.js';
import { SpanWriter } from './pipeline/span-writer.js';
import { createStages } from './pipeline/stages.js';
import { createGrpcServer, listenGrpc } from './receive/grpc-server.js';
import { listenHttp } from './receive/http-server.js';
import { addOtlpServices } from './receive/otlp-grpc.js';
import { addOtlpRoutes } from './receive/otlp-http.js';
import { openDatabase } from './store/open-database.js';
import { loadServices } from './wire/protos.js';

export interface Daemon {
  grpcPort: number;
  httpPort: number;
  url: string;
  /** Finishes what is in flight, and stops the embedded Postgres. */
  stop(): Promise<void>;
}

const DRAIN_MS = 10_000;
const TOTALS_INTERVAL_MS = 500;
/** Long enough to total several commits' traces together. */
const TOTALS_DELAY_MS = 50;
const HEALTH_INTERVAL_MS = 2000;

type Stop = (deadline: AbortSignal) => Promise<unknown>;

async function assemble(settings: Settings, root: Logger, onStop: (stop: Stop) => void): Promise<Omit<Daemon, 'stop'>> {
  const logOf = (logger: string) => root.child({ logger });
  const { limits } = settings;
  const stages = await createStages(settings, logOf('pricing'));
  const database = await openDatabase(settings, logOf('store'));
  onStop(() => database.close());

  const jobPool = database.pool(2);
  const rootTimeoutMs = settings.traces.root_timeout_ms;
  const totals = startBackgroundJob('totalling traces', TOTALS_INTERVAL_MS, logOf('aggregate'), () =>
    settleDueTraces(jobPool, rootTimeoutMs),
  );
  onStop(() => totals.stop());

  const ledger = new Ledger({
    writer: new SpanWriter(database.pool(WRITERS), rootTimeoutMs),
    commitTimeoutMs: settings.database.commit_timeout_ms,
    log: logOf('store'),
    afterCommit: ({ marked }) => marked && totals.wake(TOTALS_DELAY_MS),
  });
  onStop(() => ledger.drain());
  const whyNotReady = createReadiness(database.pool(1), ledger);
  const receiver = {
    intake: new Intake(stages, ledger, limits, logOf('pipeline')),
    admission: new Admission(limits.admission_bytes),
    log: logOf('receive'),
  };

  const services = loadServices();
  const grpcServer = createGrpcServer(settings);
  addOtlpServices(grpcServer, services, receiver);

  const app = await createApp(logOf('api'));
  const read = createReader(database.pool(settings.database.query_connections), settings.database.query_timeout_ms);
  await app.register(async (scope) => addOtlpRoutes(scope, receiver, limits.request_bytes));
  addTraceList(app, read);
  addTraceDetail(app, read, limits.spans_per_answer);
  addTraceExport(app, read, limits.spans_per_answer);
  addProbes(app, whyNotReady);

  const listeners: { close: Stop }[] = [];
  onStop((deadline) => Promise.all(listeners.map((listener) => listener.close(deadline))));
  const grpc = await listenGrpc(grpcServer, services, settings);
  listeners.push(grpc);
  const http = await listenHttp(app, settings);
  listeners.push(http);

  const health = startBackgroundJob('checking health', HEALTH_INTERVAL_MS, logOf('receive'), async () => {
    grpc.setServing((await whyNotReady()) === undefined);
    return false;
  });
  onStop(() => health.stop());
  return { grpcPort: grpc.port, httpPort: http.port, url: http.url };
}

export async function startDaemon(settings: Settings, log: Logger): Promise<Daemon> {
  const stops: Stop[] = [];
  let stopping: Promise<void> | undefined;
  // The parts stop in the reverse of the order in which they started: doors first, database last.
  async function stopAll(): Promise<void> {
    const deadline = AbortSignal.timeout(DRAIN_MS);
    for (const stop of stops.toReversed()) await stop(deadline);
  }
  try {
    const addresses = await assemble(settings, log, (stop) => stops.push(stop));
    return { ...addresses, stop: () => (stopping ??= stopAll()) };
  } catch (error) {
    await stopAll();
    throw error;
  }
}
