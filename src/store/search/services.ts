// Services and their operations, as tracing tools see them. A span without a service has its trace's.
import type { Client } from '../database.js';
import { queryInTime } from '../reader.js';
import { Conditions } from './conditions.js';
import type { SearchFilter } from './filter.js';
import { daysOf, IN_TRACE } from './span-conditions.js';

/** OpenTelemetry's name for none. */
export const UNKNOWN_SERVICE = 'unknown_service';

/** Lists are drawn from the latest traces, so that they stay quick however many there are. */
const LATEST = { forOwnService: 100_000, forSpans: 1000 };
const MAX_NAMES = 1000;

const serviceOf = (span: string) => `coalesce(${span}.service_name, t.service_name, '${UNKNOWN_SERVICE}')`;
const OWN_SERVICE = `coalesce(t.service_name, '${UNKNOWN_SERVICE}')`;

const latest = (columns: string, where: Conditions, count: number) =>
  `SELECT ${columns} FROM traces t WHERE ${where.sql} ORDER BY t.start_time DESC LIMIT ${count}`;

async function namesIn(client: Client, sql: string, values: unknown[]): Promise<string[]> {
  const commonest = `SELECT name FROM (${sql}) found GROUP BY name ORDER BY count(*) DESC, name LIMIT ${MAX_NAMES}`;
  return (await queryInTime<{ name: string }>(client, commonest, values)).map(({ name }) => name);
}

/** The values of `name` among the spans `s` of the latest of those traces. */
async function namesInSpans(client: Client, name: string, traces: Conditions, service?: string) {
  const sql = latest('t.id, t.trace_day', traces, LATEST.forSpans);
  const rows = await queryInTime<{ id: string; trace_day: string }>(client, sql, traces.values);
  const [ids, days] = [rows.map((row) => row.id), Array.from(new Set(rows.map((row) => row.trace_day)))];
  const where = traces.copy().add('t.id = ANY(?) AND s.trace_day = ANY(?)', ids, days);
  where.addIf(`${serviceOf('s')} = ?`, service);
  const found = `SELECT ${name} AS name FROM spans s JOIN traces t ON ${IN_TRACE} WHERE ${where.sql}`;
  return namesIn(client, found, where.values);
}

const tracesOf = (org: string) => new Conditions().add('t.org = ?', org);
const merged = (...lists: string[][]) => Array.from(new Set(lists.flat())).sort();

export async function listServices(client: Client, org: string): Promise<string[]> {
  const traces = tracesOf(org);
  return merged(
    await namesIn(client, latest(`${OWN_SERVICE} AS name`, traces, LATEST.forOwnService), traces.values),
    await namesInSpans(client, serviceOf('s'), traces),
  );
}

/** In the traces that it began, and in those of others that called it. */
export async function listOperations(client: Client, org: string, service: string): Promise<string[]> {
  return merged(
    await namesInSpans(client, 's.name', tracesOf(org).add(`${OWN_SERVICE} = ?`, service), service),
    await namesInSpans(client, 's.name', tracesOf(org), service),
  );
}

type Range = Pick<SearchFilter, 'org' | 'fromNs' | 'toNs'>;

export interface OperationFilter extends Range {
  service?: string;
  operation?: string;
  requestModel?: string;
  /** Of the operation's span or, without one, of the trace. */
  minMs?: number;
  maxMs?: number;
}

/** The conditions on the traces `t` in which the service did the operation. */
export async function tracesWithOperation(client: Client, filter: OperationFilter): Promise<Conditions> {
  const { service, operation, requestModel } = filter;
  const where = tracesOf(filter.org).startedWithin('t', filter);
  const days = await daysOf(client, where);
  const hasSpan = (asked: Conditions) =>
    `EXISTS (SELECT FROM spans s WHERE ${IN_TRACE} AND ${where.bind('s.trace_day = ANY(?)', days)} AND ${asked.sql})`;
  const span = new Conditions(where.values).addIf(`${serviceOf('s')} = ?`, service).addIf('s.name = ?', operation);
  const [timed, duration] =
    operation === undefined ? [where, 't.duration_ms'] : [span, 'extract(epoch FROM s.end_time - s.start_time) * 1000'];
  timed.addIf(`${duration} >= ?`, filter.minMs).addIf(`${duration} <= ?`, filter.maxMs);
  where.add(hasSpan(span));
  if (requestModel === undefined) return where;
  return where.add(hasSpan(new Conditions(where.values).add('coalesce(s.request_model, s.model) = ?', requestModel)));
}

/** How many spans of one service are children of another's, in the traces that started in the range. */
export async function listDependencies(client: Client, range: Range) {
  const where = tracesOf(range.org).startedWithin('t', range);
  const days = await daysOf(client, where);
  where.add('s.trace_day = ANY(?) AND p.trace_day = ANY(?)', days, days);
  const sql = `SELECT ${serviceOf('p')} AS parent, ${serviceOf('s')} AS child, count(*) AS "callCount"
    FROM traces t JOIN spans s ON ${IN_TRACE}
    JOIN spans p ON p.trace_id = s.trace_id AND p.span_id = s.parent_span_id AND p.org = s.org AND p.trace_day = s.trace_day
    WHERE ${where.sql} AND ${serviceOf('p')} <> ${serviceOf('s')}
    GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT ${MAX_NAMES}`;
  return queryInTime<{ parent: string; child: string; callCount: number }>(client, sql, where.values);
}
