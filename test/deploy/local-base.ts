import { existsSync } from 'node:fs';
import { cp, mkdir, realpath, symlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { copyUnder, run } from './programs.js';

const TOOLS = ['sh', 'env', 'install', 'ln', 'locale'];
/** Postgres links to these, and Node may not. */
const GLIBC_PARTS = ['libdl.so.2', 'libpthread.so.0', 'librt.so.1', 'libm.so.6', 'libresolv.so.2'];

const find = (program) => run(['sh', '-c', `command -v ${program}`]);

/** Lays out a stand-in for Node's image from this machine's Node, npm and glibc, so that no registry is needed. */
export async function writeBaseFolder(root) {
  const inRoot = (path) => join(root, path);
  for (const folder of ['bin', 'etc', 'root', 'tmp', 'usr/local/bin']) await mkdir(inRoot(folder), { recursive: true });
  const programs = new Map([[process.execPath, 'usr/local/bin/node']]);
  for (const tool of TOOLS) programs.set(await find(tool), tool === 'sh' ? 'bin/sh' : `usr/bin/${tool}`);
  for (const [from, to] of programs) await cp(from, inRoot(to), { dereference: true });

  const libraries = new Set((await run(['ldd', ...programs.keys()])).match(/\/\S+(?= \(0x)/g));
  const glibc = dirname([...libraries].find((path) => path.endsWith('/libc.so.6')));
  for (const path of [...libraries, ...GLIBC_PARTS.map((name) => join(glibc, name))]) await copyUnder(root, path);

  const npm = dirname(dirname(await realpath(await find('npm'))));
  await cp(npm, inRoot('usr/local/lib/node_modules/npm'), { recursive: true, dereference: true });
  await symlink('../lib/node_modules/npm/bin/npm-cli.js', inRoot('usr/local/bin/npm'));
  await writeFile(inRoot('etc/passwd'), 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n');

  // The build reaches the packages as this machine does.
  const npmrc = [`registry=${await run(['npm', 'config', 'get', 'registry'])}`, 'prefer-offline=true'];
  const authorities = process.env.NODE_EXTRA_CA_CERTS;
  if (authorities && existsSync(authorities)) {
    await copyUnder(root, authorities);
    npmrc.push(`cafile=${authorities}`);
  }
  await writeFile(inRoot('root/.npmrc'), npmrc.join('\n'));
}
