import type { FastifyInstance } from 'fastify';
import { withStoredIds } from '../redact/filters.js';
import type { Redactor } from '../redact/redactor.js';

/** Lets every route that reads telemetry take an address where a pseudonym is stored. */
export function takeAddressesInFilters(app: FastifyInstance, redactor: () => Redactor): void {
  app.addHook<{ Querystring: Record<string, unknown> }>('preHandler', (request, _reply, done) => {
    if (request.routeOptions.config.access === 'read') request.query = withStoredIds(request.query, redactor());
    done();
  });
}
