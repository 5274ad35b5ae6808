// Unary gRPC on node:http2. @grpc/grpc-js cannot let go of a socket that is still connecting or shaking hands, and
// holds the process open during a call, so with it a daemon that hangs would keep the agent from ending.
import { type ClientHttp2Session, connect, type IncomingHttpHeaders } from 'node:http2';
import { isIP, type Socket, connect as tcpConnect } from 'node:net';
import { unescape as percentDecode } from 'node:querystring';
import { createSecureContext, type SecureContext, connect as tlsConnect } from 'node:tls';
import type { Address } from './options.js';
import type { Method } from './protocol.js';
import { messageOf } from './warnings.js';

export type Failure = 'unreachable' | 'retry' | 'too_large' | 'refused';
export type Answer = { outcome: 'ok'; bytes: Buffer } | { outcome: Failure; reason: string };

const CONNECT_TIMEOUT_MS = 3000;
const CALL_TIMEOUT_MS = 20_000;
/** A flag for compression, and the message's length. */
const PREFIX_BYTES = 5;
/** CANCELLED, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, ABORTED and UNAVAILABLE. Any other is a refusal. */
const GRPC_FAILURES: Record<string, Failure> = { 1: 'retry', 4: 'retry', 8: 'too_large', 10: 'retry', 14: 'retry' };
/** From a proxy. */
const HTTP_FAILURES: Record<string, Failure> = {
  413: 'too_large',
  429: 'retry',
  502: 'retry',
  503: 'retry',
  504: 'retry',
};

interface Link {
  session: ClientHttp2Session;
  socket: Socket;
  /** Whether the other side has spoken HTTP/2. */
  established: boolean;
  failure?: string;
}

function framed(message: Uint8Array): Buffer {
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32BE(message.length, 1);
  return Buffer.concat([prefix, message]);
}

/** Undefined if the call was cut off before it had a status. */
function answerOf(headers: IncomingHttpHeaders, body: Buffer): Answer | undefined {
  const [grpcStatus, httpStatus] = [headers['grpc-status'], String(headers[':status'] ?? 200)];
  if (grpcStatus === '0') return { outcome: 'ok', bytes: body.subarray(PREFIX_BYTES) };
  if (grpcStatus !== undefined) {
    const reason = percentDecode(String(headers['grpc-message'] ?? `gRPC status ${grpcStatus}`));
    return { outcome: GRPC_FAILURES[String(grpcStatus)] ?? 'refused', reason };
  }
  if (httpStatus === '200') return undefined;
  return { outcome: HTTP_FAILURES[httpStatus] ?? 'refused', reason: `HTTP status ${httpStatus}` };
}

function cut(link: Link, failure: string): void {
  link.failure ??= failure;
  link.session.destroy();
  link.socket.destroy();
}

/** One connection, made again when it is lost. It never holds the process open. */
export class Connection {
  private readonly secureContext: SecureContext | undefined;
  /** Also those that the daemon has asked us to leave, and that still have calls. */
  private readonly links = new Set<Link>();
  private current: Link | undefined;

  constructor(private readonly address: Address) {
    const { tls } = address;
    const [ca, cert, key] = [tls?.ca, tls?.cert, tls?.key].map((pem) => (pem ? Buffer.from(pem) : undefined));
    this.secureContext = tls && createSecureContext({ ca, cert, key });
  }

  /** Never rejects. */
  call(method: Method, message: Uint8Array, token: string | undefined): Promise<Answer> {
    return new Promise<Answer>((resolve) => {
      const link = this.link();
      const stream = link.session.request({
        ':method': 'POST',
        ':path': `/spanledger.v1.TraceService/${method}`,
        'content-type': 'application/grpc',
        te: 'trailers',
        ...(token && { authorization: `Bearer ${token}` }),
      });
      const deadline = setTimeout(cut, CALL_TIMEOUT_MS, link, 'no answer in time').unref();
      const headers: IncomingHttpHeaders = {};
      const chunks: Buffer[] = [];
      stream.on('response', (given) => Object.assign(headers, given));
      stream.on('trailers', (given) => Object.assign(headers, given));
      stream.on('data', (chunk: Buffer) => chunks.push(chunk));
      // A refusal can come before the request is all sent.
      stream.on('end', () => stream.destroy());
      stream.on('error', () => {});
      stream.on('close', () => {
        clearTimeout(deadline);
        const reason = `${this.address.origin}: ${link.failure ?? 'the connection was lost'}`;
        const lost = { outcome: link.established ? 'retry' : 'unreachable', reason } as const;
        resolve(answerOf(headers, Buffer.concat(chunks)) ?? lost);
      });
      stream.end(framed(message));
    }).catch((error: unknown) => {
      this.disconnect();
      return { outcome: 'retry', reason: messageOf(error) };
    });
  }

  /** Ends the calls in flight. A later call connects again. */
  disconnect(): void {
    for (const link of this.links) cut(link, 'no answer in time');
  }

  private link(): Link {
    if (this.current && !this.current.session.closed && !this.current.session.destroyed) return this.current;
    const socket = this.openSocket().unref();
    const link: Link = {
      socket,
      session: connect(this.address.origin, { createConnection: () => socket }),
      established: false,
    };
    const deadline = setTimeout(cut, CONNECT_TIMEOUT_MS, link, 'no answer in time').unref();
    const fail = (error: Error) => {
      link.failure ??= messageOf(error);
    };
    link.session.on('error', fail).once('remoteSettings', () => {
      link.established = true;
      clearTimeout(deadline);
    });
    socket.prependListener('error', fail).on('close', () => {
      clearTimeout(deadline);
      this.links.delete(link);
    });
    this.links.add(link);
    this.current = link;
    return link;
  }

  private openSocket(): Socket {
    const { host, port, tls } = this.address;
    if (!tls) return tcpConnect({ host, port });
    const servername = tls.servername ?? (isIP(host) ? undefined : host);
    return tlsConnect({ host, port, servername, secureContext: this.secureContext, ALPNProtocols: ['h2'] });
  }
}
