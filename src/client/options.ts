import type { Warning } from './warnings.js';

/** Each is PEM. */
export interface TlsOptions {
  /** Default: the authorities that Node trusts. */
  ca?: string | Uint8Array;
  /** With `key`, for mutual TLS. */
  cert?: string | Uint8Array;
  key?: string | Uint8Array;
  /** The name on the daemon's certificate, where that is not the endpoint's host. */
  servername?: string;
}

export interface ClientOptions {
  /** The daemon's gRPC port, as `host:port`, or as a URL, where `https:` turns TLS on. Default: `localhost:4317`. */
  endpoint?: string;
  /** A token that may ingest. */
  token?: string;
  /** A token that may read, for delegation history. Default: `token`. */
  readToken?: string;
  tls?: boolean | TlsOptions;
  /** The program that runs the agent. */
  serviceName?: string;
  /** How many spans may wait. Default: 1,000. */
  bufferSize?: number;
  /** Default: 5,000. */
  flushIntervalMs?: number;
  /** The longest that a call such as `createTrace` or `finish` waits for its commit. Default: 1,000. */
  waitMs?: number;
  /** How long `flush`, `close` and `listDelegations` go on while the daemon takes nothing. Default: 3,000. */
  timeoutMs?: number;
  /** Default: `process.emitWarning`. */
  onWarning?(warning: Warning): void;
}

const DEFAULT_LIMITS = { bufferSize: 1000, flushIntervalMs: 5000, waitMs: 1000, timeoutMs: 3000 };
export type Limits = typeof DEFAULT_LIMITS;

/** Past this a timer fires at once. */
const LARGEST_LIMIT = 2 ** 31 - 1;

export function limitsOf(options: ClientOptions): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    const value = options[name] ?? limits[name];
    const least = name === 'bufferSize' ? 1 : 0;
    if (!Number.isInteger(value) || value < least || value > LARGEST_LIMIT) {
      throw new RangeError(`${name} must be a whole number from ${least} to ${LARGEST_LIMIT}, not ${value}.`);
    }
    limits[name] = value;
  }
  return limits;
}

export interface Address {
  /** Without the brackets of an IPv6 address. */
  host: string;
  port: number;
  /** With the scheme and the port. */
  origin: string;
  tls: TlsOptions | undefined;
}

export function addressOf({ endpoint = 'localhost:4317', tls }: ClientOptions): Address {
  const [, scheme, host, port] =
    /^(?:(https?):\/\/)?([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?\/?$/i.exec(endpoint.trim()) ?? [];
  const isHttps = scheme?.toLowerCase() === 'https';
  const isSecure = isHttps || Boolean(tls);
  const portNumber = Number(port ?? (isHttps ? 443 : scheme ? 80 : 4317));
  const origin = `${isSecure ? 'https' : 'http'}://${host}:${portNumber}`;
  if (!host || !URL.canParse(origin)) {
    throw new TypeError('endpoint must be host:port, or an http or https URL without a path.');
  }
  const secure = typeof tls === 'object' ? tls : {};
  return { host: host.replace(/[[\]]/g, ''), port: portNumber, origin, tls: isSecure ? secure : undefined };
}

/** A token that was read from a file often ends in a line break. */
export function tokenOf(given: string | undefined, name: string): string | undefined {
  const token = given?.trim();
  if (token && /[^ -~]/.test(token)) throw new TypeError(`${name} holds a character that a header cannot carry.`);
  return token || undefined;
}
