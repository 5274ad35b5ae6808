import { deserialize, serialize } from 'node:v8';
import { agentTrace, SPANS_PER_TRACE } from './agent-trace.js';

export const SPANS_PER_REQUEST = 500;
export const REQUESTS_IN_FLIGHT = 8;
const TRACES_PER_REQUEST = SPANS_PER_REQUEST / SPANS_PER_TRACE;

/** Every second trace ends in the next batch. Those of the last batch end in the first, so that all are full. */
function makeTraces(spanCount, nowMs) {
  const batches = Array.from({ length: spanCount / SPANS_PER_REQUEST }, () => []);
  const bill = { traceIds: [], cost: 0n, embeddingCost: 0n };
  for (let index = 0; index < spanCount / SPANS_PER_TRACE; index++) {
    const trace = agentTrace(nowMs + index);
    const home = Math.floor(index / TRACES_PER_REQUEST);
    const cut = index % 2 === 0 ? SPANS_PER_TRACE : SPANS_PER_TRACE / 2;
    batches[home].push(...trace.spans.slice(0, cut));
    batches[(home + 1) % batches.length].push(...trace.spans.slice(cut));
    bill.traceIds.push(trace.id);
    bill.cost += trace.cost;
    bill.embeddingCost += trace.embeddingCost;
  }
  // As objects, they would keep the sender's garbage collector busy on a core that the daemon needs.
  return { bill, packed: batches.map(serialize) };
}

/** The standard workload with fresh ids: batches of spans, and what must be stored once they are sent. */
export function standardWorkload(spanCount) {
  const nowMs = Date.now();
  const { bill, packed } = makeTraces(spanCount, nowMs);
  const encodings = new Map();
  return {
    ...bill,
    spanCount,
    nowMs,
    batches: () => packed.map(deserialize),
    /** The batches as requests, made once for all scenarios that send the same bytes. */
    encoded(encode) {
      if (!encodings.has(encode))
        encodings.set(
          encode,
          packed.map((batch) => encode(deserialize(batch))),
        );
      return encodings.get(encode);
    },
  };
}

/** Sends the requests in order, with the workload's number of them in flight. */
export async function sendAll(requests, send) {
  const waiting = requests[Symbol.iterator]();
  async function sender() {
    for (const request of waiting) await send(request);
  }
  await Promise.all(Array.from({ length: REQUESTS_IN_FLIGHT }, sender));
}
