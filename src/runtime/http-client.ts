import http, { type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { checkServerIdentity, type PeerCertificate, type SecureContextOptions } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';

export interface HttpClient {
  /** Follows no redirect. The caller must read the answer or destroy it. */
  post(body: Buffer | string, headers: OutgoingHttpHeaders, signal: AbortSignal): Promise<IncomingMessage>;
  close(): void;
}

/** Posts to one URL, over connections that it keeps. */
export function httpClient(url: URL, proxy: URL | undefined, tls: SecureContextOptions = {}): HttpClient {
  const [client, ProxyAgent] = url.protocol === 'https:' ? [https, HttpsProxyAgent] : [http, HttpProxyAgent];
  const agent = proxy ? new ProxyAgent(proxy, { keepAlive: true }) : new client.Agent({ keepAlive: true });
  // In a tunnel to an IP address, Node would check the certificate against the proxy's name.
  const identity = proxy && {
    checkServerIdentity: (_name: string, certificate: PeerCertificate) =>
      checkServerIdentity(urlToHttpOptions(url).hostname ?? '', certificate),
  };
  return {
    close: () => agent.destroy(),
    post: (body, headers, signal) =>
      new Promise((resolve, reject) => {
        // A request that still waits for its tunnel does not report that it was aborted.
        const giveUp = () => reject(signal.reason);
        signal.addEventListener('abort', giveUp, { once: true });
        client
          .request(url, { method: 'POST', agent, headers, signal, ...tls, ...identity }, resolve)
          .on('error', reject)
          .on('close', () => signal.removeEventListener('abort', giveUp))
          .end(body);
      }),
  };
}

/** `Retry-After` holds seconds, or a date. */
export function retryAfterMs({ headers }: IncomingMessage): number | undefined {
  const header = headers['retry-after'];
  if (!header) return undefined;
  const delayMs = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(delayMs) ? undefined : delayMs;
}
