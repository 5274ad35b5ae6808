import { mkdir, readFile } from 'node:fs/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../src/package.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { writeBaseFolder } from './local-base.js';
import { attempt, run, useFolder } from './programs.js';

const IMAGE = 'localhost/spanledger';
const TOKEN = 'a-token-for-tests';
const COMPOSE_FILE = packagePath('config/compose.yaml');

const at = useFolder();
/** With a store of its own, which goes with the folder, and runc, which unlike crun works with either kind of cgroups. */
function podman(...args) {
  return [
    'podman',
    `--root=${at('store')}`,
    `--runroot=${at('run')}`,
    '--runtime=runc',
    '--events-backend=none',
    ...args,
  ];
}
const variables = (env) => Object.entries(env).map(([name, value]) => `--env=${name}=${value}`);
// Podman's default limits are above what some machines may grant.
const OWN_LIMITS = ['--ulimit=nofile=4096:4096', '--ulimit=nproc=4096:4096'];
/** Without a network, so that an image that binds all addresses opens none of this machine's. */
const create = (...args) => podman('run', '--pull=never', '--network=none', ...OWN_LIMITS, ...args);

beforeAll(async () => {
  await writeBaseFolder(at('base'));
  await run(['tar', '-C', at('base'), '-cf', at('base.tar'), '.']);
  await run(podman('import', '--change=ENV=PATH=/usr/local/bin:/usr/bin:/bin', at('base.tar'), 'localhost/base'));
  const cache = `${await run(['npm', 'config', 'get', 'cache'])}/_cacache`;
  await mkdir(cache, { recursive: true });
  const local = [
    '--build-arg=BASE=localhost/base',
    '--pull=never',
    '--network=host',
    `--volume=${cache}:/root/.npm/_cacache`,
  ];
  await run(
    podman('build', '--format=docker', '--layers=false', ...OWN_LIMITS, ...local, '--tag', IMAGE, packagePath('.')),
  );
});
afterAll(() => run(podman('rmi', '--all', '--force')));

async function start(...args) {
  const id = await run(create('--detach', ...args, IMAGE));
  onTestFinished(() => run(podman('rm', '--force', '--volumes', id)));
  const inside = (command, options?) => run(podman('exec', '--interactive', id, ...command), options);
  const inspect = (field) => run(podman('inspect', `--format={{${field}}}`, id));
  const logs = async () => Object.values(await attempt(podman('logs', id))).join('\n');
  await expect.poll(logs, { timeout: 120_000, interval: 500 }).toContain('"msg":"ready"');
  return { id, inside, inspect, logs };
}

async function send(container, token = '') {
  const id = newTraceId();
  const input = JSON.stringify(request([span(id, { attributes: chat() })]));
  await container.inside(['spanledger', 'import', `--token=${token}`, '-'], { input });
  return id;
}

async function costOf(container, id, token = '') {
  return JSON.parse(await container.inside(['spanledger', 'trace', id, '--json', `--token=${token}`])).trace.total_cost;
}

async function compose(env) {
  const standsAlone = (await attempt(['sh', '-c', 'command -v docker-compose'])).code === 0;
  const program = standsAlone ? ['docker-compose'] : ['docker', 'compose'];
  return attempt([...program, '--file', COMPOSE_FILE, 'config', '--format=json'], { env });
}

test('without a token the container stops, and says what to set', async () => {
  const { code, stderr } = await attempt(create('--rm', IMAGE));
  expect(code).toBe(2);
  expect(stderr).toMatch(/SPANLEDGER_AUTH_TOKEN.*allow_anonymous/);
});

test('Compose asks for the token before it starts anything', async () => {
  const { code, stderr } = await compose({});
  expect(code).not.toBe(0);
  expect(stderr).toContain('openssl rand');
});

test('as the Compose file runs it, it is healthy, not root, and keeps a priced span for the next container', async () => {
  const composed = await compose({ SPANLEDGER_AUTH_TOKEN: TOKEN });
  expect(composed).toMatchObject({ code: 0, stderr: '' });
  const service = JSON.parse(composed.stdout).services.spanledger;
  const options = [
    ...variables(service.environment),
    ...service.volumes.map(({ source, target }) => `--volume=${source}:${target}`),
    ...service.cap_drop.map((name) => `--cap-drop=${name}`),
    ...service.security_opt.map((option) => `--security-opt=${option}`),
    `--read-only=${service.read_only}`,
    '--read-only-tmpfs=false',
  ];
  const first = await start(...options);
  await run(podman('healthcheck', 'run', first.id));
  expect(await first.inside(['node', '-p', 'process.getuid()'])).toBe('1000');
  // Not 127.0.0.1, which a daemon on localhost would answer too.
  const page = await first.inside([
    'node',
    '-e',
    'fetch("http://127.0.0.2:4318").then((r) => r.text()).then(console.log)',
  ]);
  expect(page).toContain('page.js');
  const id = await send(first, TOKEN);
  await run(podman('stop', '--time=60', first.id));
  expect(await first.inspect('.State.ExitCode')).toBe('0');

  const second = await start(...options);
  expect(await costOf(second, id, TOKEN)).toBe(0.0035);
});

test("with the sidecar's settings it needs no token, and passes the sidecar's probes", async () => {
  const manifest = parse(await readFile(packagePath('config/kubernetes-sidecar.yaml'), 'utf8'));
  const [sidecar] = manifest.spec.template.spec.initContainers;
  // The database's secret is left out, so the embedded Postgres stands in for it.
  const env = Object.fromEntries(sidecar.env.map(({ name, value = '' }) => [name, value]));
  const container = await start(...variables(env), '--read-only', '--read-only-tmpfs=false', '--cap-drop=ALL');
  expect(await container.inside(sidecar.startupProbe.exec.command)).toBe('The daemon is ready.');
  expect(await container.inside(sidecar.livenessProbe.exec.command)).toBe('The daemon is alive.');
  expect(await costOf(container, await send(container))).toBe(0.0035);
});
