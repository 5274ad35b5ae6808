import { chown, mkdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startEmbeddedPostgres } from '../../src/embedded/server.js';
import { createLogger } from '../../src/runtime/logger.js';
import { openPool } from '../../src/store/database.js';
import { findServer } from '../../src/store/find-server.js';
import { issue } from '../support/certificates.js';
import { serve, temporaryFile, temporaryFolder } from '../support/cli.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { query } from '../support/sql.js';

const log = createLogger({ level: 'silent', env: 'test' });
const authority = issue('private authority');

/** Takes any connection to `postgres`, TLS alone to `secure`, none to `plain`, and to `mutual` only a certificate. */
async function startServer({ tls }) {
  const dataDir = await temporaryFolder();
  const { url, stop } = await startEmbeddedPostgres({ dataDir, log });
  onTestFinished(stop);
  if (!tls) return url;
  for (const name of ['secure', 'plain', 'mutual']) await query(url, `CREATE DATABASE ${name}`);
  const { cert, key } = issue('server', authority);
  const rules = ['host postgres', 'hostssl secure', 'hostnossl plain'].map((rule) => `${rule} all all scram-sha-256`);
  const files = {
    'server.crt': cert,
    'server.key': key,
    'root.crt': authority.cert,
    'pg_hba.conf': [...rules, 'hostssl mutual all all scram-sha-256 clientcert=verify-ca'].join('\n'),
  };
  const { uid, gid } = await stat(join(dataDir, 'postgres'));
  for (const [name, content] of Object.entries(files)) {
    await writeFile(join(dataDir, 'postgres', name), content, { mode: 0o600 });
    await chown(join(dataDir, 'postgres', name), uid, gid);
  }
  for (const setting of ['ssl = on', `ssl_ca_file = 'root.crt'`]) await query(url, `ALTER SYSTEM SET ${setting}`);
  await query(url, 'SELECT pg_reload_conf()');
  await expect.poll(() => query(url, 'SHOW ssl')).toEqual([{ ssl: 'on' }]);
  return url;
}

/** 'tls', 'plain', or the message of the refusal. */
async function connectTo(serverUrl, path, env = {}) {
  const url = new URL(path, serverUrl).href;
  for (const [name, value] of Object.entries({ HOME: await temporaryFolder(), ...env })) vi.stubEnv(name, value);
  try {
    const pool = openPool(await findServer(url, 'database.url', log), 1, log);
    const { rows } = await pool.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
    await pool.end();
    return rows[0].ssl ? 'tls' : 'plain';
  } catch (error) {
    return error.message;
  } finally {
    vi.unstubAllEnvs();
  }
}

test('sslmode=require connects to a server with a private authority', async () => {
  const url = new URL('/secure?sslmode=require', await startServer({ tls: true })).href;
  const daemon = await serve({ SPANLEDGER_DATABASE_URL: url });
  const id = newTraceId();
  await daemon.export(request([span(id)]));
  expect(await daemon.spans(id)).toHaveLength(1);
  expect(daemon.output.stderr).toBe('');
});

test('each sslmode means what it does to libpq', async () => {
  const url = await startServer({ tls: true });
  const client = issue('client', authority);
  const [right, wrong, cert, key] = await Promise.all(
    [authority.cert, issue('stranger').cert, client.cert, client.key].map((pem) => temporaryFile('file.pem', pem)),
  );
  const home = await temporaryFolder();
  await mkdir(join(home, '.postgresql'));
  await writeFile(join(home, '.postgresql/root.crt'), issue('stranger').cert);
  // The same address, under a name that the certificate does not have.
  const alias = 'host=127.1';
  const untrusted = /cannot be reached by TLS \(.*certificate/;
  const cases = [
    ['/postgres', /^tls$/],
    ['/plain', /^plain$/],
    ['/postgres?sslmode=disable', /^plain$/],
    ['/secure?sslmode=disable', /no pg_hba.conf entry/],
    ['/postgres?sslmode=allow', /^plain$/],
    ['/secure?sslmode=allow', /^tls$/],
    ['/postgres?sslmode=prefer', /^tls$/],
    ['/plain?sslmode=require', /no pg_hba.conf entry/],
    ['/plain?ssl=true', /no pg_hba.conf entry/],
    ['/plain', /no pg_hba.conf entry/, { PGSSLMODE: 'require' }],
    ['/secure?sslmode=require&sslnegotiation=direct&channel_binding=prefer', /^tls$/],
    [`/secure?sslmode=require&sslrootcert=${right}&${alias}`, /^tls$/],
    [`/secure?sslmode=require&sslrootcert=${wrong}`, untrusted],
    ['/secure?sslmode=require', untrusted, { HOME: home }],
    [`/secure?sslmode=verify-ca&sslrootcert=${right}&${alias}`, /^tls$/],
    [`/secure?sslmode=verify-ca&sslrootcert=${wrong}`, untrusted],
    ['/secure?sslmode=verify-ca', /needs sslrootcert/],
    [`/secure?sslmode=verify-full&sslrootcert=${right}`, /^tls$/],
    ['/secure?sslmode=verify-full', /^tls$/, { PGSSLROOTCERT: right }],
    [`/secure?sslmode=verify-full&sslrootcert=${right}&${alias}`, /does not match certificate/],
    ['/secure?sslmode=verify-full', untrusted],
    ['/postgres?sslrootcert=system', untrusted],
    ['/postgres?sslrootcert=system&sslmode=require', /needs sslmode=verify-full/],
    ['/postgres?sslmode=verify-full&sslrootcert=/no/such.pem', /cannot be read.*\/no\/such.pem/],
    ['/mutual?sslmode=require', /requires a valid client certificate/],
    [`/mutual?sslmode=require&sslcert=${cert}&sslkey=${key}`, /^tls$/],
    ['/postgres?sslmode=required', /sslmode must be one of disable, allow/],
  ];
  for (const [path, expected, env] of cases) expect.soft(await connectTo(url, path, env), path).toMatch(expected);
});

test('a server without TLS is used unless TLS is required', async () => {
  const url = await startServer({ tls: false });
  expect(await connectTo(url, '/postgres?sslmode=prefer')).toBe('plain');
  expect(await connectTo(url, '/postgres?sslmode=require')).toMatch(/does not support SSL.*check sslmode/);
});
