// Every route that reads or maintains what is stored.

import type { FastifyInstance, RouteOptions } from 'fastify';
import { auditViews } from '../auth/audit-views.js';
import { takeAddressesInFilters } from './address-filters.js';
import { alertList } from './alerts.js';
import { auditList } from './audit-logs.js';
import { budgetList } from './budget-list.js';
import { budgetStandings } from './budgets.js';
import { delegationDetail, delegationList } from './delegations.js';
import { demoRemoval } from './demo.js';
import { traceDetail, traceExport } from './get-trace.js';
import { jaegerRoutes } from './jaeger/routes.js';
import { traceList } from './list-traces.js';
import { addMaintenanceRoutes } from './maintenance.js';
import { addMcp } from './mcp/endpoint.js';
import { metricsPage } from './metrics.js';
import type { Parts } from './parts.js';
import { addProbes } from './probes.js';
import { resending } from './resend.js';
import { runEvents } from './run-events.js';
import { runList } from './runs.js';
import { spanSearch } from './search-spans.js';
import { sessionDetail, sessionList } from './sessions.js';
import { daemonStatus } from './status.js';
import { TraceFeed } from './trace-feed.js';
import { traceStream } from './trace-stream.js';
import { usageRoutes } from './usage.js';
import { valueList } from './values.js';
import { addWebPage } from './web-page.js';

export function addRoutes(app: FastifyInstance, options: Parts): void {
  const { read, pools, gate, audit, stages, health, lifecycle } = options;
  const { stopping } = lifecycle;
  const { limits } = lifecycle.inForce();
  const redactor = () => stages().redactor;
  takeAddressesInFilters(app, redactor);
  auditViews(app, audit);

  const add = (...routes: RouteOptions[]) => routes.map((route) => app.route(route));
  add(traceList(read), traceStream(new TraceFeed(options), audit, stopping));
  add(traceDetail(options, limits.spans_per_answer), traceExport(options, redactor, limits.spans_per_answer));
  add(spanSearch(read), sessionList(read), sessionDetail(read, redactor), valueList(read));
  add(...usageRoutes(options));
  add(delegationList(read), delegationDetail(read));
  add(runList(read, redactor), runEvents(options));
  add(alertList(read), budgetStandings(options), budgetList(options));

  add(...jaegerRoutes({ ...options, redactor, spansPerAnswer: limits.spans_per_answer }));
  addMcp(app, gate);

  addMaintenanceRoutes(app, options);
  add(resending(options.resend, audit), demoRemoval(pools.tasks, audit));

  add(daemonStatus(health, stages));
  add(metricsPage(health, options.metricsOf), auditList(read, gate));
  addProbes(app, options.whyNotReady);
  addWebPage(app, gate);
}
