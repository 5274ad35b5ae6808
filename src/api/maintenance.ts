import { PassThrough } from 'node:stream';
import { type Static, Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { runTask, type TaskJob, type TaskName } from '../maintenance/tasks.js';
import { SUBJECT_KINDS } from '../model/subject.js';
import { storableText } from '../model/text.js';
import type { Totalled } from '../model/trace.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { answers, FreeForm, textFilter, timeFilter } from '../server/schema-parts.js';
import { toRefusal } from '../server/status.js';
import type { Parts } from './parts.js';

const range = {
  from: timeFilter('At or after. Left out: from the first'),
  to: timeFilter('Before. Left out: to the last'),
};
const dry_run = Type.Optional(Type.Boolean({ description: 'Only tell what would change' }));
const RangeQuery = Type.Object({ ...range, dry_run });
const Erasure = Type.Object(
  {
    user: textFilter('The id of the user to erase'),
    session: textFilter('The key of the session to erase'),
    trace: textFilter('The id of the trace to erase'),
    with_usage: Type.Optional(Type.Boolean({ description: 'Take their spend out of the sums too' })),
    dry_run,
  },
  {
    additionalProperties: false,
    description: 'As the parameters. Unlike a URL, a body stays out of the logs of proxies',
  },
);
type Parameters = Static<typeof RangeQuery> & Static<typeof Erasure>;

const Line = Type.Object(
  {
    progress: Type.Optional(Type.Object({ done: Type.Integer(), total: Type.Integer() })),
    result: Type.Optional(FreeForm),
    error: Type.Optional(Type.String()),
  },
  { description: 'JSON lines: progress, and last a result or an error. Closing the connection stops the work' },
);
export type MaintenanceLine = Static<typeof Line>;

const ROUTES: [TaskName, string, object][] = [
  ['reprice', 'Price stored spans again, at the prices now in force', { querystring: RangeQuery }],
  ['backfill', 'Build the usage snapshots of past hours again', { querystring: Type.Object(range) }],
  ['scrub', "Apply today's capture and redaction rules to what is stored", { querystring: RangeQuery }],
  ['erase', 'Remove all that is stored of a user, a session or a trace', { querystring: Erasure, body: Erasure }],
];

function erasureOf(query: Parameters, body: Parameters | undefined) {
  const twice = Object.keys(query).find((name) => body && name in body);
  if (twice) throw badFilter(`${twice} is given both in the URL and in the body.`);
  const { with_usage: withUsage, dry_run: dryRun = false, ...subjects } = { ...query, ...body };
  const [kind, ...more] = SUBJECT_KINDS.filter((each) => subjects[each]);
  if (!kind || more.length > 0) throw badFilter('Name what to erase with exactly one of user, session and trace.');
  return { [kind]: storableText(subjects[kind] ?? ''), withUsage, dryRun };
}

export function addMaintenanceRoutes(app: FastifyInstance, given: Parts): void {
  const { pools, settled, audit, bus, lifecycle, log } = given;
  // A new price is not new spending. Observers hear only of a trace that was finishing anyway.
  const emitRunning = (traces: Totalled[]) =>
    bus.emit(
      'totalled',
      traces.filter(({ before }) => before?.status === 'running'),
    );

  for (const [name, summary, input] of ROUTES) {
    const schema = { summary, tags: ['maintenance'], ...input, response: answers(Line) };
    const options = { schema, config: { access: 'admin' as const } };
    app.post<{ Querystring: Parameters; Body: Parameters | undefined }>(
      `/v1/maintenance/${name}`,
      options,
      (request, reply) => {
        const ended = new AbortController();
        const lines = new PassThrough();
        const write = (line: MaintenanceLine) => lines.write(`${JSON.stringify(line)}\n`);
        const stages = given.stages();
        const job: TaskJob = {
          ...timeRange(request.query),
          pool: pools.tasks,
          settings: stages.recipe.settings,
          org: request.caller.org,
          stages,
          dryRun: request.query.dry_run ?? false,
          ...(name === 'erase' && erasureOf(request.query, request.body)),
          signal: AbortSignal.any([ended.signal, lifecycle.stopping]),
          progress: (done, total) => lines.writableNeedDrain || write({ progress: { done, total } }),
          onTotalled: emitRunning,
        };
        const explain = (error: unknown) =>
          job.signal.aborted ? 'The daemon is stopping.' : toRefusal(error, log, 'internal.error').message;
        reply.raw.on('close', () => ended.abort());
        // Run events that were acknowledged must reach usage before they go.
        Promise.resolve(name === 'erase' && settled(request.caller.org))
          .then(() => runTask(name, job, audit, request.caller))
          .then(
            (result) => write({ result }),
            (error: unknown) => write({ error: explain(error) }),
          )
          .finally(() => lines.end());
        return reply.type('application/x-ndjson').send(lines);
      },
    );
  }
}
