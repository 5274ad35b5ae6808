import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { type ChannelCredentials, Client, credentials, status } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { messageOf, OperatorError } from '../model/errors.js';
import { DAEMON_SERVICE, type GrpcNotice } from '../model/grpc-notice.js';

const CHECK_TIMEOUT_MS = 5000;

export const NAME_THE_PORT = 'Name the gRPC address with --grpc-url.';

/** A URL leaves out its scheme's usual port, and gRPC would take 443 for both schemes. */
const portOf = (url: URL) => Number(url.port || (url.protocol === 'https:' ? 443 : 80));
export const addressOf = (url: URL) => `${url.hostname}:${portOf(url)}`;

export function credentialsFor(url: URL): ChannelCredentials {
  if (url.protocol !== 'https:') return credentials.createInsecure();
  const { SPANLEDGER_CLIENT_KEY: keyFile, SPANLEDGER_CLIENT_CERTIFICATE: certificateFile } = process.env;
  try {
    const [key, cert] = [keyFile, certificateFile].map((path) => (path ? readFileSync(path) : undefined));
    // Node's own authorities, as over HTTP. gRPC's default would follow a variable of its own.
    return credentials.createFromSecureContext(createSecureContext({ key, cert }));
  } catch (error) {
    const files = 'SPANLEDGER_CLIENT_CERTIFICATE and SPANLEDGER_CLIENT_KEY';
    throw new OperatorError(`Cannot use the files in ${files} (${messageOf(error)}).`, { exitCode: 2 });
  }
}

/** Asks the health check, which takes no token, for a service that only the right daemon has. */
function whyNot(url: URL, service: string): Promise<string | undefined> {
  if (!health.Check) throw new Error('The health service has no Check.');
  const { path, requestSerialize, responseDeserialize } = health.Check;
  const client = new Client(addressOf(url), credentialsFor(url));
  const options = { deadline: Date.now() + CHECK_TIMEOUT_MS };
  return new Promise((resolve) => {
    client.makeUnaryRequest(path, requestSerialize, responseDeserialize, { service }, options, (error) => {
      client.close();
      const isOther = error?.code === status.NOT_FOUND || error?.code === status.UNIMPLEMENTED;
      resolve(isOther ? 'another server answers there' : error?.details.replace(/\.? Resolution note: $/, ''));
    });
  });
}

/** Where the daemon at `httpUrl` takes gRPC, as seen from here. */
export async function findGrpcUrl(httpUrl: URL, notice: GrpcNotice): Promise<URL> {
  const shift = portOf(httpUrl) - notice.http_port;
  // Ports that are remapped often move together, as 14317 and 14318. Those that are not may lead to several daemons.
  const ports = new Set([notice.port, notice.port + shift].filter((port) => port > 0 && port < 65_536));
  const service = shift === 0 ? DAEMON_SERVICE : `${DAEMON_SERVICE}.${notice.instance}`;
  const tried: string[] = [];
  for (const port of ports) {
    const url = new URL(`${notice.tls ? 'https' : 'http'}://${httpUrl.hostname}:${port}`);
    const reason = await whyNot(url, service);
    if (reason === undefined) return url;
    tried.push(`${addressOf(url)} (${reason})`);
  }
  throw new OperatorError(`Cannot reach the daemon's gRPC port at ${tried.join(' or ')}. ${NAME_THE_PORT}`);
}
