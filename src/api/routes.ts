// Every route that reads or maintains what is stored.
import type { FastifyInstance, RouteOptions as FastifyRoute } from 'fastify';
import { auditViews } from '../auth/audit-views.js';
import type { Gate } from '../auth/gate.js';
import type { Resend } from '../export/start-export.js';
import type { AgentMetrics } from '../metrics/agent-metrics.js';
import type { Health } from '../metrics/health.js';
import type { Audit } from '../model/audit.js';
import type { Stages } from '../pipeline/stages.js';
import type { TracesSettled } from '../runs/traces-settled.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { takeAddressesInFilters } from './address-filters.js';
import { alertList } from './alerts.js';
import { auditList } from './audit-logs.js';
import { delegationDetail, delegationList } from './delegations.js';
import { demoRemoval } from './demo.js';
import { traceDetail, traceExport } from './get-trace.js';
import { traceList } from './list-traces.js';
import { addMaintenanceRoutes } from './maintenance.js';
import { metricsPage } from './metrics.js';
import { addProbes } from './probes.js';
import { resending } from './resend.js';
import { runEvents } from './run-events.js';
import { runList } from './runs.js';
import { daemonStatus } from './status.js';
import { TraceFeed } from './trace-feed.js';
import { traceStream } from './trace-stream.js';
import { addUsageRoutes } from './usage.js';
import { addWebPage } from './web-page.js';

interface RouteOptions {
  read: Reader;
  pools: Record<'reads' | 'tasks', Pool>;
  gate: Gate;
  audit: Audit;
  stages(): Stages;
  settled: TracesSettled;
  resend: Resend;
  health: Health;
  metricsOf(org: string): AgentMetrics;
  whyNotReady(): Promise<string | undefined>;
  bus: EventBus;
  lifecycle: Lifecycle;
  log: Logger;
}

export function addRoutes(app: FastifyInstance, options: RouteOptions): void {
  const { read, pools, gate, audit, stages, health, lifecycle } = options;
  const { stopping } = lifecycle;
  const { limits, database } = lifecycle.inForce();
  const redactor = () => stages().redactor;
  takeAddressesInFilters(app, redactor);
  auditViews(app, audit);

  const add = (...routes: FastifyRoute[]) => routes.map((route) => app.route(route));
  add(traceList(read), traceStream(new TraceFeed(options), audit, stopping));
  add(traceDetail(read, limits.spans_per_answer), traceExport(read, audit, redactor, limits.spans_per_answer));
  addUsageRoutes(app, read);
  add(delegationList(read), delegationDetail(read));
  add(runList(read, redactor));
  add(runEvents({ ...options, pool: pools.reads, timeoutMs: database.query_timeout_ms, redactor }));
  add(alertList(read));

  addMaintenanceRoutes(app, { ...options, pool: pools.tasks, stopping });
  add(resending(options.resend, audit), demoRemoval(pools.tasks, audit));

  add(daemonStatus(health, () => stages().capture));
  add(metricsPage(health, options.metricsOf), auditList(read, gate));
  addProbes(app, options.whyNotReady);
  addWebPage(app, gate);
}
