import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished } from 'vitest';
import { endServer, serverNameOf } from '../../src/embedded/processes.js';
import { startEmbeddedPostgres } from '../../src/embedded/server.js';
import { OperatorError } from '../../src/model/errors.js';
import { createLogger } from '../../src/runtime/logger.js';

export const isRoot = process.geteuid?.() === 0;

/** A folder of mode 0700 that goes when the test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'embedded-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function start(dataDir) {
  const logged: string[] = [];
  const log = createLogger({ level: 'info', env: 'test' }, { write: (line) => logged.push(JSON.parse(line).msg) });
  const server = await startEmbeddedPostgres({ dataDir, log });
  onTestFinished(server.stop);
  return { ...server, logged };
}

/** The message with which a start is refused. */
export async function refusal(dataDir) {
  const error = await start(dataDir).catch((error) => error);
  expect(error).toBeInstanceOf(OperatorError);
  expect(error.message).not.toContain('\n');
  return error.message;
}

/** The embedded Postgres of another process, built from `dist/`. */
export async function startInChild(dataDir) {
  const built = (path) => JSON.stringify(new URL(`../../dist/${path}`, import.meta.url).href);
  const program = `
    import { createLogger } from ${built('runtime/logger.js')};
    import { startEmbeddedPostgres } from ${built('embedded/server.js')};
    const log = createLogger({ level: 'silent', env: 'test' });
    const server = await startEmbeddedPostgres({ dataDir: process.argv[1], log });
    process.on('SIGINT', () => console.log('interrupted'));
    process.stdin.on('end', server.stop).resume();
    console.log(server.url);`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program, dataDir], {
    detached: true,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(() => kill().then(() => endServer(serverNameOf(dataDir))));
  const ended = exited.then(() => Promise.reject(new Error('The child ended before its server was up.')));
  const [url] = await Promise.race([once(child.stdout, 'data'), ended]);
  return { child, exited, kill, url: String(url).trim() };
}

/** The first value of the last statement's result. */
export async function query(url, sql) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    const results = [await client.query({ text: sql, rowMode: 'array' })].flat();
    return results.at(-1)?.rows[0]?.[0];
  } finally {
    await client.end();
  }
}

export const writeNote = (url) => query(url, "create table notes as select 'kept' as note");
export const readNote = (url) => query(url, 'select note from notes');

export function postmasterPid(dataDir) {
  return Number.parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'), 10);
}
