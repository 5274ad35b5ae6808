import { auditVerboseStream } from '../auth/audit-views.js';
import { isVerbose, type Shown } from '../auth/verbose-content.js';
import type { Audit } from '../model/audit.js';
import { jsonBytes, MAX_ANSWER_BYTES } from './answer-size.js';
import { EventStream, type Frame } from './event-stream.js';
import { route, textAnswer } from './route.js';
import { filterOf, TraceFilters } from './search-query.js';
import type { ChangedTrace, TraceFeed } from './trace-feed.js';
import { traceJson } from './trace-json.js';

const MAX_WAITING_TRACES = 2000;

/** The feed waits for no reader, so each has a short queue, and is cut off when that is full. */
function senderTo(
  stream: EventStream,
  audit: (traces: Shown[]) => Promise<void>,
): (traces: ChangedTrace[]) => Promise<void> {
  const waiting: (Frame & { data: Shown })[] = [];
  let waitingBytes = 0;
  let sending = false;
  return async (traces) => {
    if (waiting.length >= MAX_WAITING_TRACES || waitingBytes >= MAX_ANSWER_BYTES) return stream.end();
    const frames = traces.map((trace) => ({ event: 'trace', data: traceJson(trace) }));
    waiting.push(...frames);
    for (const frame of frames) waitingBytes += jsonBytes(frame);
    if (sending) return;
    sending = true;
    while (waiting.length > 0) {
      const next = waiting.splice(0, 100);
      for (const frame of next) waitingBytes -= jsonBytes(frame);
      await audit(next.map(({ data }) => data));
      await stream.send(next);
    }
    sending = false;
  };
}

export const traceStream = (feed: TraceFeed, audit: Audit, stopping: AbortSignal) =>
  route('GET /v1/traces/stream', {
    access: 'read',
    tags: ['traces'],
    summary: 'Follow traces as they appear and change',
    querystring: TraceFilters,
    answer: textAnswer('text/event-stream', 'Server-sent events named `trace`, each with a trace as the list gives it'),
    async handler({ query, caller }, reply) {
      const record = auditVerboseStream(audit, { caller, resourceType: 'trace' }, isVerbose);
      await feed.add(filterOf(query, caller.org), () => {
        const stream = new EventStream(reply, stopping);
        return { gone: stream.closed, send: senderTo(stream, record) };
      });
    },
  });
