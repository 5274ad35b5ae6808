import { EventEmitter } from 'node:events';
import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';
import { Refusal } from '../model/errors.js';
import type { Announcements } from '../observe/announcements.js';
import { type Logger, logContext } from '../observe/logger.js';
import { grpcCredentials, grpcRequestIds } from '../receive/grpc-call.js';
import { grpcErrorOf, toRefusal } from '../receive/status.js';
import type { Gate } from './gate.js';

const PROBES = '/grpc.health.v1.Health/';

/**
 * Every method but the probes needs a token, reflection too, and a stranger is turned away before its message is read.
 * Which role a method needs is for `answerCall`.
 */
export function guardGrpc(gate: Gate, announcements: Announcements, log: Logger): ServerInterceptor {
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
                announcements.announce('refused', refusal);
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
