// The only place that knows every part. They start from the database up, and stop in the reverse order.

import { startUsage } from './aggregate/start-usage.js';
import { createTraceReader } from './aggregate/trace-reader.js';
import { watchWork } from './aggregate/watch-work.js';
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
import { InFlight } from './pipeline/in-flight.js';
import { Intake } from './pipeline/intake.js';
import { keepStages } from './pipeline/load-stages.js';
import { createReadiness } from './pipeline/readiness.js';
import { saveSpanScores, startScores } from './pipeline/record-scores.js';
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
import { reachableHost } from './server/listen.js';
import { createRefuse } from './server/status.js';
import { openDatabase } from './store/open-database.js';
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
const HEALTH_INTERVAL_MS = 4000;

async function assemble(settings: Settings, lifecycle: Lifecycle, log: (name: string) => Logger) {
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

  // Rules, access and export
  const stages = await keepStages(lifecycle, await readPseudonymKey(jobs));
  const redactor = () => stages().redactor;
  const { gate, audit } = startAccess(policy, { pool: database.audit, jobs, lifecycle, log: log('auth') });
  const inFlight = new InFlight();
  const exporting = { pools: database, read, rules: stages, inFlight, bus, lifecycle, log: log('export') };
  const { forward, resend, status: destinations, targetsOf, queueSpans } = await startExport(exporting);

  // Observers. Hooks start first so that they stop last, and hear of the last alert.
  const labelValues = settings.metrics.label_values;
  const hookCode = settings.hooks.length > 0 ? await import('./hooks/start-hooks.js') : undefined;
  // An alert can fire before the listener has told its port.
  let ownUrl = `${settings.http.tls.cert_file ? 'https' : 'http'}://${reachableHost(settings.http.host)}:${settings.http.port}`;
  const hooking = { hooks: settings.hooks, labelValues, pageUrl: () => settings.http.public_url || ownUrl };
  const hooks = await hookCode?.startHooks({ ...hooking, bus, lifecycle, log: log('hooks') });
  const health = new Health({ pool: database.status, destinations, hooks: () => hooks?.() ?? [], bus, inForce });
  const alerting = startAlerts({ pool: jobs, redactor, bus, lifecycle, log: log('alerts') });
  const metricsOf = startCounting(bus, labelValues, alerting);

  // The write path
  const sideWrites = [queueSpans, noteAgentSpans, saveSpanScores];
  const rules: TotalsRules = { rootTimeoutMs: settings.traces.root_timeout_ms, price: (span) => stages().price(span) };
  const intake = new Intake({ pools: database, rules, stages, targetsOf, sideWrites, inFlight, bus, lifecycle, log });
  const whyNotReady = createReadiness(database, intake.ledger);

  // Work in the background
  const { recorder, keepLogs } = startRuns({ ingest, jobs, intake, settings, bus, lifecycle, log });
  const timeoutMs = settings.database.commit_timeout_ms;
  const recordScores = startScores({ pool: ingest, jobs, timeoutMs, redactor, lifecycle, log: log('scores') });
  const settled = createTracesSettled(read, stopping);
  startFollowing({ recorder, pool: jobs, lifecycle, log: log('receive') });
  lifecycle.onStop(startUsage({ pool: jobs, bus, log: log('usage') }));
  lifecycle.onStop(watchWork({ pool: database.totals, bus, log: log('aggregate') }));
  startRetention({ pool: tasks, days: settings.retention.days, audit, lifecycle, log: log('retention') });

  // Servers. After a fault of ours, a sender is told to try again, so that it keeps its data.
  const refuse = createRefuse(bus, log('receive'), 'internal.unavailable');
  const refuseReader = createRefuse(bus, log('api'), 'internal.error');
  const admission = new Admission(limits.admission_bytes);
  const app = await createApp(gate, refuseReader);
  const grpc = createGrpcServer({ limits, admission, gate, refuse }, stopping);
  const services = loadServices();
  const doors = { gate, audit, read, stages, redactor, limits, settled, bus, stopping };
  const writers = { intake, recorder, keepLogs, recordScores, forward, pool: ingest, timeoutMs };
  await addReceivers({ ...doors, ...writers, app, grpc, services, admission, refuse });
  const api = { ...doors, lifecycle, log: log('api') };
  const readTrace = createTraceReader(read, rules);
  addRoutes(app, { ...api, readTrace, pools: { reads, tasks }, resend, health, metricsOf, whyNotReady });
  const rpc = createWebSocketRpc({ ...api, refuse: refuseReader });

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
  ownUrl = http.url;
  const probing = startBackgroundJob('checking health', HEALTH_INTERVAL_MS, log('receive'), async () => {
    setServing((await whyNotReady()) === undefined);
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
