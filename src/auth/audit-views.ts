import { AsyncResource } from 'node:async_hooks';
import type { FastifyInstance } from 'fastify';
import type { Audit } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { recordView } from './recent-views.js';
import { isVerbose, type Shown } from './verbose-content.js';

/** The parts of an answer that can hold content. A single delegation is the answer itself. */
interface Answer extends Shown {
  trace?: Shown;
  spans?: (Shown & { trace_id: string })[];
  traces?: Shown[];
  records?: Shown[];
}

function verbosePartsOf(answer: Answer): [resourceType: string, parts: Shown[]] {
  const { trace, spans, traces, records } = answer;
  if (trace) return ['trace', isVerbose(trace) || spans?.some(isVerbose) ? [trace] : []];
  if (Array.isArray(spans)) return ['trace', spans.filter(isVerbose).map((span) => ({ id: span.trace_id }))];
  if (Array.isArray(traces)) return ['trace', traces.filter(isVerbose)];
  return ['delegation', (Array.isArray(records) ? records : [answer]).filter(isVerbose)];
}

/** Records a view, if the answer holds verbose content of traces or delegations. */
export async function auditVerboseAnswer(audit: Audit, caller: Caller, answer: Answer): Promise<void> {
  const [resourceType, parts] = verbosePartsOf(answer);
  const ids = Array.from(new Set(parts.flatMap(({ id }) => id ?? [])));
  const isList = !answer.trace && Array.isArray(answer.traces ?? answer.spans ?? answer.records);
  if (ids.length > 0) await recordView(audit, { caller, resourceType, ids, isList });
}

/** Gives a function to await before each batch of a stream. The first batch with verbose content is recorded. */
export function auditVerboseStream<Item>(
  audit: Audit,
  entry: { caller: Caller; resourceType: string; resourceId?: string },
  holdsVerbose: (item: Item) => boolean,
): (batch: Item[]) => Promise<void> {
  // Taken now: batches may be sent from a job that serves many streams.
  const record = AsyncResource.bind(() =>
    audit({ ...entry, action: `${entry.resourceType}.view_verbose`, details: { stream: true } }),
  );
  let recorded: Promise<void> | undefined;
  return async (batch) => {
    if (!recorded && batch.some(holdsVerbose)) recorded = record();
    await recorded;
  };
}

/** Looks at every JSON and CSV answer, so that no route can be forgotten. */
export function auditViews(app: FastifyInstance, audit: Audit): void {
  app.addHook('preSerialization', async ({ caller, method }, _reply, answer: Answer | null) => {
    if (answer && method === 'GET') await auditVerboseAnswer(audit, caller, answer);
    return answer;
  });
  app.addHook('onSend', ({ caller, method, routeOptions }, reply, _body, done) => {
    if (method !== 'GET' || !String(reply.getHeader('content-type')).startsWith('text/csv')) return done();
    void audit({ caller, action: 'csv.export', resourceType: 'route', resourceId: routeOptions.url }).then(() =>
      done(),
    );
  });
}
