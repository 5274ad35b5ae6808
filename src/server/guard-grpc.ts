import { EventEmitter } from 'node:events';
import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';
import type { Gate } from '../auth/gate.js';
import { Refusal } from '../model/errors.js';
import type { EventBus } from '../runtime/event-bus.js';
import { type Logger, logContext } from '../runtime/logger.js';
import { grpcCredentials, grpcRequestIds } from './grpc-call.js';
import { grpcErrorOf, toRefusal } from './status.js';

const PROBES = '/grpc.health.v1.Health/';

/**
 * Every method but the probes needs a token, reflection too, and a stranger is turned away before its message is read.
 * Which role a method needs is for `answerCall`.
 */
export function guardGrpc(gate: Gate, bus: EventBus, log: Logger): ServerInterceptor {
  return ({ path, requestStream, responseStream }, wire) => {
    if (path.startsWith(PROBES)) return new ServerInterceptingCall(wire);
    const revoke = () => wire.sendStatus(grpcErrorOf(new Refusal('auth.unauthenticated', 'The token was revoked.')));
    const stream = requestStream || responseStream ? Object.assign(new EventEmitter(), { destroy: revoke }) : undefined;
    return new ServerInterceptingCall(wire, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, proceed) {
            const call = { metadata, getPath: () => path, getPeer: () => wire.getPeer() };
            const admitted = logContext.run(grpcRequestIds(gate, call), () => {
              try {
                return gate.admit({ ...grpcCredentials(gate, call), stream }, 'any');
              } catch (error) {
                const refusal = toRefusal(error, log, 'internal.unavailable');
                bus.emit('refused', refusal);
                return wire.sendStatus(grpcErrorOf(refusal));
              }
            });
            if (admitted) proceed(metadata);
          },
          // Called at the end of every call, cancelled or not.
          onCancel: () => stream?.emit('close'),
        }),
    });
  };
}
