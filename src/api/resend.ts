import { type Static, Type } from '@sinclair/typebox';
import { route } from './route.js';

const Query = Type.Object({ exporter: Type.String({ description: 'Its name, as /v1/status gives it' }) });

const Answer = Type.Object(
  {
    exporter: Type.String(),
    queued_items: Type.Integer({ minimum: 0, description: 'Spans, log records and metrics' }),
  },
  { description: 'What was queued again. It is sent in the background' },
);
export type Resending = Static<typeof Answer>;

export const resending = route('POST /v1/maintenance/resend', {
  access: 'admin',
  tags: ['maintenance'],
  summary: 'Queue again what the backend of an exporter refused',
  querystring: Query,
  answer: Answer,
  async handler({ query: { exporter }, caller }, { resend, audit }) {
    const details = { queued_items: await resend(exporter, caller.org) };
    await audit({ caller, action: 'maintenance.resend', resourceType: 'exporter', resourceId: exporter, details });
    return { exporter, ...details };
  },
});
