import { auditVerboseStream } from '../auth/audit-views.js';
import { isVerbose, type Shown } from '../auth/verbose-content.js';
import { jsonBytes, MAX_ANSWER_BYTES } from './answer-size.js';
import { EventStream } from './event-stream.js';
import { route, textAnswer } from './route.js';
import { filterOf, TraceFilters } from './search-query.js';
import type { ChangedTrace, TraceFeed } from './trace-feed.js';
import { traceJson } from './trace-json.js';

const MAX_WAITING_TRACES = 2000;

/** The feed waits for no reader, so each has a short queue, and is cut off when that is full. */
function senderTo(stream: EventStream, audit: (traces: Shown[]) => Promise<void>) {
  let sent = Promise.resolve();
  const waiting = { traces: 0, bytes: 0 };
  return (traces: ChangedTrace[]) => {
    if (traces.length === 0) return;
    if (waiting.traces >= MAX_WAITING_TRACES || waiting.bytes >= MAX_ANSWER_BYTES) return stream.end();
    const shown = traces.map(traceJson);
    const bytes = jsonBytes(shown);
    waiting.traces += shown.length;
    waiting.bytes += bytes;
    sent = sent.then(async () => {
      waiting.traces -= shown.length;
      waiting.bytes -= bytes;
      await audit(shown);
      await stream.send(shown.map((data) => ({ event: 'trace', data })));
    });
  };
}

export const traceStream = (feed: TraceFeed) =>
  route('GET /v1/traces/stream', {
    access: 'read',
    tags: ['traces'],
    summary: 'Follow traces as they appear and change',
    querystring: TraceFilters,
    answer: textAnswer('text/event-stream', 'Server-sent events named `trace`, each with a trace as the list gives it'),
    async handler({ query, caller }, { audit, lifecycle }, reply) {
      const record = auditVerboseStream(audit, { caller, resourceType: 'trace' }, isVerbose);
      await feed.add(filterOf(query, caller.org), () => {
        const stream = new EventStream(reply, lifecycle.stopping);
        return { gone: stream.closed, send: senderTo(stream, record) };
      });
    },
  });
