// The only place that wires the parts together.
import { isDeepStrictEqual } from 'node:util';
import { RecentSpans } from './aggregate/recent-spans.js';
import { startTotals } from './aggregate/start-totals.js';
import { startUsage } from './aggregate/start-usage.js';
import { takeAddressesInFilters } from './api/address-filters.js';
import { addAuditRoutes } from './api/audit-logs.js';
import { addDelegationRoutes } from './api/delegations.js';
import { addDemoRemoval } from './api/demo.js';
import { addTraceDetail, addTraceExport } from './api/get-trace.js';
import { prepareGrpcNotice } from './api/grpc-notice.js';
import { addTraceList } from './api/list-traces.js';
import { addMaintenanceRoutes } from './api/maintenance.js';
import { addProbes } from './api/probes.js';
import { addResendRoute } from './api/resend.js';
import { addTraceStream } from './api/trace-stream.js';
import { addUsageRoutes } from './api/usage.js';
import { addWebPage } from './api/web-page.js';
import { createWebSocketRpc } from './api/websocket.js';
import { loadPolicy } from './auth/policy.js';
import { startAccess } from './auth/start-access.js';
import type { Settings } from './config/settings.js';
import { startExport } from './export/start-export.js';
import type { Host, Reload, Stop } from './host.js';
import { startRetention } from './maintenance/retention.js';
import { startObservers } from './metrics/start-observers.js';
import { Admission } from './pipeline/admission.js';
import { Decoders } from './pipeline/decoders.js';
import { Intake } from './pipeline/intake.js';
import { Ledger, WRITERS } from './pipeline/ledger.js';
import { loadStages } from './pipeline/load-stages.js';
import { createReadiness } from './pipeline/readiness.js';
import { SpanWriter } from './pipeline/span-writer.js';
import { addNativeService } from './receive/native-grpc.js';
import { addOtlpServices } from './receive/otlp-grpc.js';
import { addOtlpRoutes } from './receive/otlp-http.js';
import { otlpSignals } from './receive/otlp-signals.js';
import { startRuns } from './runs/start-runs.js';
import { startBackgroundJob } from './runtime/background-job.js';
import { EventBus } from './runtime/event-bus.js';
import type { Logger } from './runtime/logger.js';
import { createApp } from './server/app.js';
import { createGrpcServer, listenGrpc } from './server/grpc-server.js';
import { guardGrpc } from './server/guard-grpc.js';
import { listenHttp } from './server/http-server.js';
import { openDatabase } from './store/open-database.js';
import { readPseudonymKey } from './store/pseudonym-key.js';
import { createReader } from './store/reader.js';
import { loadServices } from './wire/protos.js';

export interface Daemon {
  grpcPort: number;
  httpPort: number;
  url: string;
  /** Puts new settings in force, all or none. */
  reload(next: Settings): Promise<void>;
  /** Finishes what is in flight, and stops the embedded Postgres. */
  stop(): Promise<void>;
}

const DRAIN_MS = 10_000;
/** Jobs have time limits of minutes, which a stop cannot wait for when the database is silent. */
const DATABASE_PATIENCE_MS = DRAIN_MS + 5000;
const HEALTH_INTERVAL_MS = 2000;

type Lifetime = Pick<Host, 'stopping' | 'onStop' | 'onReload'>;

/** The database, the write path, and the servers without their routes. */
async function createHost(settings: Settings, root: Logger, lifetime: Lifetime) {
  const log = (logger: string) => root.child({ logger });
  const { limits } = settings;
  const policy = loadPolicy(settings);
  const database = await openDatabase(settings, log('store'));
  let patience: NodeJS.Timeout | undefined;
  lifetime.stopping.addEventListener('abort', () => {
    patience = setTimeout(database.abandon, DATABASE_PATIENCE_MS);
  });
  lifetime.onStop(() => database.close().finally(() => clearTimeout(patience)));
  const bus = new EventBus(log('observe'));
  const jobs = database.pool(3);
  const pseudonymKey = await readPseudonymKey(jobs);
  const stages = await loadStages(settings, log('pricing'), pseudonymKey);

  const rootTimeoutMs = settings.traces.root_timeout_ms;
  const recent = new RecentSpans();
  const totals = startTotals({ pool: database.pool(1), rootTimeoutMs, recent, bus, log: log('aggregate') });
  lifetime.onStop(() => totals.stop());

  const decoders = new Decoders(limits, log('pipeline'));
  lifetime.onStop(async () => decoders.stop());
  const writer = new SpanWriter(database.pool(WRITERS + 1), rootTimeoutMs, recent);
  const ledger: Ledger = new Ledger({
    writer,
    commitTimeoutMs: settings.database.commit_timeout_ms,
    log: log('store'),
    afterCommit({ stored, totalled, marked }, durationMs) {
      totals.afterCommit(marked, ledger.hasMoreToCommit || decoders.isBusy);
      bus.emit('committed', { durationMs });
      bus.emit('spans', stored);
      bus.emit('totalled', totalled);
    },
  });
  const intake = new Intake(stages, { decoders, ledger, bus, log: log('pipeline') });
  lifetime.onReload(async (next, changed) => {
    const nextStages = await loadStages(next, log('pricing'), pseudonymKey);
    if (!isDeepStrictEqual(intake.stages.recipe.providers, nextStages.recipe.providers))
      changed.add('pricing.catalogue');
    return () => {
      intake.stages = nextStages;
    };
  });

  const { gate, audit } = startAccess(policy, { ...lifetime, settings, log, jobs, pool: database.pool });
  const admission = new Admission(limits.admission_bytes);
  const doorway = { ...lifetime, settings, log, gate, admission, bus };
  const host: Host = {
    ...lifetime,
    settings,
    log,
    pool: database.pool,
    jobs,
    read: createReader(database.pool(settings.database.query_connections), settings.database.query_timeout_ms),
    intake,
    admission,
    accompany: (companion) => writer.accompany(companion),
    bus,
    app: await createApp(gate, bus, log('api')),
    grpc: createGrpcServer(doorway, guardGrpc(gate, bus, log('receive'))),
    services: loadServices(),
    gate,
    audit,
  };
  return { host, ledger, whyNotReady: createReadiness(database, ledger) };
}

async function openDoors(host: Host, whyNotReady: () => Promise<string | undefined>) {
  const listeners: { close: Stop }[] = [];
  host.onStop((deadline) => Promise.all(listeners.map((listener) => listener.close(deadline))));
  const tellGrpcPort = prepareGrpcNotice(host);
  const grpc = await listenGrpc(host);
  tellGrpcPort(grpc.port);
  listeners.push(grpc);
  const http = await listenHttp(host, createWebSocketRpc(host));
  listeners.push(http);

  const health = startBackgroundJob('checking health', HEALTH_INTERVAL_MS, host.log('receive'), async () => {
    grpc.setServing((await whyNotReady()) === undefined);
    return false;
  });
  host.onStop(() => health.stop());
  return { grpcPort: grpc.port, httpPort: http.port, url: http.url };
}

async function assemble(settings: Settings, root: Logger, lifetime: Lifetime) {
  const { host, ledger, whyNotReady } = await createHost(settings, root, lifetime);
  takeAddressesInFilters(host.app, () => host.intake.stages.redactor);
  const { forward, resend, status } = await startExport(host);
  await startObservers(host, status);
  host.onStop(() => ledger.drain());
  const { keepLogs } = await startRuns(host);
  host.onStop(startUsage({ pool: host.jobs, log: host.log('usage') }));
  startRetention(host);

  const signals = otlpSignals(host, keepLogs, forward);
  addOtlpServices(host, signals);
  await host.app.register(async (scope) => addOtlpRoutes(scope, host, signals));
  addNativeService(host);
  addUsageRoutes(host.app, host.read);
  addTraceList(host.app, host.read);
  addTraceStream(host);
  addTraceDetail(host);
  addTraceExport(host);
  addDelegationRoutes(host);
  addMaintenanceRoutes(host);
  addResendRoute(host, resend);
  addDemoRemoval(host);
  addAuditRoutes(host);
  addWebPage(host);
  addProbes(host.app, whyNotReady);
  return openDoors(host, whyNotReady);
}

export async function startDaemon(settings: Settings, log: Logger): Promise<Daemon> {
  const stops: Stop[] = [];
  const reloads: Reload[] = [];
  const ending = new AbortController();
  let stopping: Promise<void> | undefined;

  // The parts stop in the reverse of the order in which they started: doors first, database last.
  async function stopAll(): Promise<void> {
    ending.abort();
    const deadline = AbortSignal.timeout(DRAIN_MS);
    for (const stop of stops.toReversed()) await stop(deadline);
  }

  async function reload(next: Settings): Promise<void> {
    const changed = new Set<string>();
    const steps = await Promise.all(reloads.map((check) => check(next, changed)));
    for (const step of steps) step();
  }

  try {
    const addresses = await assemble(settings, log, {
      stopping: ending.signal,
      onStop: (stop) => stops.push(stop),
      onReload: (check) => reloads.push(check),
    });
    return { ...addresses, reload, stop: () => (stopping ??= stopAll()) };
  } catch (error) {
    await stopAll();
    throw error;
  }
}
