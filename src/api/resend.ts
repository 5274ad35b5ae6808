import { type Static, Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { Resend } from '../export/start-export.js';
import type { Audit } from '../model/audit.js';
import { answers } from '../server/schema-parts.js';

const Query = Type.Object({ exporter: Type.String({ description: 'Its name, as /v1/status gives it' }) });

const Answer = Type.Object(
  {
    exporter: Type.String(),
    queued_items: Type.Integer({ minimum: 0, description: 'Spans, log records and metrics' }),
  },
  { description: 'What was queued again. It is sent in the background' },
);
export type Resending = Static<typeof Answer>;

export function addResendRoute(app: FastifyInstance, resend: Resend, audit: Audit): void {
  const schema = {
    summary: 'Queue again what the backend of an exporter refused',
    tags: ['maintenance'],
    querystring: Query,
    response: answers(Answer),
  };
  app.post<{ Querystring: Static<typeof Query> }>(
    '/v1/maintenance/resend',
    { schema, config: { access: 'admin' } },
    async ({ query: { exporter }, caller }): Promise<Resending> => {
      const details = { queued_items: await resend(exporter, caller.org) };
      await audit({ caller, action: 'maintenance.resend', resourceType: 'exporter', resourceId: exporter, details });
      return { exporter, ...details };
    },
  );
}
