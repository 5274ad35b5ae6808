import type { handleUnaryCall, ServiceDefinition } from '@grpc/grpc-js';
import type { Host } from '../host.js';
import { messageOf, Refusal } from '../model/errors.js';
import type { EventReceipt, EventRecorder } from '../runs/event-recorder.js';
import { answerCall, takingBytes } from '../server/grpc-call.js';
import { messageType } from '../wire/protos.js';
import { checkEventCount } from './events-text.js';

const Request = messageType('spanledger.v1.RecordEventsRequest');

function decodeEvents(bytes: Buffer): string[] {
  try {
    return Request.toObject(Request.decode(bytes), { arrays: true }).events;
  } catch (error) {
    throw new Refusal('validation.bad_request', `This is not a RecordEventsRequest: ${messageOf(error)}.`);
  }
}

export function addEventService(host: Host, recorder: EventRecorder): void {
  const RecordEvents: handleUnaryCall<Buffer, EventReceipt> = (call, answer) =>
    answerCall(host, call, answer, 'write', async ({ org }, ticket) => {
      ticket.grow(call.request.length);
      const events = decodeEvents(call.request);
      checkEventCount(events.length, host.settings.limits);
      return recorder.recordLines(org, events);
    });
  host.grpc.addService(takingBytes(host.services['spanledger.v1.EventService'] as ServiceDefinition), { RecordEvents });
}
