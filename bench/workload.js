import { agentTrace, SPANS_PER_TRACE } from './agent-trace.js';

export const SPANS_PER_REQUEST = 500;
export const REQUESTS_IN_FLIGHT = 8;
const TRACES_PER_REQUEST = SPANS_PER_REQUEST / SPANS_PER_TRACE;

/**
 * The standard workload with fresh ids: batches of spans, and what must be stored once they are sent.
 * Every second trace ends in the next batch. Those of the last batch end in the first, so that all are full.
 */
export function standardWorkload(spanCount) {
  const batches = Array.from({ length: spanCount / SPANS_PER_REQUEST }, () => []);
  const encodings = new Map();
  /** The batches as requests, made once for all scenarios that send the same bytes. */
  function encoded(encode) {
    if (!encodings.has(encode)) encodings.set(encode, batches.map(encode));
    return encodings.get(encode);
  }
  const nowMs = Date.now();
  const workload = { spanCount, batches, encoded, nowMs, traceIds: [], cost: 0n, embeddingCost: 0n };
  for (let index = 0; index < spanCount / SPANS_PER_TRACE; index++) {
    const trace = agentTrace(nowMs + index);
    const home = Math.floor(index / TRACES_PER_REQUEST);
    const cut = index % 2 === 0 ? SPANS_PER_TRACE : SPANS_PER_TRACE / 2;
    batches[home].push(...trace.spans.slice(0, cut));
    batches[(home + 1) % batches.length].push(...trace.spans.slice(cut));
    workload.traceIds.push(trace.id);
    workload.cost += trace.cost;
    workload.embeddingCost += trace.embeddingCost;
  }
  return workload;
}

/** Sends the requests in order, with the workload's number of them in flight. */
export async function sendAll(requests, send) {
  const waiting = requests[Symbol.iterator]();
  async function sender() {
    for (const request of waiting) await send(request);
  }
  await Promise.all(Array.from({ length: REQUESTS_IN_FLIGHT }, sender));
}
