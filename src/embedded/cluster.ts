import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, lchownSync, lstatSync, readdirSync, realpathSync } from 'node:fs';
import { mkdir, mkdtemp, open, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, OperatorError } from '../model/errors.js';
import { type Account, pathFromInside, spawnOptions } from './account.js';
import type { Binaries } from './binaries.js';
import { quoteLastLines } from './server-log.js';
import { initialSettings, settingArguments } from './settings.js';

const SUPERUSER = 'spanledger';
/** Kept inside the cluster, so that no rename, copy or base backup parts the two. */
const PASSWORD_FILE = 'spanledger.password';
const DRAFT_PREFIX = 'postgres.new-';

export function clusterPath(dataDir: string): string {
  return join(dataDir, 'postgres');
}

export async function clusterUrl(dataDir: string, port: number): Promise<string> {
  const password = (await readFile(join(clusterPath(dataDir), PASSWORD_FILE), 'utf8')).trim();
  return `postgres://${SUPERUSER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`;
}

/** Leaves a cluster in `dataDir` that these binaries can start as that account. */
export async function prepareCluster(dataDir: string, binaries: Binaries, account: Account | undefined): Promise<void> {
  const cluster = clusterPath(dataDir);
  await removeAbandonedDrafts(dataDir);
  if (!existsSync(cluster) || (await readdir(cluster)).length === 0) return createCluster(dataDir, binaries, account);
  await checkCluster(cluster, binaries.majorVersion);
  makePrivate(realpathSync(cluster), account);
}

async function removeAbandonedDrafts(dataDir: string): Promise<void> {
  for (const name of await readdir(dataDir)) {
    if (!name.startsWith(DRAFT_PREFIX)) continue;
    // The initdb of a killed daemon may still be writing here. The next start then tries again.
    await rm(join(dataDir, name), { recursive: true, force: true }).catch(() => {});
  }
}

/** Builds the cluster beside its place and renames it, so an interrupted first start leaves none half made. */
async function createCluster(dataDir: string, binaries: Binaries, account: Account | undefined): Promise<void> {
  const draft = await mkdtemp(join(dataDir, DRAFT_PREFIX));
  try {
    await writeFile(join(draft, PASSWORD_FILE), `${randomBytes(24).toString('hex')}\n`, { mode: 0o600 });
    await mkdir(clusterPath(draft));
    makePrivate(draft, account);
    await initdb(clusterPath(draft), binaries, account);
    await rename(join(draft, PASSWORD_FILE), join(clusterPath(draft), PASSWORD_FILE));
    await flushTree(clusterPath(draft));
    await rename(clusterPath(draft), clusterPath(dataDir));
    await flush(dataDir);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function initdb(cluster: string, binaries: Binaries, account: Account | undefined): Promise<void> {
  const args = [
    `--pgdata=${pathFromInside(account, cluster)}`,
    `--username=${SUPERUSER}`,
    `--pwfile=../${PASSWORD_FILE}`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    // The built-in provider folds case across Unicode, and needs no system locale.
    '--locale=C',
    '--locale-provider=builtin',
    '--builtin-locale=C.UTF-8',
    '--no-sync',
    ...settingArguments(initialSettings),
  ];
  try {
    await promisify(execFile)(binaries.initdb, args, spawnOptions(account, cluster));
  } catch (cause) {
    const output = (cause as { stderr?: string }).stderr || messageOf(cause);
    throw new OperatorError(
      `The embedded Postgres could not create its database (${quoteLastLines(output)}): mend that, or set ` +
        'database.url to a Postgres of your own.',
      { cause },
    );
  }
}

/** Does what initdb's own sync does, but many files at a time, which lets the file system share its commits. */
async function flushTree(folder: string): Promise<void> {
  const paths = [folder, ...(await readdir(folder, { recursive: true })).map((name) => join(folder, name))];
  while (paths.length > 0) await Promise.all(paths.splice(0, 32).map(flush));
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r');
  await file.sync().finally(() => file.close());
}

async function checkCluster(cluster: string, majorVersion: string): Promise<void> {
  const requireFile = (name: string) => {
    if (existsSync(join(cluster, name))) return join(cluster, name);
    throw new OperatorError(
      `The folder ${cluster} has no ${name}, so it is not a whole Spanledger database: restore it from a backup, ` +
        'move it away to start empty, or set data_dir or SPANLEDGER_DATA_DIR to another folder.',
    );
  };
  const found = (await readFile(requireFile('PG_VERSION'), 'utf8')).trim();
  if (found !== majorVersion) {
    throw new OperatorError(
      `The data in ${cluster} is from Postgres ${found}, and this Spanledger embeds Postgres ${majorVersion}: ` +
        'with the release that wrote it, run spanledger copy --to a Postgres of your own, or serve the folder with ' +
        `a Postgres ${found}; then set database.url.`,
    );
  }
  requireFile(PASSWORD_FILE);
}

/** Gives a tree the owner and modes that Postgres insists on, which a copied or restored folder may have lost. */
function makePrivate(path: string, account: Account | undefined): void {
  const stats = lstatSync(path);
  if (stats.isSymbolicLink()) return;
  const mode = stats.isDirectory() ? 0o700 : 0o600;
  if ((stats.mode & 0o777) !== mode) chmodSync(path, mode);
  if (account && stats.uid !== account.uid) lchownSync(path, account.uid, account.gid);
  if (stats.isDirectory()) for (const name of readdirSync(path)) makePrivate(join(path, name), account);
}
