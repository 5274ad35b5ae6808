import { deserialize, serialize } from 'node:v8';
import { agentTrace, SPANS_PER_TRACE } from './agent-trace.js';

export const SPANS_PER_REQUEST = 500;
export const REQUESTS_IN_FLIGHT = 8;
const TRACES_PER_REQUEST = SPANS_PER_REQUEST / SPANS_PER_TRACE;
const LIVE = { tracesPerRequest: 25, spansAtOnce: 2, openTraces: 2000, inFlight: 32 };

/** Every second trace ends in the next batch. Those of the last batch end in the first, so that all are full. */
function mostlyWhole(traces) {
  const batches = Array.from({ length: traces.length / TRACES_PER_REQUEST }, () => []);
  traces.forEach(({ spans }, index) => {
    const home = Math.floor(index / TRACES_PER_REQUEST);
    const cut = index % 2 === 0 ? SPANS_PER_TRACE : SPANS_PER_TRACE / 2;
    batches[home].push(...spans.slice(0, cut));
    batches[(home + 1) % batches.length].push(...spans.slice(cut));
  });
  return batches;
}

/** Each group of traces sends a few spans of each at even steps, while later groups begin. */
function interleaved(traces) {
  const steps = SPANS_PER_TRACE / LIVE.spansAtOnce;
  const groupsPerStep = LIVE.openTraces / LIVE.tracesPerRequest / (steps - 1);
  const batches = [];
  for (let group = 0; group * LIVE.tracesPerRequest < traces.length; group++) {
    const members = traces.slice(group * LIVE.tracesPerRequest, (group + 1) * LIVE.tracesPerRequest);
    for (let step = 0; step < steps; step++) {
      const batch = members.flatMap(({ spans }) => spans.slice(step * LIVE.spansAtOnce, (step + 1) * LIVE.spansAtOnce));
      batches.push({ turn: group + step * groupsPerStep, batch });
    }
  }
  return batches.sort((a, b) => a.turn - b.turn).map(({ batch }) => batch);
}

/** Large requests of mostly whole traces, as from a Collector or an import. */
export const standardWorkload = (spanCount) => workload(spanCount, mostlyWhole, REQUESTS_IN_FLIGHT);

/** Small requests with a few spans of many open traces, whose roots come last, as from agents' own SDKs. */
export const liveWorkload = (spanCount) => workload(spanCount, interleaved, LIVE.inFlight);

/** Batches of spans with fresh ids, and what must be stored once they are sent. */
function workload(spanCount, inBatches, inFlight) {
  const nowMs = Date.now();
  const traces = Array.from({ length: spanCount / SPANS_PER_TRACE }, (_, index) => agentTrace(nowMs + index));
  const sum = (key) => traces.reduce((total, trace) => total + trace[key], 0n);
  const bill = { traceIds: traces.map(({ id }) => id), cost: sum('cost'), embeddingCost: sum('embeddingCost') };
  // As objects, they would keep the sender's garbage collector busy on a core that the daemon needs.
  const packed = inBatches(traces.splice(0)).map(serialize);
  const encodings = new Map();
  return {
    ...bill,
    inFlight,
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
export async function sendAll(requests, send, inFlight = REQUESTS_IN_FLIGHT) {
  const waiting = requests[Symbol.iterator]();
  async function sender() {
    for (const request of waiting) await send(request);
  }
  await Promise.all(Array.from({ length: inFlight }, sender));
}
