import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFile, symlink, writeFile } from 'node:fs/promises';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { packagePath, version } from '../../src/package.js';
import { FREE_PORTS, SPANLEDGER, serve, spawnCli, temporaryFolder, whenReady } from '../support/cli.js';
import { clientOf } from '../support/client.js';
import { databaseForTest } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';

const postgresIn = (dataDir) => serverProcesses(serverNameOf(dataDir));
const onOwnDatabase = async () => ({ SPANLEDGER_DATABASE_URL: (await databaseForTest()).url });

test('every line is a JSON record with the common fields, and one of them says ready', async () => {
  const daemon = await serve({ ...(await onOwnDatabase()), SPANLEDGER_LOG_ENV: 'staging' });
  expect(daemon.ready.url).toBe(`http://localhost:${daemon.ready.http_port}`);
  expect((await daemon.get('/readyz')).status).toBe(200);
  daemon.child.kill('SIGTERM');
  expect(await daemon.ended).toMatchObject({ code: 0, stderr: '' });
  expect(daemon.logs().filter(({ msg }) => msg === 'ready')).toHaveLength(1);
  for (const record of daemon.logs()) {
    expect(record).toMatchObject({
      ts: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/),
      level: expect.stringMatching(/^(info|warn)$/),
      logger: expect.any(String),
      msg: expect.any(String),
      component: 'collector',
      env: 'staging',
      version,
    });
    expect(record).not.toHaveProperty('trace_id');
  }
});

test('records about a request carry its own ids, over HTTP and gRPC', async () => {
  const daemon = await serve(await onOwnDatabase());
  const halfBad = () => request([span(newTraceId()), span('00')]);
  const answers = await Promise.all([halfBad(), halfBad(), '{'].map((body) => daemon.post('/v1/traces', body)));
  await daemon.exportGrpc(halfBad());
  const records = () => daemon.logs().filter((record) => record.error_class?.startsWith('validation.'));
  await expect.poll(() => new Set(records().map((record) => record.request_id)).size).toBe(4);
  const traceIds = records().map((record) => record.trace_id);
  expect(traceIds.slice(0, 3).sort()).toEqual(answers.map(({ headers }) => headers.get('x-trace-id')).sort());
  expect(traceIds[3]).toMatch(/^[0-9a-f]{32}$/);
});

test('no log level hides the ready line', async () => {
  const daemon = await serve({ ...(await onOwnDatabase()), SPANLEDGER_LOG_LEVEL: 'silent' });
  expect(daemon.logs().map(({ msg }) => msg)).toEqual(['ready']);
});

test.each(['SIGTERM', 'SIGINT'])('%s finishes a request in flight, stops Postgres and exits 0', async (signal) => {
  const env = { SPANLEDGER_DATA_DIR: await temporaryFolder() };
  const daemon = await serve(env);
  expect(postgresIn(env.SPANLEDGER_DATA_DIR)).not.toEqual([]);
  const id = newTraceId();
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const inFlight = httpRequest(`${daemon.url}/v1/traces`, { method: 'POST', headers });
  await once(inFlight, 'continue');

  daemon.child.kill(signal);
  await expect.poll(() => daemon.logs().map(({ msg }) => msg)).toContain('stopping');
  daemon.child.kill(signal);
  const [answer] = await once(inFlight.end(JSON.stringify(request([span(id, { attributes: chat() })]))), 'response');
  expect(answer.resume().statusCode).toBe(200);
  expect(await daemon.ended).toMatchObject({ code: 0, stderr: '' });
  expect(postgresIn(env.SPANLEDGER_DATA_DIR)).toEqual([]);
  expect(await (await serve(env)).trace(id)).toMatchObject({ span_count: 1, total_cost: 0.0035 });
});

test('SIGTERM to npm start stops the daemon and Postgres, and exits 0', async () => {
  // A copy whose build does nothing, because other tests are running from dist/.
  const cwd = await temporaryFolder();
  const { scripts } = JSON.parse(await readFile(packagePath('package.json'), 'utf8'));
  await writeFile(join(cwd, 'package.json'), JSON.stringify({ scripts: { start: scripts.start, build: 'true' } }));
  await symlink(packagePath('bin'), join(cwd, 'bin'));
  const dataDir = join(cwd, 'data');
  const env = { ...FREE_PORTS, SPANLEDGER_DATA_DIR: dataDir, npm_config_update_notifier: 'false' };
  const daemon = await whenReady(spawnCli(['start', '--silent'], { launcher: ['npm'], cwd, env }));
  daemon.child.kill('SIGTERM');
  expect((await daemon.ended).code).toBe(0);
  expect(postgresIn(dataDir)).toEqual([]);
});

const hasTerminal = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

async function serveOnTerminal(dataDir) {
  const command = `echo $$; exec ${SPANLEDGER.map((word) => `'${word}'`).join(' ')} serve`;
  const env = { ...FREE_PORTS, SPANLEDGER_DATA_DIR: dataDir, SHELL: '/bin/sh' };
  const terminal = spawnCli(['-qefc', command, '/dev/null'], { launcher: ['script'], env });
  await expect.poll(() => terminal.output.stdout).toContain('Traces are kept in');
  return terminal;
}

test.runIf(hasTerminal)('on a terminal, start-up ends with where to point an SDK, and Ctrl-C exits 0', async () => {
  const dataDir = await temporaryFolder();
  const { child, output, ended } = await serveOnTerminal(dataDir);
  const [, ready, note] = /^(.*"msg":"ready".*)([\s\S]*)/m.exec(output.stdout);
  expect(note).toContain(`OTEL_EXPORTER_OTLP_ENDPOINT=${JSON.parse(ready).url}`);
  expect(note).toContain(`OTEL_EXPORTER_OTLP_ENDPOINT=http://localhost:${JSON.parse(ready).grpc_port}`);
  child.stdin.write('\x03');
  expect((await ended).code).toBe(0);
  expect(postgresIn(dataDir)).toEqual([]);
});

test.runIf(hasTerminal)('closing the terminal leaves neither the daemon nor Postgres behind', async () => {
  const dataDir = await temporaryFolder();
  const { child, output } = await serveOnTerminal(dataDir);
  child.kill('SIGKILL');
  const commandLine = `/proc/${Number.parseInt(output.stdout, 10)}/cmdline`;
  await expect.poll(() => readFile(commandLine, 'utf8').catch(() => '')).toBe('');
  expect(postgresIn(dataDir)).toEqual([]);
});

test.runIf(process.platform === 'linux')('a log on a full disk stops neither ingest nor shutdown', async () => {
  const port = await closedPort();
  const env = { ...FREE_PORTS, ...(await onOwnDatabase()), SPANLEDGER_HTTP_PORT: String(port) };
  const launcher = ['sh', '-c', 'exec "$@" > /dev/full', 'sh', ...SPANLEDGER];
  const { child, ended } = spawnCli(['serve'], { launcher, env });
  const client = clientOf({ url: `http://127.0.0.1:${port}` });
  await expect.poll(async () => (await client.post('/v1/traces', request([span(newTraceId())]))).status).toBe(200);
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});
