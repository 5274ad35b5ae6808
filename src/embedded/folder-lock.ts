import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, open, readdir, rename, rm, symlink } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, OperatorError } from '../model/errors.js';

// Each contender listens on a socket of its own in the folder, and only then looks for others, so of any two at least
// one sees the other. The kernel closes a dead process's socket, so the lock cannot go stale.

const SOCKET_NAME = /^daemon-[0-9a-f]+\.sock$/;
/** A socket's whole path must fit 104 bytes on macOS and 108 on Linux. */
const MAX_FOLDER_BYTES = 70;
const MAX_WAIT_MS = 3000;

/** What a socket answers. `silent` is a process that is paused, busy or just leaving. */
type Claim = 'held' | 'wanted' | 'silent';

export async function lockFolder(folder: string) {
  const id = randomBytes(6).toString('hex');
  const name = `daemon-${id}.sock`;
  let claim: Claim = 'wanted';
  const server = createServer((socket) => socket.on('error', () => {}).end(claim, () => socket.destroy())).unref();
  const release = async () => {
    server.close();
    await rm(join(folder, name), { force: true });
  };
  try {
    // A socket that is bound but not yet listening looks dead, so it gets its name afterwards.
    await withShortPath(folder, (short) =>
      once(server.listen({ path: join(short, `daemon-${id}.new`), writableAll: true }), 'listening'),
    );
    await rename(join(folder, `daemon-${id}.new`), join(folder, name));
    if (!(await outlastRivals(folder, name))) {
      throw new OperatorError(
        `The data folder ${folder} is in use by another Spanledger daemon: stop that one, or set data_dir or ` +
          'SPANLEDGER_DATA_DIR to another folder.',
      );
    }
  } catch (error) {
    await release();
    throw error;
  }
  claim = 'held';
  return { release };
}

export async function isFolderHeld(folder: string): Promise<boolean> {
  return (await probeSockets(folder)).some(({ claim }) => claim === 'held' || claim === 'silent');
}

/** Among contenders that see each other, the lowest name stays and the others leave. */
async function outlastRivals(folder: string, ownName: string): Promise<boolean> {
  const deadline = performance.now() + MAX_WAIT_MS;
  do {
    const rivals = await probeSockets(folder, ownName);
    for (const { name, claim } of rivals) {
      if (!claim) await rm(join(folder, name), { force: true });
      if (claim === 'held' || (claim === 'wanted' && name < ownName)) return false;
    }
    if (rivals.every(({ claim }) => !claim)) return true;
    await sleep(10);
  } while (performance.now() < deadline);
  return false;
}

async function probeSockets(folder: string, except?: string): Promise<{ name: string; claim: Claim | undefined }[]> {
  const names = (await readdir(folder)).filter((name) => SOCKET_NAME.test(name) && name !== except);
  return withShortPath(folder, (short) =>
    Promise.all(names.map(async (name) => ({ name, claim: await probe(join(short, name)) }))),
  );
}

/** The claim of the socket's owner, or undefined when the owner is dead. */
function probe(path: string): Promise<Claim | undefined> {
  return new Promise((resolve) => {
    const socket = connect(path).setTimeout(MAX_WAIT_MS, () => socket.destroy());
    socket.on('data', (answer) => resolve(answer.toString() === 'wanted' ? 'wanted' : 'held'));
    socket.on('error', (error) => {
      if (['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(codeOf(error) ?? '')) resolve(undefined);
    });
    socket.on('close', () => resolve('silent'));
  });
}

/** Calls `use` with a name for the folder that is short enough for socket paths. */
async function withShortPath<T>(folder: string, use: (short: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(folder) <= MAX_FOLDER_BYTES) return use(folder);
  if (process.platform === 'linux') {
    const handle = await open(folder, 'r');
    return use(`/proc/self/fd/${handle.fd}`).finally(() => handle.close());
  }
  const alias = await mkdtemp('/tmp/spanledger-');
  try {
    await symlink(folder, join(alias, 'data'));
    return await use(join(alias, 'data'));
  } finally {
    await rm(alias, { recursive: true });
  }
}
