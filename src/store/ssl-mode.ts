// The TLS parameters of a URL, with libpq's meanings. pg's own differ: it verifies under every mode, never falls back,
// and in its mode of compatibility knows neither `allow`, `system`, the PGSSL variables nor the default files.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { messageOf } from '../model/errors.js';

/** Whether to use TLS, in the order of trying. */
const MODES: Record<string, boolean[]> = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'verify-ca': [true],
  'verify-full': [true],
};
const DEFAULT_FILES = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
};

export class InvalidSslOptions extends Error {}

/** The ways to connect that the URL allows, in the order in which to try them. */
export function waysToConnect(url: string): pg.ClientConfig[] {
  const [, address = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  const others = query.split('&').filter((pair) => pair && !pair.startsWith('ssl'));
  const connectionString = others.length > 0 ? `${address}?${others.join('&')}` : address;
  const given = (name: string) => parameters.get(name) || process.env[`PG${name.toUpperCase()}`] || undefined;
  function read(name: keyof typeof DEFAULT_FILES): Buffer | undefined {
    const usual = join(homedir(), '.postgresql', DEFAULT_FILES[name]);
    const path = given(name) ?? (existsSync(usual) ? usual : undefined);
    try {
      return path ? readFileSync(path) : undefined;
    } catch (error) {
      throw new InvalidSslOptions(`its ${name} cannot be read (${messageOf(error)})`);
    }
  }

  const trustsSystem = given('sslrootcert') === 'system';
  const implied = ['true', '1'].includes(parameters.get('ssl') ?? '') ? 'require' : 'prefer';
  const mode = given('sslmode') ?? (trustsSystem ? 'verify-full' : implied);
  const tries = Object.hasOwn(MODES, mode) ? MODES[mode] : undefined;
  if (!tries) throw new InvalidSslOptions(`sslmode must be one of ${Object.keys(MODES).join(', ')}`);
  if (trustsSystem && mode !== 'verify-full')
    throw new InvalidSslOptions('sslrootcert=system needs sslmode=verify-full');
  const plain = { connectionString, ssl: false };
  if (mode === 'disable' || new pg.Client({ connectionString }).host.startsWith('/')) return [plain];

  const ca = trustsSystem ? undefined : read('sslrootcert');
  if (mode === 'verify-ca' && !ca) throw new InvalidSslOptions('sslmode=verify-ca needs sslrootcert');
  const ssl: ConnectionOptions = {
    ca,
    crl: read('sslcrl'),
    cert: read('sslcert'),
    key: read('sslkey'),
    passphrase: given('sslpassword'),
    rejectUnauthorized: mode === 'verify-full' || ca !== undefined,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  const secure = {
    connectionString,
    ssl,
    ...(given('sslnegotiation') === 'direct' && { sslnegotiation: 'direct' as const }),
  };
  return tries.map((usesTls) => (usesTls ? secure : plain));
}
