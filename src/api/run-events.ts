import { type Static, Type } from '@sinclair/typebox';
import { auditVerboseStream } from '../auth/audit-views.js';
import { isVerboseEvent } from '../auth/verbose-content.js';
import type { Caller } from '../model/caller.js';
import { messageOf, Refusal } from '../model/errors.js';
import { type RunKey, VISIBILITIES, type Visibility } from '../model/run-event.js';
import { formatTime } from '../model/time.js';
import { storedRunIds } from '../redact/run-ids.js';
import { RunWatch } from '../runs/run-watch.js';
import { badFilter } from '../server/query-check.js';
import { choice } from '../server/schema-parts.js';
import { transaction } from '../store/database.js';
import { readEventsWithin, type StoredEvent } from '../store/runs/run-events.js';
import { findRuns, type RunPlace, sealStream } from '../store/runs/runs.js';
import { STREAM_STEP_BYTES } from './answer-size.js';
import { EventStream, type Frame } from './event-stream.js';
import type { Parts } from './parts.js';
import { route, textAnswer } from './route.js';

const ONE_READ = { limit: 200, maxBytes: STREAM_STEP_BYTES };
/** Long enough for one look to take in several commits. */
const WAKE_DELAY_MS = 10;

const Params = Type.Object({
  run_id: Type.String({ description: 'An Amplifier session_id, an Arkloop run_id or a Cantrip trace_id' }),
});

const Query = Type.Object({
  after_seq: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: Number.MAX_SAFE_INTEGER,
      description: 'Only later events. Last-Event-ID outranks it',
    }),
  ),
  follow: Type.Boolean({ default: false, description: 'Stay open for new events' }),
  visibility: Type.Optional(choice(VISIBILITIES, { description: 'Only what this audience may see' })),
});

/** The `data` of a frame. */
export type RunEventJson = ReturnType<typeof eventJson>;

function eventJson(event: StoredEvent) {
  const { streamSeq, type, redactedFields: fields, withheldKeys } = event;
  const withheld = withheldKeys.length > 0 ? withheldKeys : undefined;
  return {
    event_id: event.id.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    run_id: event.runId,
    seq: streamSeq,
    ts: formatTime(event.timeNs),
    type,
    data: event.data,
    source: event.source,
    sender_seq: event.seq ?? undefined,
    visibility: event.visibility ?? undefined,
    turn_id: event.turnId ?? undefined,
    span_id: event.spanId ?? undefined,
    parent_span_id: event.parentSpanId ?? undefined,
    tool_name: event.toolName ?? undefined,
    error_class: event.errorClass ?? undefined,
    redaction: fields.length > 0 || withheld ? { applied: fields.length > 0, fields, withheld } : undefined,
  };
}

const frameOf = (event: StoredEvent): Frame => ({ id: event.streamSeq, event: event.type, data: eventJson(event) });

/** Each audience sees what the narrower ones do. An event that names none is for developers. */
function isFor(audience: Visibility, { visibility }: StoredEvent): boolean {
  return VISIBILITIES.indexOf(visibility ?? 'developer') <= VISIBILITIES.indexOf(audience);
}

function lastEventId(header: string | string[] | undefined): number | undefined {
  if (!header) return undefined;
  if (/^\d+$/.test(String(header)) && Number.isSafeInteger(Number(header))) return Number(header);
  throw badFilter('Last-Event-ID must be the id of a frame from this route.');
}

export function runEvents({ read, pools, redactor, audit, bus, lifecycle, log }: Parts) {
  const timeoutMs = lifecycle.inForce().database.query_timeout_ms;
  const watch = new RunWatch(pools.reads, log);
  bus.on('events', () => watch.job.wake(WAKE_DELAY_MS));
  lifecycle.onStop(() => watch.job.stop());
  const findRun = async (key: RunKey) => (await read((client) => findRuns(client, [key])))[0];

  async function play(stream: EventStream, first: RunPlace, query: Static<typeof Query>, caller: Caller) {
    const record = auditVerboseStream(audit, { caller, resourceType: 'run', resourceId: first.runId }, isVerboseEvent);
    const { follow, visibility = 'internal' } = query;
    let afterSeq = query.after_seq ?? -1;
    for (let run: RunPlace | undefined = first; run; run = await findRun(first)) {
      const reach = run;
      const seal = () => transaction(pools.reads, { timeoutMs }, (client) => sealStream(client, reach));
      if (run.streamedSeq < run.lastSeq) await seal();
      while (afterSeq < reach.lastSeq && !stream.closed.aborted) {
        const events = await read((client) => readEventsWithin(client, reach, afterSeq, ONE_READ));
        const shown = events.filter((event) => isFor(visibility, event));
        await record(shown);
        await stream.send(shown.map(frameOf));
        afterSeq = events.at(-1)?.streamSeq ?? reach.lastSeq;
      }
      if (follow) await watch.grown(first, afterSeq, stream.closed);
      if (!follow || stream.closed.aborted) return;
    }
  }

  return route('GET /v1/runs/:run_id/events', {
    access: 'read',
    tags: ['runs'],
    summary: "Play a run's events back, and follow them live",
    params: Params,
    querystring: Query,
    answer: textAnswer('text/event-stream', "The run's events"),
    async handler({ params, query, headers, caller }, _parts, reply) {
      // A browser that reconnects asks for the same URL again, so its header is the newer of the two.
      const after_seq = lastEventId(headers['last-event-id']) ?? query.after_seq;
      const ids = storedRunIds(params.run_id, redactor());
      const run = (await Promise.all(ids.map((runId) => findRun({ org: caller.org, runId })))).find(Boolean);
      if (!run) throw new Refusal('validation.not_found', 'No event of this run has arrived. /v1/runs lists the runs.');
      const stream = new EventStream(reply, lifecycle.stopping);
      try {
        await play(stream, run, { ...query, after_seq }, caller);
        stream.end();
      } catch (error) {
        log.warn({ exception: messageOf(error) }, "a run's stream broke off, and its reader may resume it");
        reply.raw.destroy();
      }
    },
  });
}
