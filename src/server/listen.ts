import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import type { Settings } from '../config/settings.js';
import { codeOf, messageOf, OperatorError } from '../model/errors.js';

type Address = Pick<Settings['http'], 'host' | 'port'>;

/** A port that was free on one loopback may be taken on the other. */
const FREE_PORT_ATTEMPTS = 10;
/** The kernel lowers it to its own limit. Past Node's 511, a crowd of senders would be reset instead of answered. */
const BACKLOG = 65_535;
const NO_IPV6 = new Set(['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EPROTONOSUPPORT']);

async function bind(server: Server, host: string, port: number): Promise<number> {
  await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  return (server.address() as AddressInfo).port;
}

async function bindAll<Kind extends Server>({ host, port }: Address, create: () => Kind) {
  const first = create();
  const bound = await bind(first, host === 'localhost' ? '127.0.0.1' : host, port);
  if (host !== 'localhost') return { servers: [first], port: bound };
  // Senders resolve localhost to either loopback, whatever this machine's resolver says.
  const second = create();
  try {
    await bind(second, '::1', bound);
    return { servers: [first, second], port: bound };
  } catch (error) {
    if (NO_IPV6.has(codeOf(error) ?? '')) return { servers: [first], port: bound };
    first.close();
    throw error;
  }
}

function explain(error: unknown, section: string, { host, port }: Address): OperatorError {
  const set = (key: string) => `Set ${section}.${key} or SPANLEDGER_${section.toUpperCase()}_${key.toUpperCase()}.`;
  if (codeOf(error) === 'EADDRINUSE')
    return new OperatorError(`Port ${port} is in use, perhaps by another collector. ${set('port')}`);
  if (codeOf(error) === 'EACCES') return new OperatorError(`This user may not listen on port ${port}. ${set('port')}`);
  return new OperatorError(`Cannot listen on ${host} (${messageOf(error)}). ${set('host')}`);
}

/** Listens with a server from `create` for each address that the host stands for. `section` names the settings. */
export async function listen<Kind extends Server>(section: string, address: Address, create: () => Kind) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await bindAll(address, create);
    } catch (error) {
      const mayRetry = address.port === 0 && codeOf(error) === 'EADDRINUSE' && attempt < FREE_PORT_ATTEMPTS;
      if (!mayRetry) throw explain(error, section, address);
    }
  }
}

/** The host as a sender on this machine writes it in a URL. */
export function reachableHost(host: string): string {
  if (host === '0.0.0.0' || host === '::') return 'localhost';
  return host.includes(':') ? `[${host}]` : host;
}
