import { type Static, Type } from '@sinclair/typebox';
import { formatTime } from '../model/time.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { Count, FreeForm, MaybeText, Time, textFilter, timeFilter } from '../server/schema-parts.js';
import { type AuditFilter, listAuditRows } from '../store/audit-logs.js';
import { fitAnswer } from './answer-size.js';
import { Limit, Offset, route } from './route.js';

const Query = Type.Object({
  action: textFilter('Such as request.refused or trace.export'),
  user_id: textFilter("The token's name"),
  resource_type: textFilter('Such as trace, route or settings'),
  resource_id: textFilter("Such as a trace's id"),
  trace_id: textFilter('The X-Trace-Id of the request'),
  from: timeFilter('At or after'),
  to: timeFilter('Before'),
  actor_user_id: textFilter("Arkloop's name for user_id"),
  target_type: textFilter("Arkloop's name for resource_type"),
  since: timeFilter("Arkloop's name for from"),
  until: timeFilter("Arkloop's name for to"),
  limit: Limit,
  offset: Offset,
});
type Query = Static<typeof Query>;

const OTHER_NAMES = { user_id: 'actor_user_id', resource_type: 'target_type', from: 'since', to: 'until' } as const;

const Entry = Type.Object({
  id: Type.String(),
  ts: Time,
  org: MaybeText,
  user_id: MaybeText,
  action: Type.String(),
  resource_type: Type.String(),
  resource_id: MaybeText,
  ip_address: MaybeText,
  user_agent: MaybeText,
  trace_id: Type.String(),
  count: Count,
  details: FreeForm,
});

const Answer = Type.Object(
  { data: Type.Array(Entry), total: Count },
  { description: 'A page of the audit trail, and how many entries match in all' },
);

export type AuditList = Static<typeof Answer>;

function filterOf(query: Query): AuditFilter {
  const either = (name: keyof typeof OTHER_NAMES) => {
    const other = OTHER_NAMES[name];
    if (query[name] && query[other]) throw badFilter(`${name} and ${other} are the same filter: give one.`);
    return query[name] ?? query[other];
  };
  const range = timeRange({ from: either('from'), to: either('to') });
  return { ...query, ...range, user_id: either('user_id'), resource_type: either('resource_type') };
}

export const auditList = route('GET /v1/audit-logs', {
  access: 'admin',
  tags: ['daemon'],
  summary: 'Read the audit trail, newest first',
  querystring: Query,
  answer: Answer,
  async handler({ query, caller }, { read, gate }) {
    const filter = filterOf(query);
    // If this fails the rows are kept and tried again, and what is stored can still be read.
    await gate.refusals.flush().catch(() => {});
    const { limit, offset } = query;
    const { rows, total } = await read((client) => listAuditRows(client, caller.org, filter, limit, offset));
    return { data: fitAnswer({ rows, hasMore: false }, (row) => ({ ...row, ts: formatTime(row.ts) })).items, total };
  },
});
