// Every route that reads or maintains what is stored.
import type { FastifyInstance } from 'fastify';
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
import { addAlertRoute } from './alerts.js';
import { addAuditRoutes } from './audit-logs.js';
import { addDelegationRoutes } from './delegations.js';
import { addDemoRemoval } from './demo.js';
import { addTraceDetail, addTraceExport } from './get-trace.js';
import { addTraceList } from './list-traces.js';
import { addMaintenanceRoutes } from './maintenance.js';
import { addMetricsRoute } from './metrics.js';
import { addProbes } from './probes.js';
import { addResendRoute } from './resend.js';
import { addRunEvents } from './run-events.js';
import { addRunList } from './runs.js';
import { addStatusRoute } from './status.js';
import { TraceFeed } from './trace-feed.js';
import { addTraceStream } from './trace-stream.js';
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
  const { read, pools, gate, audit, stages, settled, health, bus, lifecycle, log } = options;
  const { stopping } = lifecycle;
  const { limits, database } = lifecycle.inForce();
  const redactor = () => stages().redactor;
  takeAddressesInFilters(app, redactor);
  auditViews(app, audit);

  addTraceList(app, read);
  addTraceStream(app, new TraceFeed({ read, bus, lifecycle, log }), audit, stopping);
  addTraceDetail(app, read, limits.spans_per_answer);
  addTraceExport(app, { read, audit, redactor, spansPerAnswer: limits.spans_per_answer });
  addUsageRoutes(app, read);
  addDelegationRoutes(app, read);
  addRunList(app, read, redactor);
  addRunEvents(app, {
    read,
    pool: pools.reads,
    timeoutMs: database.query_timeout_ms,
    redactor,
    audit,
    bus,
    lifecycle,
    log,
  });
  addAlertRoute(app, read);

  addMaintenanceRoutes(app, { pool: pools.tasks, stages, settled, audit, bus, stopping, log });
  addResendRoute(app, options.resend, audit);
  addDemoRemoval(app, pools.tasks, audit);

  addStatusRoute(app, health, stages);
  addMetricsRoute(app, health, options.metricsOf);
  addAuditRoutes(app, read, gate);
  addProbes(app, options.whyNotReady);
  addWebPage(app, gate);
}
