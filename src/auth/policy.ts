import { BlockList, isIP } from 'node:net';
import { wrongSettings } from '../config/check.js';
import type { Settings } from '../config/settings.js';
import { readCertificates } from './certificates.js';
import { normalOrigin } from './origins.js';
import { readTokens } from './tokens.js';

export const LISTENERS = ['grpc', 'http'] as const;
export type ListenerName = (typeof LISTENERS)[number];

/** The access settings, with the files that they name. A reload replaces it whole. */
export type Policy = ReturnType<typeof loadPolicy>;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host === 'localhost' : LOOPBACK.check(host, family === 4 ? 'ipv4' : 'ipv6');
}

/** Throws a settings error for a bad file, and for a daemon that would be open to the network by accident. */
export function loadPolicy(settings: Settings) {
  const { auth, http, grpc, trust } = settings;
  const tokens = readTokens(auth);
  const loopbackOnly = tokens.length === 0 && !auth.allow_anonymous;
  const exposed = LISTENERS.find((name) => !isLoopback(settings[name].host));
  if (loopbackOnly && exposed) {
    throw wrongSettings(
      `${exposed}.host is ${settings[exposed].host}, and without tokens only loopback may be bound. ` +
        'Set auth.tokens or SPANLEDGER_AUTH_TOKEN, or set auth.allow_anonymous to let in whoever can reach it',
    );
  }
  const hosts = http.allowed_hosts.map((name) => name.toLowerCase());
  return {
    tokens,
    /** The names beside localhost that the daemon answers to; undefined for any name. */
    hosts: loopbackOnly || hosts.length > 0 ? hosts : undefined,
    /** The web pages that may send telemetry. */
    origins: http.allowed_origins.map(normalOrigin),
    trust,
    certificates: { grpc: readCertificates('grpc.tls', grpc.tls), http: readCertificates('http.tls', http.tls) },
  };
}
