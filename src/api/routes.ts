// Every route that reads or maintains what is stored.

import type { FastifyInstance } from 'fastify';
import { auditViews } from '../auth/audit-views.js';
import { withStoredIds } from '../redact/filters.js';
import { alertList } from './alerts.js';
import { auditList } from './audit-logs.js';
import { budgetList, budgetStandings } from './budgets.js';
import { delegationDetail, delegationList } from './delegations.js';
import { demoRemoval } from './demo.js';
import { traceDetail, traceExport } from './get-trace.js';
import { JAEGER_ROUTES } from './jaeger/routes.js';
import { traceList } from './list-traces.js';
import { addMaintenanceRoutes } from './maintenance.js';
import { addMcp } from './mcp/endpoint.js';
import { metricsPage } from './metrics.js';
import type { Parts } from './parts.js';
import { addProbes } from './probes.js';
import { resending } from './resend.js';
import type { route } from './route.js';
import { runEvents } from './run-events.js';
import { runList } from './runs.js';
import { spanSearch } from './search-spans.js';
import { sessionDetail, sessionList } from './sessions.js';
import { daemonStatus } from './status.js';
import { TraceFeed } from './trace-feed.js';
import { traceStream } from './trace-stream.js';
import { USAGE_ROUTES } from './usage.js';
import { refuseUnknownLabels } from './usage-labels.js';
import { valueList } from './values.js';
import { addWebPage } from './web-page.js';

export function addRoutes(app: FastifyInstance, parts: Parts): void {
  const { gate, audit, redactor, limits } = parts;
  app.addHook<{ Querystring: Record<string, unknown> }>('preHandler', async (request) => {
    const { access } = request.routeOptions.config;
    // Every route that reads telemetry takes an address where a pseudonym is stored.
    if (access === 'read') request.query = withStoredIds(request.query, redactor());
    if (access === 'read' || access === 'any') await refuseUnknownLabels(parts, request.caller.org, request.query);
  });
  auditViews(app, audit);

  const add = (...routes: ReturnType<typeof route>[]) => routes.map((routeWith) => app.route(routeWith(parts)));
  add(traceList, traceStream(new TraceFeed(parts)), traceDetail(limits.spans_per_answer), traceExport);
  add(spanSearch, sessionList, sessionDetail, valueList, ...USAGE_ROUTES);
  add(delegationList, delegationDetail, runList, runEvents(parts));
  add(alertList, budgetStandings, budgetList, ...JAEGER_ROUTES);
  addMcp(app, gate);
  addMaintenanceRoutes(app, parts);
  add(resending, demoRemoval, daemonStatus, metricsPage, auditList);
  addProbes(app, parts.whyNotReady);
  addWebPage(app, gate);
}
