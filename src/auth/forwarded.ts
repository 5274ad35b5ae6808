// What a proxy says of a request. Anyone can send these headers, so they count only where the settings say so.
import { isIP } from 'node:net';
import type { Settings } from '../config/settings.js';
import { isZeroId } from '../model/ids.js';

export type HeaderReader = (name: string) => string | undefined;

const TRACEPARENT = /^(?!ff)[0-9a-f]{2}-([0-9a-f]{32})-[0-9a-f]{16}-[0-9a-f]{2}(?:-|$)/;

export function incomingTraceId(header: HeaderReader, trust: Settings['trust']): string | undefined {
  if (!trust.incoming_trace_id) return undefined;
  const offered = [
    header('x-trace-id')?.replaceAll('-', '').toLowerCase(),
    TRACEPARENT.exec(header('traceparent') ?? '')?.[1],
  ];
  return offered.find((id) => id && /^[0-9a-f]{32}$/.test(id) && !isZeroId(id));
}

/** Without a port, and IPv4 as itself even on an IPv6 socket. */
function plainAddress(text = ''): string | undefined {
  const address = text.trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  return isIP(address) === 0 ? undefined : address.replace(/^::ffff:(?=\d+\.)/i, '');
}

/** Each proxy appends the address that it saw, so the entries before those of our own proxies are the caller's word. */
export function callerAddress(header: HeaderReader, peer: string | undefined, trust: Settings['trust']): string | null {
  const hops = trust.x_forwarded_for ? header('x-forwarded-for')?.split(',') : undefined;
  return plainAddress(hops?.slice(-trust.proxies)[0]) ?? plainAddress(peer) ?? null;
}
