import { type Query, queryString } from './query.js';
import { type StreamState, useStream } from './use-stream.js';

/** Calls `changed` whenever a trace that matches may have changed, which includes any time without a connection. */
export function useTraceChanges(filters: Query | null, changed: () => void): StreamState {
  return useStream(filters && queryString(filters), {
    path: 'v1/traces/stream',
    query: () => filters ?? {},
    opened: changed,
    received: changed,
  });
}
