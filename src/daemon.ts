// The only place that knows every part. They start from the database up, and stop in the reverse order.
import { isDeepStrictEqual } from 'node:util';
import { RecentSpans } from './aggregate/recent-spans.js';
import { startTotals } from './aggregate/start-totals.js';
import { startUsage } from './aggregate/start-usage.js';
import { startAlerts } from './alerts/start-alerts.js';
import { prepareGrpcNotice } from './api/grpc-notice.js';
import { addRoutes } from './api/routes.js';
import { createWebSocketRpc } from './api/websocket.js';
import { loadPolicy } from './auth/policy.js';
import { startAccess } from './auth/start-access.js';
import type { Settings } from './config/settings.js';
import { startExport } from './export/start-export.js';
import { startFollowing } from './import/follow/start-following.js';
import { startRetention } from './maintenance/retention.js';
import { Health } from './metrics/health.js';
import { startCounting } from './metrics/signals/start-counting.js';
import { Admission } from './pipeline/admission.js';
import { Decoders } from './pipeline/decoders.js';
import { Intake } from './pipeline/intake.js';
import { Ledger } from './pipeline/ledger.js';
import { loadStages } from './pipeline/load-stages.js';
import { createReadiness } from './pipeline/readiness.js';
import { SpanWriter } from './pipeline/span-writer.js';
import { addReceivers } from './receive/receivers.js';
import { noteAgentSpans } from './runs/agent-spans.js';
import { startRuns } from './runs/start-runs.js';
import { createTracesSettled } from './runs/traces-settled.js';
import { startBackgroundJob } from './runtime/background-job.js';
import { EventBus } from './runtime/event-bus.js';
import { DRAIN_MS, Lifecycle, type Stop } from './runtime/lifecycle.js';
import type { Logger } from './runtime/logger.js';
import { createApp } from './server/app.js';
import { createGrpcServer, listenGrpc } from './server/grpc-server.js';
import { listenHttp } from './server/http-server.js';
import { createRefuse } from './server/status.js';
import { type Database, openDatabase } from './store/open-database.js';
import { readPseudonymKey } from './store/pseudonym-key.js';
import { createReader } from './store/reader.js';
import type { TotalsRules } from './totals/summarise-trace.js';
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

/** Jobs have time limits of minutes, which a stop cannot wait for when the database is silent. */
const ABANDON_DATABASE_MS = DRAIN_MS + 5000;
const HEALTH_INTERVAL_MS = 2000;

type Logs = (name: string) => Logger;

/** A span's way from its bytes to its commit, and the totals that follow. */
async function startPipeline(database: Database, bus: EventBus, lifecycle: Lifecycle, log: Logs) {
  const settings = lifecycle.inForce();
  const pseudonymKey = await readPseudonymKey(database.jobs);
  const stages = await loadStages(settings, pseudonymKey);

  const rules: TotalsRules = {
    rootTimeoutMs: settings.traces.root_timeout_ms,
    price: (span) => intake.stages.price(span),
  };
  const recent = new RecentSpans();
  const totals = startTotals({ pool: database.totals, rules, recent, bus, log: log('aggregate') });
  lifecycle.onStop(() => totals.stop());

  const decoders = new Decoders(settings.limits, log('pipeline'));
  lifecycle.onStop(async () => decoders.stop());
  const writer = new SpanWriter(database.ingest, rules, recent);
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
  const intake: Intake = new Intake(stages, { decoders, ledger, bus, log: log('pipeline') });
  lifecycle.onReload(async (next, changed) => {
    const nextStages = await loadStages(next, pseudonymKey);
    if (!isDeepStrictEqual(intake.stages.recipe.providers, nextStages.recipe.providers))
      changed.add('pricing.catalogue');
    return () => {
      intake.stages = nextStages;
    };
  });
  return { intake, writer, ledger, whyNotReady: createReadiness(database, ledger) };
}

async function assemble(settings: Settings, lifecycle: Lifecycle, log: Logs) {
  const { limits } = settings;
  const { stopping, inForce } = lifecycle;
  const policy = loadPolicy(settings);
  const bus = new EventBus(log('observe'));

  // Storage
  const database = await openDatabase(settings, log('store'));
  let abandoning: NodeJS.Timeout | undefined;
  stopping.addEventListener('abort', () => {
    abandoning = setTimeout(database.abandon, ABANDON_DATABASE_MS);
  });
  lifecycle.onStop(() => database.close().finally(() => clearTimeout(abandoning)));
  const { ingest, reads, jobs, tasks } = database;
  const read = createReader(reads, settings.database.query_timeout_ms);

  // The write path, and what is written with it
  const { intake, writer, ledger, whyNotReady } = await startPipeline(database, bus, lifecycle, log);
  const stages = () => intake.stages;
  const redactor = () => intake.stages.redactor;
  const { gate, audit } = startAccess(policy, { settings, pool: database.audit, jobs, lifecycle, log: log('auth') });
  const {
    forward,
    resend,
    status: destinations,
    targetsOf,
    queueSpans,
  } = await startExport({
    pools: { ingest, jobs, tasks, export: database.export },
    read,
    rules: stages,
    inFlight: intake.inFlight,
    bus,
    lifecycle,
    log: log('export'),
  });
  intake.targetsOf = targetsOf;
  writer.accompany(queueSpans);
  writer.accompany(noteAgentSpans);

  // Observers. Hooks start first so that they stop last, and hear of the last alert.
  const labelValues = settings.metrics.label_values;
  const hookCode = settings.hooks.length > 0 ? await import('./hooks/start-hooks.js') : undefined;
  const hooks = await hookCode?.startHooks({ hooks: settings.hooks, labelValues, bus, lifecycle, log: log('hooks') });
  const health = new Health({ pool: database.status, destinations, hooks: () => hooks?.() ?? [], bus, inForce });
  const alerting = startAlerts({ pool: jobs, redactor, bus, lifecycle, log: log('alerts') });
  const metricsOf = startCounting(bus, labelValues, alerting);
  lifecycle.onStop(() => ledger.drain());

  // Work in the background
  const { recorder, keepLogs } = startRuns({ ingest, jobs, intake, settings, bus, lifecycle, log });
  const settled = createTracesSettled(read, stopping);
  startFollowing({ recorder, pool: jobs, lifecycle, log: log('receive') });
  lifecycle.onStop(startUsage({ pool: jobs, log: log('usage') }));
  startRetention({ pool: tasks, days: settings.retention.days, audit, lifecycle, log: log('retention') });

  // Servers. After a fault of ours, a sender is told to try again, so that it keeps its data.
  const refuse = createRefuse(bus, log('receive'), 'internal.unavailable');
  const refuseReader = createRefuse(bus, log('api'), 'internal.error');
  const admission = new Admission(limits.admission_bytes);
  const app = await createApp(gate, refuseReader);
  const grpc = createGrpcServer({ limits, admission, gate, refuse }, stopping);
  const services = loadServices();
  await addReceivers({
    app,
    grpc,
    services,
    gate,
    admission,
    refuse,
    intake,
    recorder,
    keepLogs,
    settled,
    forward,
    pool: ingest,
    read,
    audit,
    bus,
    settings,
    stopping,
  });
  addRoutes(app, {
    read,
    pools: { reads, tasks },
    gate,
    audit,
    stages,
    settled,
    resend,
    health,
    metricsOf,
    whyNotReady,
    bus,
    lifecycle,
    log: log('api'),
  });
  const rpc = createWebSocketRpc({
    read,
    gate,
    audit,
    redactor,
    refuse: refuseReader,
    connectTimeoutMs: limits.request_timeout_ms,
    stopping,
    log: log('api'),
  });

  // Listeners
  const listening = { settings, gate, lifecycle, log: log('receive') };
  const closers: Stop[] = [];
  lifecycle.onStop((deadline) => Promise.all(closers.map((close) => close(deadline))));
  const tellGrpcPort = prepareGrpcNotice(app, services, settings.grpc.tls.cert_file !== '');
  const { port: grpcPort, setServing, close } = await listenGrpc(grpc, services, listening);
  closers.push(close);
  tellGrpcPort(grpcPort);
  const http = await listenHttp(app, rpc, listening);
  closers.push(http.close);
  const probing = startBackgroundJob('checking health', HEALTH_INTERVAL_MS, log('receive'), async () => {
    setServing((await whyNotReady()) === undefined);
    return false;
  });
  lifecycle.onStop(() => probing.stop());
  return { grpcPort, httpPort: http.port, url: http.url };
}

export async function startDaemon(settings: Settings, root: Logger): Promise<Daemon> {
  const lifecycle = new Lifecycle(settings);
  try {
    const addresses = await assemble(settings, lifecycle, (logger) => root.child({ logger }));
    return { ...addresses, reload: (next) => lifecycle.reload(next), stop: () => lifecycle.stop() };
  } catch (error) {
    await lifecycle.stop();
    throw error;
  }
}
