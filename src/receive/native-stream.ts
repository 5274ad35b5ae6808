import type { ServerDuplexStream, sendUnaryData } from '@grpc/grpc-js';
import { Refusal } from '../model/errors.js';
import type { AnswerCall, Method } from '../server/grpc-call.js';
import { grpcErrorOf } from '../server/status.js';

export type Stream = ServerDuplexStream<Buffer, object>;
type Outcome = Parameters<sendUnaryData<object>>;
type Failure = Outcome[0];

/** How far a stream may run ahead of its answers. Requests within it share commits. */
const WINDOW_BYTES = 4 * 1024 * 1024;
const MIN_REQUEST_BYTES = 16 * 1024;

/** Serves `method` on a stream: one answer for each request, in order. */
export function answerStream(call: Stream, answerCall: AnswerCall, method: Method, stopping: AbortSignal): void {
  let answered: Promise<unknown> = Promise.resolve();
  let unansweredBytes = 0;
  let taking = true;

  function end(failure: Failure): void {
    taking = false;
    if (call.writableEnded) return;
    if (failure) call.emit('error', failure);
    else call.end();
  }

  /** Once the requests that it has taken are answered. */
  function close(failure: Failure): void {
    taking = false;
    answered = answered.then(() => end(failure));
  }

  // Each request is admitted like a call of its own, so a token that is withdrawn stops working mid-stream.
  function take(request: Buffer): void {
    if (!taking) return;
    const weight = Math.max(request.length, MIN_REQUEST_BYTES);
    unansweredBytes += weight;
    if (unansweredBytes >= WINDOW_BYTES) call.pause();
    const outcome = new Promise<Outcome>((resolve) => {
      const answer: sendUnaryData<object> = (...given) => resolve(given);
      answerCall(call, answer, 'write', (caller, ticket) => {
        ticket.grow(request.length);
        return method(caller, request);
      });
    });
    answered = answered.then(async () => {
      const [failure, response] = await outcome;
      if (failure || !response || call.writableEnded) return end(failure);
      await new Promise((resolve) => call.write(response, resolve));
      unansweredBytes -= weight;
      if (unansweredBytes < WINDOW_BYTES) call.resume();
    });
  }

  // A stranger is turned away before the first request.
  const open: sendUnaryData<null> = (failure) => {
    if (failure) end(failure);
    else call.on('data', take).on('end', () => close(null));
  };
  answerCall(call, open, 'write', async () => null);

  const stop = () =>
    close(grpcErrorOf(new Refusal('internal.unavailable', 'The daemon is stopping. Send what is unanswered again.')));
  stopping.addEventListener('abort', stop);
  call.on('close', () => stopping.removeEventListener('abort', stop));
  if (stopping.aborted) stop();
}
