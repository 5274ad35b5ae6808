import { type Static, Type } from '@sinclair/typebox';
import { alertJson } from '../alerts/alert-json.js';
import { choice, nullable, Time, textFilter } from '../server/schema-parts.js';
import { ALERT_STATES, listAlerts } from '../store/alerts.js';
import { route } from './route.js';

const AlertJson = Type.Object({
  id: Type.String({ description: 'The same each time that it fires with these labels' }),
  name: Type.String(),
  state: choice(ALERT_STATES),
  labels: Type.Record(Type.String(), Type.String()),
  summary: Type.String(),
  value: Type.Number({ description: 'As last seen while it fired, in the unit of its threshold' }),
  threshold: Type.Number(),
  fired_at: Time,
  resolved_at: nullable(Time),
});
export type AlertJson = Static<typeof AlertJson>;

const Query = Type.Object({
  state: Type.Optional(choice(ALERT_STATES)),
  name: textFilter('The kind of alert, such as tool_error_rate'),
  limit: Type.Integer({ minimum: 1, maximum: 1000, default: 1000 }),
});

const Answer = Type.Object({ alerts: Type.Array(AlertJson) }, { description: 'Firing alerts, then resolved ones' });
export type AlertList = Static<typeof Answer>;

export const alertList = route('GET /v1/alerts', {
  access: 'read',
  tags: ['alerts'],
  summary: 'List the alerts that fire, and those of the last week',
  querystring: Query,
  answer: Answer,
  handler: async ({ query, caller }, { read }) => ({
    alerts: (await read((client) => listAlerts(client, caller.org, query))).map(alertJson),
  }),
});
