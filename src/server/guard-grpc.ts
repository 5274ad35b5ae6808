import { EventEmitter } from 'node:events';
import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';
import type { Gate } from '../auth/gate.js';
import { Refusal } from '../model/errors.js';
import { logContext } from '../runtime/logger.js';
import { grpcCredentials, grpcRequestIds } from './grpc-call.js';
import { grpcErrorOf, type Refuse } from './status.js';

const PROBES = '/grpc.health.v1.Health/';

/**
 * Every method but the probes needs a token, reflection too, and a stranger is turned away before its message is read.
 * Which role a method needs is for `answerCall`.
 */
export function guardGrpc(gate: Gate, refuse: Refuse): ServerInterceptor {
  return ({ path, requestStream, responseStream }, wire) => {
    if (path.startsWith(PROBES)) return new ServerInterceptingCall(wire);
    const revoke = () => wire.sendStatus(grpcErrorOf(new Refusal('auth.unauthenticated', 'The token was revoked.')));
    const stream = requestStream || responseStream ? Object.assign(new EventEmitter(), { destroy: revoke }) : undefined;
    return new ServerInterceptingCall(wire, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, proceed) {
            const call = { metadata, getPath: () => path, getPeer: () => wire.getPeer() };
            const admitted = logContext.run(grpcRequestIds(gate, metadata), () => {
              try {
                return gate.admit({ ...grpcCredentials(gate, call), stream }, 'any');
              } catch (error) {
                return wire.sendStatus(grpcErrorOf(refuse(error)));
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
