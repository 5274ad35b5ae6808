import { randomBytes } from 'node:crypto';
import { RESPONSE_PREFIX, SESSION_PREFIX } from './agent-trace.js';
import { encodeOtlp } from './otlp-grpc.js';
import { standardWorkload } from './workload.js';

const ID_BYTES = 16;
/** The end time follows the start time and its own tag. */
const END_OFFSET = 9;
const toNs = (ms) => BigInt(Math.round(ms)) * 1_000_000n;

/** An encoded request, and where each span's ids and times lie in it. */
function templateOf(batch, traceNumbers, nowMs) {
  const bytes = Buffer.from(encodeOtlp(batch));
  const start = Buffer.alloc(8);
  let timesAt = 0;
  const places = batch.map(({ traceId, parentSpanId, startMs, endMs, attributes }) => {
    const trace = traceNumbers.get(traceId.toString('hex'));
    start.writeBigUInt64LE(toNs(startMs));
    const idAt = bytes.indexOf(traceId, timesAt);
    timesAt = bytes.indexOf(start, idAt);
    // The root has the session. A response id that came again would make its call a twin.
    const prefix = parentSpanId ? attributes['gen_ai.response.id'] && RESPONSE_PREFIX : SESSION_PREFIX;
    const nameAt = prefix && bytes.indexOf(prefix, timesAt) + prefix.length;
    return { trace, idAt, timesAt, nameAt, startMs: startMs - nowMs - trace, endMs: endMs - nowMs - trace };
  });
  return { bytes, places };
}

/**
 * The standard workload again and again, for more spans than could be encoded in good time: each lap writes fresh
 * ids and times into the same OTLP requests. `endMsOf` gives the time at which the nth trace ends.
 */
export function workloadLaps(lapSpans) {
  const { batches, traceIds, nowMs, cost } = standardWorkload(lapSpans);
  const traceNumbers = new Map(traceIds.map((id, index) => [id, index]));
  const templates = batches().map((batch) => templateOf(batch, traceNumbers, nowMs));

  function* requests(laps = Number.POSITIVE_INFINITY, endMsOf = (trace) => nowMs + trace) {
    for (let lap = 0; lap < laps; lap++) {
      const ids = randomBytes(ID_BYTES * traceIds.length);
      for (const { bytes, places } of templates) {
        const request = Buffer.from(bytes);
        for (const { trace, idAt, timesAt, nameAt, startMs, endMs } of places) {
          const traceEndMs = endMsOf(lap * traceIds.length + trace);
          ids.copy(request, idAt, ID_BYTES * trace, ID_BYTES * (trace + 1));
          if (nameAt) request.write(request.toString('hex', idAt, idAt + 4), nameAt);
          request.writeBigUInt64LE(toNs(traceEndMs + startMs), timesAt);
          request.writeBigUInt64LE(toNs(traceEndMs + endMs), timesAt + END_OFFSET);
        }
        yield request;
      }
    }
  }
  return { requests, lapCost: cost };
}
