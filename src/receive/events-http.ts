import { type Static, Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../model/errors.js';
import type { EventRecorder } from '../runs/event-recorder.js';
import type { TracesSettled } from '../runs/traces-settled.js';
import { type BodyOptions, withBody } from '../server/read-body.js';
import { answers, Count, FreeForm } from '../server/schema-parts.js';
import { parseEvents } from '../wire/events-text.js';
import { decodeText } from '../wire/text-encoding.js';

const PATH = '/v1/events';
const ERRORS_IN_A_MESSAGE = 5;

const Answer = Type.Object(
  {
    stored: Count,
    duplicates: Count,
    ignored: Count,
    rejected: Count,
    errors: Type.Array(Type.Object({ line: Count, message: Type.String() })),
  },
  { description: 'What became of the events, with the first thousand broken lines' },
);
export type EventsAnswer = Static<typeof Answer>;

const Query = Type.Object({
  wait: Type.Optional(
    Type.Boolean({
      description: 'Answer once the traces show these events, or after 30 seconds. With no events: all so far',
    }),
  ),
});

const schema = {
  summary: 'Record run events: one, an array, or JSON lines',
  tags: ['runs'],
  consumes: ['application/json', 'application/x-ndjson'],
  querystring: Query,
  body: Type.Union([FreeForm, Type.Array(FreeForm)]),
  response: answers(Answer),
};

function nothingReadable({ errors, rejected }: EventsAnswer): Refusal {
  const shown = errors.slice(0, ERRORS_IN_A_MESSAGE).map(({ line, message }) => `Line ${line}: ${message}`);
  if (rejected > shown.length) shown.push(`${rejected - shown.length} more were rejected.`);
  return new Refusal('validation.bad_request', `No event could be read. ${shown.join(' ')}`);
}

export interface EventRouteOptions extends BodyOptions {
  recorder: EventRecorder;
  settled: TracesSettled;
}

/** Give it a Fastify scope of its own: it reads bodies itself, and tells their form by content. */
export function addEventRoute(app: FastifyInstance, options: EventRouteOptions): void {
  const { recorder, settled, limits } = options;
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  const config = { access: 'write' as const, swaggerTransform: () => ({ url: PATH, schema }) };
  app.post<{ Querystring: Static<typeof Query> }>(
    PATH,
    { config, schema: { querystring: Query } },
    async (request, reply): Promise<EventsAnswer> => {
      const { runIds, ...receipt } = await withBody(request.raw, options, (body) => {
        if (body[0] === 0x1f && body[1] === 0x8b) {
          throw new Refusal('validation.bad_request', 'The body is gzipped. Send it with Content-Encoding: gzip.');
        }
        return recorder.recordItems(request.caller.org, parseEvents(decodeText(body), limits));
      });
      const { stored, duplicates, ignored, rejected } = receipt;
      if (rejected > 0 && stored + duplicates + ignored === 0) throw nothingReadable(receipt);
      if (request.query.wait) {
        const own = stored + duplicates + ignored > 0 ? runIds : undefined;
        reply.header('X-Spanledger-Settled', await settled(request.caller.org, own));
      }
      reply.header('X-Spanledger-Stored', stored).header('X-Spanledger-Duplicates', duplicates);
      return receipt;
    },
  );
}
