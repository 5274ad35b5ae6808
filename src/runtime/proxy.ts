// One reading of the proxy variables, for all that the daemon sends to others.

import { BlockList, isIP } from 'node:net';
import { OperatorError } from '../model/errors.js';

export type Environment = Record<string, string | undefined>;

/** A proxy would take these for itself. */
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

const variable = (env: Environment, name: string) => (env[name] || env[name.toUpperCase()] || '').trim();
const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');
const withoutBrackets = (host: string) => host.replace(/^\[|\]$/g, '');

function inNetwork(host: string, network: string, bits: string | undefined): boolean {
  const widest = isIP(network) === 6 ? 128 : 32;
  if (!isIP(host) || Number(bits) > widest) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits ?? widest), familyOf(network));
  return list.check(host, familyOf(host));
}

/** An entry of `no_proxy` is `*`, a domain with all below it, an address or a network, and may name a port. */
function covers(entry: string, target: URL): boolean {
  const [, name = entry, port] = /^([^:]*|\[.*\]):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (target.port || (target.protocol === 'https:' ? '443' : '80'))) return false;
  const host = withoutBrackets(target.hostname);
  const [, network = '', bits] = /^(.*?)(?:\/(\d+))?$/.exec(withoutBrackets(name)) ?? [];
  if (isIP(network)) return inNetwork(host, network, bits);
  return name === '*' || `.${host}`.endsWith(`.${name.replace(/^\*?\./, '')}`);
}

/** The proxy through which to reach a URL, if any. */
export function proxyFor(target: URL, env: Environment = process.env): URL | undefined {
  const name = target.protocol === 'https:' ? 'https_proxy' : 'http_proxy';
  const given = variable(env, name);
  const exempt = [
    ...LOOPBACK,
    ...(variable(env, 'no_proxy')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? []),
  ];
  if (!given || exempt.some((entry) => covers(entry, target))) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  if (URL.canParse(address) && new URL(address).protocol === 'http:') return new URL(address);
  // gRPC speaks to no other kind. The value is left out, since it may hold a password.
  const message = `${name.toUpperCase()} must be an http:// URL, or NO_PROXY must list ${target.hostname}`;
  throw new OperatorError(message, { exitCode: 2 });
}
