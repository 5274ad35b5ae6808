import { type Static, Type } from '@sinclair/typebox';
import { DELEGATION_STATUSES, DELEGATIONS_PER_PAGE } from '../model/delegation.js';
import { Refusal } from '../model/errors.js';
import { toTraceId } from '../model/ids.js';
import { timeRange } from '../server/query-check.js';
import { Count, choice, textFilter, timeFilter } from '../server/schema-parts.js';
import { findDelegation, listDelegations } from '../store/delegations/delegation-reads.js';
import type { Reader } from '../store/reader.js';
import { fitAnswer, MAX_ANSWER_BYTES } from './answer-size.js';
import { DelegationJson, delegationJson } from './delegation-json.js';
import { Offset, route } from './route.js';

export const DelegationFilters = Type.Object({
  source_agent_id: textFilter('The agent that handed the task over'),
  target_agent_id: textFilter('The agent that took it'),
  team_id: textFilter('The team'),
  user_id: textFilter('The user'),
  trace_id: textFilter("The source's trace or the target's"),
  status: Type.Optional(choice(DELEGATION_STATUSES)),
  from: timeFilter('Created at or after'),
  to: timeFilter('Created before'),
  limit: Type.Integer({ minimum: 1, ...DELEGATIONS_PER_PAGE }),
  offset: Offset,
});
export type DelegationFilters = Static<typeof DelegationFilters>;

export const DelegationId = Type.Object({
  id: Type.String({ description: "The record's id, as the API shows it or as its sender gave it" }),
});

const List = Type.Object(
  { records: Type.Array(DelegationJson), total: Count },
  { description: 'A page of delegations, fewer than limit if they are large, and how many match in all' },
);
export type DelegationList = Static<typeof List>;

/** One more than is shown tells whether a result goes on. */
const toRead = (resultCodePoints: number | undefined) => resultCodePoints && resultCodePoints + 1;

export async function readDelegationList(
  read: Reader,
  org: string,
  filters: DelegationFilters,
  resultCodePoints?: number,
): Promise<DelegationList> {
  const query = { ...filters, ...timeRange(filters), trace_id: filters.trace_id && toTraceId(filters.trace_id) };
  const page = await read((client) => listDelegations(client, org, query, MAX_ANSWER_BYTES, toRead(resultCodePoints)));
  return { records: fitAnswer(page, (record) => delegationJson(record, resultCodePoints)).items, total: page.total };
}

export async function readOneDelegation(read: Reader, org: string, id: string, resultCodePoints?: number) {
  const record = await read((client) => findDelegation(client, org, toTraceId(id), toRead(resultCodePoints)));
  if (!record) throw new Refusal('validation.not_found', 'There is no delegation with that id.');
  return delegationJson(record, resultCodePoints);
}

export const delegationList = route('GET /v1/delegations', {
  access: 'read',
  tags: ['delegations'],
  summary: 'List delegations, newest first',
  querystring: DelegationFilters,
  answer: List,
  handler: ({ query, caller }, { read }) => readDelegationList(read, caller.org, query),
});

export const delegationDetail = route('GET /v1/delegations/:id', {
  access: 'read',
  tags: ['delegations'],
  summary: 'Read one delegation',
  params: DelegationId,
  querystring: Type.Object({}),
  answer: DelegationJson,
  handler: ({ params, caller }, { read }) => readOneDelegation(read, caller.org, params.id),
});
