import { messageOf, Refusal } from '../model/errors.js';
import type { EventRecorder } from '../runs/event-recorder.js';
import type { Method } from '../server/grpc-call.js';
import { checkEventCount, parseLine } from '../wire/events-text.js';
import type { WireLimits } from '../wire/limits.js';
import { messageType } from '../wire/protos.js';

const Request = messageType('spanledger.v1.RecordEventsRequest');

function decodeEvents(bytes: Buffer): string[] {
  try {
    return Request.toObject(Request.decode(bytes), { arrays: true }).events;
  } catch (error) {
    throw new Refusal('validation.bad_request', `This is not a RecordEventsRequest: ${messageOf(error)}.`);
  }
}

export function recordEventsMethod(recorder: EventRecorder, limits: WireLimits): Method {
  return async ({ org }, request) => {
    const lines = decodeEvents(request);
    checkEventCount(lines.length, limits);
    return recorder.recordItems(
      org,
      lines.flatMap((text, index) => parseLine(text, index + 1)),
    );
  };
}
