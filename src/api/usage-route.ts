// What the usage routes share: their period and filters, and the choice between JSON and CSV.

import { type Static, type TObject, Type } from '@sinclair/typebox';
import { type Cell, toCsv } from '../model/csv.js';
import { DIMENSIONS, type Dimension } from '../model/dimensions.js';
import { LABEL_FILTER } from '../model/labels.js';
import { recordOf } from '../model/record-of.js';
import type { Stages } from '../pipeline/stages.js';
import { badFilter } from '../server/query-check.js';
import { choice, textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';
import type { Calendar } from '../totals/calendar.js';
import type { Period } from '../totals/usage-buckets.js';
import { MAX_ANSWER_BYTES } from './answer-size.js';
import { prefersCsv } from './csv.js';
import { route } from './route.js';
import { refuseValuesPastLimit } from './usage-labels.js';
import { calendarOf, type PeriodQuery, periodParameters } from './usage-periods.js';

function parametersFor(dimensions: readonly Dimension[]) {
  const about = ({ name, ofCalls }: Dimension) =>
    ofCalls ? `Only calls to this ${name}. Requests, errors and durations belong to none` : `Only this ${name}`;
  return {
    ...periodParameters,
    ...recordOf(dimensions, 'column', (dimension) => textFilter(about(dimension))),
    [LABEL_FILTER]: textFilter('Only this value of the label NAME'),
    format: Type.Optional(choice(['json', 'csv'], { description: 'Overrides the Accept header' })),
  };
}

export const usageParameters = parametersFor(DIMENSIONS);
export const snapshotParameters = parametersFor(DIMENSIONS.filter(({ inSnapshots }) => inSnapshots));

const MAX_ROWS_OVER_TIME = 50_000;

/** For rows over time, of which a part could be taken for the whole. */
export async function allOrRefusal<Row>(read: (limit: number) => Promise<Row[]>): Promise<Row[]> {
  const rows = await read(MAX_ROWS_OVER_TIME + 1);
  if (rows.length <= MAX_ROWS_OVER_TIME) return rows;
  throw badFilter(`More than ${MAX_ROWS_OVER_TIME} rows match. Narrow from and to.`);
}

type CsvRow = Record<string, Cell>;

interface UsageRoute<Query extends TObject, Answer extends TObject> {
  name: string;
  summary: string;
  query: Query;
  answer: Answer;
  period(query: PeriodQuery): Period;
  /** `asked` holds the query, with the caller's organisation and its period. */
  read(client: Client, asked: Static<Query> & UsageFilter, calendar: Calendar, stages: Stages): Promise<Static<Answer>>;
  csv(answer: Static<Answer>, query: Static<Query>): [columns: string[], rows: CsvRow[]];
}

const TIME_COLUMNS = ['bucket_time', 'bucket_hour', 'from', 'to', 'first_seen', 'last_seen'];

/** A spreadsheet would file the UTC time of a local midnight under another day. */
function localCsv([columns, rows]: [string[], CsvRow[]], calendar: Calendar): string {
  const times = columns.filter((column) => TIME_COLUMNS.includes(column));
  const local = (row: CsvRow) => times.map((column) => [column, calendar.time(Date.parse(String(row[column])))]);
  return toCsv(
    columns,
    rows.map((row) => ({ ...row, ...Object.fromEntries(local(row)) })),
  );
}

export function usageRoute<Query extends TObject, Answer extends TObject>(usage: UsageRoute<Query, Answer>) {
  const content = { 'application/json': { schema: usage.answer }, 'text/csv': { schema: Type.String() } };
  return route(`GET /v1/usage/${usage.name}`, {
    access: 'read',
    tags: ['usage'],
    summary: usage.summary,
    querystring: usage.query,
    answer: Type.Unsafe<unknown>({ description: usage.answer.description, content }),
    async handler(request, { read, stages }, reply) {
      const query = request.query as Static<Query> & PeriodQuery & { format?: string };
      const calendar = calendarOf(query.tz);
      const asked = { ...query, org: request.caller.org, ...usage.period(query) };
      const answer = await read(async (client) => {
        await refuseValuesPastLimit(client, asked);
        return usage.read(client, asked, calendar, stages());
      });
      const isCsv = query.format ? query.format === 'csv' : prefersCsv(request.headers.accept);
      const body = isCsv ? localCsv(usage.csv(answer, query), calendar) : JSON.stringify(answer);
      if (Buffer.byteLength(body) > MAX_ANSWER_BYTES) {
        throw badFilter(`The answer would be larger than ${MAX_ANSWER_BYTES / 2 ** 20} MiB. Narrow from and to.`);
      }
      reply.header('Vary', 'Accept').type(`${isCsv ? 'text/csv' : 'application/json'}; charset=utf-8`);
      if (isCsv) reply.header('Content-Disposition', `attachment; filename="usage-${usage.name}.csv"`);
      return body;
    },
  });
}
