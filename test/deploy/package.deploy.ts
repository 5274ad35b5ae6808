import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packagePath, version } from '../../src/package.js';
import { FREE_PORTS, spawnCli, temporaryFolder, whenReady } from '../support/cli.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { attempt, commitWorkingTree, run, useFolder } from './programs.js';

const at = useFolder();
const tarball = () => at(`spanledger-${version}.tgz`);
const gitUrl = () => `git+file://${at('clone')}`;

const PROGRAM = `
import { createClient, type Trace } from 'spanledger/client';

const client = createClient({ endpoint: process.argv[2] });
const trace: Trace = await client.createTrace({ name: 'typed' });
trace.emitSpan({ type: 'llm_call', name: 'plan', provider: 'openai', model: 'gpt-4o', inputTokens: 2000 });
// @ts-expect-error The types are real ones, and not \`any\`.
export const wrong = () => trace.emitSpan({ type: 'llm_call', name: 'plan', inputTokens: 'many' });
await trace.finish({ output: 'Done' });
await client.close();
console.log(trace.id);
`;

beforeAll(async () => {
  await commitWorkingTree(at('clone'));
  await run(['npm', 'pack', '--allow-git=all', gitUrl()], { cwd: at() });
});

async function installInEmptyFolder(name, ...args) {
  await mkdir(at(name));
  await writeFile(at(name, 'package.json'), '{}');
  await run(['npm', 'install', ...args], { cwd: at(name) });
  return at(name);
}

/** Runs an installed command on an embedded Postgres, and checks a span's cost and the page. */
async function expectToServe(command) {
  const env = { ...FREE_PORTS, SPANLEDGER_DATA_DIR: await temporaryFolder() };
  const daemon = await whenReady(spawnCli(['serve'], { launcher: [command], cwd: '/', env }));
  const [overHttp, overGrpc] = [newTraceId(), newTraceId()];
  await daemon.export(request([span(overHttp, { attributes: chat() })]));
  await daemon.exportGrpc(request([span(overGrpc, { attributes: chat() })]));
  for (const id of [overHttp, overGrpc]) expect(await daemon.trace(id)).toMatchObject({ total_cost: 0.0035 });

  const page = await (await fetch(daemon.url)).text();
  const files = [...page.matchAll(/(?:src|href)="([^"]+\.(?:js|css|svg))"/g)].map(([, path]) => path);
  expect(files).toHaveLength(3);
  for (const file of files) expect((await fetch(new URL(file, daemon.url))).status, file).toBe(200);
  return daemon;
}

async function expectTypedClient(folder, daemon) {
  await writeFile(join(folder, 'agent.mts'), PROGRAM);
  const types = ['--types', 'node', '--typeRoots', packagePath('node_modules/@types')];
  await run([packagePath('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', ...types, 'agent.mts'], {
    cwd: folder,
  });
  const id = await run([process.execPath, 'agent.mjs', daemon.grpcAddress], { cwd: folder });
  expect(await daemon.trace(id)).toMatchObject({ name: 'typed', total_cost: 0.005 }); // 2000 × $2.50
}

test('the tarball, installed without scripts, prices a span, serves its page and has a typed client', async () => {
  const folder = await installInEmptyFolder('from-tarball', '--ignore-scripts', tarball());
  await expectTypedClient(folder, await expectToServe(join(folder, 'node_modules/.bin/spanledger')));
});

test('so does an install from a git URL', async () => {
  const folder = await installInEmptyFolder('from-git', '--allow-git=root', gitUrl());
  await expectTypedClient(folder, await expectToServe(join(folder, 'node_modules/.bin/spanledger')));
});

test('a global install serves, and brings the files that the service is set up from', async () => {
  await run(['npm', 'install', '--global', '--prefix', at('global'), tarball()], { cwd: at() });
  await expectToServe(at('global/bin/spanledger'));
  expect(await readdir(at('global/lib/node_modules/spanledger/systemd'))).toEqual([
    'spanledger.service',
    'spanledger.sysusers',
  ]);
  const example = at('global/lib/node_modules/spanledger/config/spanledger.example.yaml');
  await run([at('global/bin/spanledger'), 'config', 'check', '--config', example]);
});

test('a clone without its compiler says how to install', async () => {
  const { code, stderr } = await attempt(['npm', 'run', 'prepare'], { cwd: at('clone') });
  expect(code).toBe(1);
  expect(stderr).toContain('npm prune --omit=dev');
});
