import { createHash, X509Certificate } from 'node:crypto';
import { unescape as percentDecode } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import { wrongSettings } from '../config/check.js';
import type { Settings } from '../config/settings.js';
import type { Content } from '../model/encoded-span.js';
import { messageOf } from '../model/errors.js';
import { type Environment, proxyFor } from '../runtime/proxy.js';
import { readCredentialFile, resolveHeaders } from './headers.js';

type Exporter = Settings['exporters'][number];
export type SignalName = Exporter['signals'][number];

/** An exporter's settings, checked and with their files read. */
export interface Destination extends Omit<Exporter, 'tls'> {
  name: string;
  /** Fit to show: without credentials or query. */
  endpoint: string;
  /** `https` where TLS is used. Its path is what comes before `/v1/traces`. */
  url: URL;
  /** `host:port` */
  address: string;
  proxy: URL | undefined;
  content: Content;
  tls: { ca?: Buffer; cert?: Buffer; key?: Buffer };
}

const DEFAULT_PORTS = { grpc: 4317, http: 4318 };

function parseEndpoint({ endpoint, protocol, insecure }: Exporter, path: string): URL {
  const [, scheme = 'grpc', rest = ''] = /^(?:(\w+):\/\/)?(.*)$/s.exec(endpoint.trim()) ?? [];
  const isBare = scheme === 'grpc';
  const text = `${isBare ? (insecure ? 'http' : 'https') : scheme.toLowerCase()}://${rest}`;
  if (!/^https?:\/\/[^/]/.test(text) || !URL.canParse(text)) {
    throw wrongSettings(`${path}.endpoint must be host:port, or a URL that starts with http:// or https://`);
  }
  const url = new URL(text);
  if (isBare && !/^[^/?]*:\d+($|[/?])/.test(rest)) url.port = String(DEFAULT_PORTS[protocol]);
  return url;
}

function readTls({ tls }: Exporter, url: URL, path: string): Destination['tls'] {
  const read = (key: keyof typeof tls) =>
    tls[key] ? Buffer.from(readCredentialFile(`${path}.tls.${key}`, tls[key])) : undefined;
  const files = { ca: read('ca_file'), cert: read('cert_file'), key: read('key_file') };
  if (!files.cert !== !files.key) throw wrongSettings(`${path}.tls needs both cert_file and key_file, or neither`);
  if (!files.ca && !files.cert) return files;
  if (url.protocol === 'http:') {
    throw wrongSettings(`${path}.tls names files, but insecure or an http:// endpoint turns TLS off`);
  }
  try {
    // A secure context would pass over a CA file that holds no certificate.
    if (files.ca) new X509Certificate(files.ca);
    createSecureContext(files);
  } catch (error) {
    throw wrongSettings(`${path}.tls must name PEM certificates and a key that fits (${messageOf(error)})`);
  }
  return files;
}

function resolve(exporter: Exporter, path: string, verbose: boolean, env: Environment): Destination {
  const url = parseEndpoint(exporter, path);
  const headers = resolveHeaders(exporter.headers, `${path}.headers`, env);
  if (url.username || url.password) {
    headers.authorization ??= `Basic ${Buffer.from(percentDecode(`${url.username}:${url.password}`)).toString('base64')}`;
  }
  const base = url.pathname.replace(/(\/v1\/(traces|logs|metrics))?\/*$/, '');
  const address = `${url.hostname}:${url.port || (url.protocol === 'https:' ? 443 : 80)}`;
  return {
    ...exporter,
    name: exporter.name || address,
    endpoint: url.origin + base,
    url: new URL(url.origin + base + url.search),
    address,
    proxy: proxyFor(url, env),
    headers,
    signals: [...new Set(exporter.signals)],
    content: exporter.content ?? (verbose ? 'full' : 'preview'),
    tls: readTls(exporter, url, path),
  };
}

/** Throws, naming the setting, on an exporter that cannot work as it is written. */
export function resolveDestinations({ exporters, capture }: Settings, env: Environment = process.env): Destination[] {
  const destinations = exporters.map((each, index) => resolve(each, `exporters[${index}]`, capture.verbose, env));
  const twin = destinations.find(({ name }, index) => destinations.findIndex((each) => each.name === name) < index);
  if (twin) throw wrongSettings(`Two exporters are called ${twin.name}: give each a name of its own`);
  return destinations;
}

/** Changes with any setting, and with any file or variable behind one. Too short to confirm a guess at a key. */
export function digestOf(destination: Destination): string {
  return createHash('sha256').update(JSON.stringify(destination)).digest('hex').slice(0, 8);
}
