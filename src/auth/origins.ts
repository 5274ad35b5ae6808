// What tells a web page of another origin from the daemon's own page, curl and SDKs.
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';

/** As a browser writes it in `Origin`. */
export function normalOrigin(origin: string): string {
  if (!URL.canParse(origin)) return origin;
  const { protocol, host } = new URL(origin);
  return `${protocol}//${host}`.toLowerCase();
}

/**
 * A page can point its own name at this machine, and then passes for the same origin (DNS rebinding). Its name in
 * `Host` gives it away. An address cannot be pointed elsewhere, and browsers resolve localhost by themselves.
 */
export function isKnownHost(host: string | undefined, listed: string[]): boolean {
  if (!host) return true;
  const name = host.toLowerCase().replace(/\.?(:\d*)?$/, '');
  return /(^|\.)localhost$/.test(name) || isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0 || listed.includes(name);
}

/** A page can set none of these headers on a request to another origin, unless a preflight allows it. */
export function isFromOtherOrigin(headers: IncomingHttpHeaders): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (site === 'same-origin') return false;
  // An image or a script has no Origin. A link that someone follows shows its answer to them alone.
  if (origin === undefined) return site !== undefined && site !== 'none' && headers['sec-fetch-mode'] !== 'navigate';
  const [scheme] = origin.split(':');
  const ownHosts = [host, headers['x-forwarded-host']?.toString().split(',')[0]];
  return !ownHosts.some((own) => own && normalOrigin(`${scheme}://${own}`) === origin.toLowerCase());
}
