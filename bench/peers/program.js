import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { waitFor } from '../../scripts/sandbox/daemon.js';
import { databaseBytes, expectStored, spansIn } from '../stored.js';
import { sendAll } from '../workload.js';

export const LOOPBACK = '127.0.0.1';
const OUTPUT_CHARACTERS = 2000;

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, LOOPBACK));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export const folderFor = (name, postgres) => mkdtemp(join(postgres.folder, `${name}-`));

export async function printedBy(path, args) {
  const { stdout, stderr } = await promisify(execFile)(path, args);
  return stdout + stderr;
}

/**
 * Runs a peer in a process group of its own, with `folder` as its home and none of the caller's settings, and waits
 * until `readyUrl` answers.
 */
export async function startProgram({ path, args, env, folder, readyUrl }, cleanup) {
  const child = spawn(path, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, TMPDIR: folder, DO_NOT_TRACK: 'true', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  await once(child, 'spawn');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      output = (output + text).slice(-OUTPUT_CHARACTERS);
    });
  }
  let running = true;
  const ended = once(child, 'close').then(() => {
    running = false;
  });
  const signal = (name) => running && process.kill(-child.pid, name);
  // Its data is thrown away, and a paused process heeds no gentler signal.
  async function stop() {
    signal('SIGKILL');
    await ended;
  }
  cleanup.add(stop);

  async function isReady() {
    if (!running) throw new Error(`${path} ended: ${output}`);
    return (await fetch(readyUrl).catch(() => undefined))?.ok;
  }
  await waitFor(`${path} to start`, isReady, { pollMs: 200, timeoutMs: 300_000 });
  return { pid: child.pid, stop, pause: () => signal('SIGSTOP'), resume: () => signal('SIGCONT') };
}

/** The rounds of a peer whose API reads a table `spans`. It is slow to start, so it is paused between them. */
export function postgresPeer({ version, program, database, transport, send }) {
  let sent = 0;
  program.pause();
  return {
    version,
    pid: () => program.pid,
    diskBytes: () => databaseBytes(database),
    prepare(workload) {
      const requests = workload.encoded(transport.encode);
      sent += workload.spanCount;
      program.resume();
      return {
        bytes: requests.reduce((sum, request) => sum + request.length, 0),
        async run() {
          const startMs = performance.now();
          await sendAll(requests, send, workload.inFlight);
          await waitFor('its spans', async () => (await spansIn(database)) >= sent, {
            pollMs: 100,
            timeoutMs: 600_000,
          });
          return performance.now() - startMs;
        },
        check: async () => expectStored('Its database', { spans: await spansIn(database) }, { spans: sent }),
      };
    },
    rest: program.pause,
  };
}
