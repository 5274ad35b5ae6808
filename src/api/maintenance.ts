import { PassThrough } from 'node:stream';
import { type Static, Type } from '@sinclair/typebox';
import type { Host } from '../host.js';
import type { RepriceJob } from '../maintenance/reprice.js';
import { runTask, type TaskName } from '../maintenance/tasks.js';
import type { Totalled } from '../model/trace.js';
import { toRefusal } from '../receive/status.js';
import { timeRange } from './query-check.js';
import { answers, FreeForm, timeFilter } from './schema-parts.js';

const range = {
  from: timeFilter('At or after. Left out: from the first'),
  to: timeFilter('Before. Left out: to the last'),
};
const RepriceQuery = Type.Object({
  ...range,
  dry_run: Type.Optional(Type.Boolean({ description: 'Only tell what would change' })),
});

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
  ['reprice', 'Price stored spans again, at the prices now in force', RepriceQuery],
  ['backfill', 'Build the usage snapshots of past hours again', Type.Object(range)],
];

export function addMaintenanceRoutes(host: Host): void {
  const pool = host.pool(2);
  // A new price is not new spending. Observers hear only of a trace that was finishing anyway.
  const announceRunning = (traces: Totalled[]) =>
    host.announcements.announce(
      'totalled',
      traces.filter(({ before }) => before?.status === 'running'),
    );

  for (const [name, summary, querystring] of ROUTES) {
    const schema = { summary, tags: ['maintenance'], querystring, response: answers(Line) };
    const options = { schema, config: { access: 'admin' as const } };
    host.app.post<{ Querystring: Static<typeof RepriceQuery> }>(
      `/v1/maintenance/${name}`,
      options,
      (request, reply) => {
        const ended = new AbortController();
        const lines = new PassThrough();
        const write = (line: MaintenanceLine) => lines.write(`${JSON.stringify(line)}\n`);
        const job: RepriceJob = {
          ...timeRange(request.query),
          pool,
          settings: host.settings,
          org: request.caller.org,
          price: host.intake.stages.price,
          dryRun: request.query.dry_run ?? false,
          signal: AbortSignal.any([ended.signal, host.stopping]),
          progress: (done, total) => lines.writableNeedDrain || write({ progress: { done, total } }),
          onTotalled: announceRunning,
        };
        const explain = (error: unknown) =>
          job.signal.aborted ? 'The daemon is stopping.' : toRefusal(error, host.log('api'), 'internal.error').message;
        reply.raw.on('close', () => ended.abort());
        runTask(name, job, host.audit, request.caller)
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
