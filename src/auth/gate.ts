import type { IncomingMessage } from 'node:http';
import { type Access, type Caller, mayHave, rolesFor } from '../model/caller.js';
import { Refusal } from '../model/errors.js';
import { DEFAULT_ORG } from '../model/ids.js';
import { type LogContext, logContext, newRequestIds } from '../runtime/logger.js';
import { callerAddress, type HeaderReader, incomingTraceId } from './forwarded.js';
import { isFromOtherOrigin, isKnownHost } from './origins.js';
import type { Policy } from './policy.js';
import type { RefusalReason, Refusals } from './refusals.js';
import { findToken } from './tokens.js';

/** An answer or a connection that may stay open for long. */
export interface Stream {
  destroy(): unknown;
  once(event: 'close', listener: () => void): unknown;
}

/** What a request shows of itself. */
export interface Credentials extends Pick<Caller, 'ipAddress' | 'userAgent'> {
  token: string | undefined;
  /** The route or method that it asks for. */
  resource: string;
  /** Cut if a reload takes the access away. */
  stream?: Stream;
}

const ANONYMOUS = { org: DEFAULT_ORG, name: null, role: 'admin' } as const;

const MESSAGES = {
  no_token: 'This needs a token. Send it as "Authorization: Bearer <token>".',
  unknown_token: 'The token is not one that this daemon knows.',
  unknown_host: 'The daemon does not answer to the name in the Host header. Add it to http.allowed_hosts.',
  other_origin: 'A web page of another origin may only send telemetry, and only if http.allowed_origins lists it.',
};

/** Decides who may come in, on every transport. */
export class Gate {
  private readonly streams = new Map<Stream, { credentials: Credentials; need: Access; org: string }>();

  constructor(
    public policy: Policy,
    readonly refusals: Refusals,
  ) {}

  /** With the request's own trace id, where that is trusted. */
  requestIdsIn(header: HeaderReader): LogContext {
    return newRequestIds(incomingTraceId(header, this.policy.trust));
  }

  /** Throws a refusal unless the credentials give that access. */
  admit(credentials: Credentials, need: Access): Caller {
    const { token, ipAddress, userAgent, stream } = credentials;
    if (need === 'open') return { ...ANONYMOUS, role: 'viewer', ipAddress, userAgent };
    const caller = this.identify(credentials);
    if (!caller) throw this.refuse(credentials, token === undefined ? 'no_token' : 'unknown_token');
    const context = logContext.getStore();
    if (context) Object.assign(context, { org_id: caller.org, user_id: caller.name ?? undefined });
    if (!mayHave(caller.role, need)) {
      this.refusals.record(credentials, 'wrong_role', caller);
      const roles = rolesFor(need).join(' or ');
      throw new Refusal('auth.forbidden', `This needs a token with the role ${roles}, not ${caller.role}.`);
    }
    if (stream) {
      if (!this.streams.has(stream)) stream.once('close', () => this.streams.delete(stream));
      this.streams.set(stream, { credentials, need, org: caller.org });
    }
    return caller;
  }

  /** Throws a refusal for a request from a web page of another origin. A listed origin may only `write`. */
  credentialsOf(request: IncomingMessage, need: Access = 'read'): Credentials {
    const { headers, socket } = request;
    const { hosts, origins, tokens } = this.policy;
    const resource = `${request.method} ${request.url?.split('?')[0]}`;
    const credentials = this.credentialsIn((name) => headers[name]?.toString(), socket.remoteAddress, resource);
    if (hosts && !isKnownHost(headers.host, hosts)) throw this.refuse(credentials, 'unknown_host');
    const listed = need === 'write' && origins.includes(headers.origin ?? '');
    // A browser adds no token by itself, so where one is needed another page gains nothing, and proxies need no setup.
    if (tokens.length === 0 && !listed && isFromOtherOrigin(headers)) throw this.refuse(credentials, 'other_origin');
    return headers.upgrade?.toLowerCase() === 'websocket' ? { ...credentials, stream: socket } : credentials;
  }

  /** The credentials in HTTP headers or gRPC metadata. */
  credentialsIn(header: HeaderReader, peerAddress: string | undefined, resource: string): Credentials {
    return {
      token: /^bearer\s+(.+)$/i.exec(header('authorization') ?? '')?.[1],
      resource,
      ipAddress: callerAddress(header, peerAddress, this.policy.trust),
      userAgent: header('user-agent') ?? null,
    };
  }

  /** Records the refusal, for the caller to throw. */
  refuse(credentials: Credentials, reason: Exclude<RefusalReason, 'wrong_role'>): Refusal {
    this.refusals.record(credentials, reason, null);
    return new Refusal(reason.endsWith('_token') ? 'auth.unauthenticated' : 'auth.forbidden', MESSAGES[reason]);
  }

  /** Puts a policy in force, and cuts the streams that it would not have let in. */
  adopt(policy: Policy): void {
    this.policy = policy;
    for (const [stream, { credentials, need, org }] of this.streams) {
      const caller = this.identify(credentials);
      if (caller?.org === org && mayHave(caller.role, need)) continue;
      this.streams.delete(stream);
      stream.destroy();
    }
  }

  private identify({ token, ipAddress, userAgent }: Credentials): Caller | undefined {
    const { tokens } = this.policy;
    const holder = tokens.length === 0 ? ANONYMOUS : findToken(tokens, token ?? '');
    return holder && { org: holder.org, name: holder.name, role: holder.role, ipAddress, userAgent };
  }
}
