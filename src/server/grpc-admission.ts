// grpc-js reads and inflates a whole message before any handler or interceptor hears of it, so memory would follow
// the number of calls. This interceptor reads in its place.

import type { Http2Session, ServerHttp2Stream } from 'node:http2';
import { ServerInterceptingCall, type ServerInterceptingCallInterface, type ServerInterceptor } from '@grpc/grpc-js';
import type { Gate } from '../auth/gate.js';
import type { Settings } from '../config/settings.js';
import { Refusal } from '../model/errors.js';
import type { Admission, Ticket } from '../pipeline/admission.js';
import { logContext } from '../runtime/logger.js';
import { grpcRequestIds } from './grpc-call.js';
import { type Arrival, Inbox } from './grpc-inbox.js';
import { grpcErrorOf, type Refuse } from './status.js';

export interface GrpcOptions {
  limits: Settings['limits'];
  admission: Admission;
  gate: Gate;
  refuse: Refuse;
}

type Method = Parameters<ServerInterceptor>[0];
type Listener = Parameters<ServerInterceptingCallInterface['start']>[0];
/** The innermost call of grpc-js, with two fields that its types keep private. */
type Wire = ServerInterceptingCallInterface & { stream: ServerHttp2Stream; incomingEncoding: string };

const MIB = 1024 * 1024;
/** HTTP/2's default of 64 KB would stall every batch for several round trips. */
const WINDOW_BYTES = { stream: MIB / 4, connection: 4 * MIB };
/** grpc-js would queue 16 messages of any size for a handler that has paused. */
const MAX_UNANSWERED_BYTES = 4 * MIB;
/** A busy daemon still answers its probes. */
const PROBES = { path: '/grpc.health.v1.Health/', maxBytes: 1024 };
const FREE: Ticket = { expect() {}, grow() {}, release() {} };

class AdmittedCall extends ServerInterceptingCall {
  private readonly inbox: Inbox;
  private listener: Listener | undefined;
  private metadata: Parameters<Listener['onReceiveMetadata']>[0] | undefined;
  private readonly unansweredSizes: number[] = [];
  private wanted = 0;
  private reading = false;
  private over = false;

  constructor(
    private readonly options: GrpcOptions,
    private readonly method: Method,
    private readonly wire: Wire,
  ) {
    super(wire);
    const isProbe = method.path.startsWith(PROBES.path);
    this.inbox = new Inbox({
      stream: wire.stream.removeAllListeners('data'),
      encoding: wire.incomingEncoding,
      mayRest: method.requestStream,
      limits: options.limits,
      enter: (bytes) =>
        isProbe && bytes <= PROBES.maxBytes && wire.incomingEncoding === 'identity' ? FREE : options.admission.enter(),
      refuse: (error) => this.refuse(error),
    });
  }

  override start(listener: Listener): void {
    this.listener = listener;
    this.wire.start({
      onReceiveMetadata: (metadata) => {
        this.metadata = metadata;
        listener.onReceiveMetadata(metadata);
      },
      onReceiveMessage() {},
      onReceiveHalfClose() {},
      onCancel: () => {
        this.finish();
        // A sender that has its answer need not send the rest.
        if (!this.wire.stream.state.remoteClose) setImmediate(() => this.wire.stream.close());
        listener.onCancel();
      },
    });
  }

  override startRead(): void {
    this.wanted++;
    this.read();
  }

  override sendMessage(message: unknown, callback: () => void): void {
    this.wire.sendMessage(message, callback);
    this.unansweredSizes.shift();
    this.read();
  }

  private read(): void {
    const isFarAhead = this.unansweredSizes.reduce((sum, size) => sum + size, 0) > MAX_UNANSWERED_BYTES;
    if (this.over || this.reading || this.wanted === 0 || isFarAhead) return;
    this.reading = true;
    this.wanted--;
    this.inbox
      .next()
      .then((arrival) => {
        this.reading = false;
        if (!this.over) this.deliver(arrival);
        this.read();
      })
      .catch((error: unknown) => this.refuse(error));
  }

  /** The room is given up as the handler claims it: at each message of a stream, and at the end of any other call. */
  private deliver(arrival: Arrival | undefined): void {
    if (!arrival) {
      this.finish();
      this.listener?.onReceiveHalfClose();
      return;
    }
    if (this.method.requestStream) {
      this.inbox.release(arrival);
      this.unansweredSizes.push(arrival.body.length);
    }
    this.listener?.onReceiveMessage(this.decode(arrival.body));
  }

  private decode(body: Buffer): unknown {
    try {
      return this.method.requestDeserialize(body);
    } catch (cause) {
      throw new Refusal('validation.bad_request', `This is not a request of ${this.method.path}.`, { cause });
    }
  }

  private finish(): void {
    this.over = true;
    this.inbox.close();
  }

  private refuse(error: unknown): void {
    if (this.over) return;
    this.finish();
    const { gate, refuse } = this.options;
    if (!this.metadata) return;
    logContext.run(grpcRequestIds(gate, this.metadata), () => this.wire.sendStatus(grpcErrorOf(refuse(error))));
  }
}

/** Must be the server's first interceptor. */
export function admitGrpc(options: GrpcOptions): ServerInterceptor {
  const widened = new WeakSet<Http2Session>();
  return (method, call) => {
    const wire = call as Wire;
    const { session } = wire.stream;
    if (session && !session.destroyed && !widened.has(session)) {
      widened.add(session);
      session.settings({ initialWindowSize: WINDOW_BYTES.stream });
      session.setLocalWindowSize(WINDOW_BYTES.connection);
    }
    return new AdmittedCall(options, method, wire);
  };
}
