// What the usage routes share: their filters, and the choice between JSON and CSV.
import { type Static, type TObject, Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { DIMENSIONS, type Dimension } from '../model/dimensions.js';
import { recordOf } from '../model/record-of.js';
import { badFilter } from '../server/query-check.js';
import { answers, choice, textFilter } from '../server/schema-parts.js';
import type { Client } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { MAX_ANSWER_BYTES } from './answer-size.js';
import { type Cell, prefersCsv, toCsv } from './csv.js';

function filtersBy(dimensions: readonly Dimension[]) {
  const about = ({ name, ofCalls }: Dimension) =>
    ofCalls ? `Only calls to this ${name}. Requests, errors and durations belong to none` : `Only this ${name}`;
  return {
    ...recordOf(dimensions, 'column', (dimension) => textFilter(about(dimension))),
    format: Type.Optional(choice(['json', 'csv'], { description: 'Overrides the Accept header' })),
  };
}

export const usageFilters = filtersBy(DIMENSIONS);
export const snapshotFilters = filtersBy(DIMENSIONS.filter(({ inSnapshots }) => inSnapshots));

export const range = {
  from: Type.String({ format: 'date-time', description: 'Inclusive, rounded down to a quarter of an hour' }),
  to: Type.String({ format: 'date-time', description: 'Exclusive, rounded up to a quarter of an hour' }),
};

export const optionalRange = { from: Type.Optional(range.from), to: Type.Optional(range.to) };

const MAX_ROWS_OVER_TIME = 50_000;

/** For rows over time, of which a part could be taken for the whole. */
export async function allOrRefusal<Row>(read: (limit: number) => Promise<Row[]>): Promise<Row[]> {
  const rows = await read(MAX_ROWS_OVER_TIME + 1);
  if (rows.length <= MAX_ROWS_OVER_TIME) return rows;
  throw badFilter(`More than ${MAX_ROWS_OVER_TIME} rows match. Narrow from and to.`);
}

export interface UsageRoute<Query extends TObject, Answer extends TObject> {
  name: string;
  summary: string;
  query: Query;
  answer: Answer;
  read(client: Client, org: string, query: Static<Query>): Promise<Static<Answer>>;
  csvColumns: string[];
  csvRows(answer: Static<Answer>): Record<string, Cell>[];
}

export function addUsageRoute<Query extends TObject, Answer extends TObject>(
  app: FastifyInstance,
  read: Reader,
  route: UsageRoute<Query, Answer>,
): void {
  const content = { 'application/json': { schema: route.answer }, 'text/csv': { schema: Type.String() } };
  const response = { ...answers(route.answer), 200: { description: route.answer.description, content } };
  const schema = { summary: route.summary, tags: ['usage'], querystring: route.query, response };
  app.get(`/v1/usage/${route.name}`, { schema, config: { access: 'read' } }, async (request, reply) => {
    const query = request.query as Static<Query> & { format?: string };
    const answer = await read((client) => route.read(client, request.caller.org, query));
    const isCsv = query.format ? query.format === 'csv' : prefersCsv(request.headers.accept);
    const body = isCsv ? toCsv(route.csvColumns, route.csvRows(answer)) : JSON.stringify(answer);
    if (Buffer.byteLength(body) > MAX_ANSWER_BYTES) {
      throw badFilter(`The answer would be larger than ${MAX_ANSWER_BYTES / 2 ** 20} MiB. Narrow from and to.`);
    }
    reply.header('Vary', 'Accept').type(`${isCsv ? 'text/csv' : 'application/json'}; charset=utf-8`);
    if (isCsv) reply.header('Content-Disposition', `attachment; filename="usage-${route.name}.csv"`);
    return body;
  });
}
