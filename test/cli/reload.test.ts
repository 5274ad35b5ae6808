import { spawn, spawnSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bearer } from '../support/access.js';
import { FREE_PORTS, SPANLEDGER, serve, spawnCli, temporaryFile, temporaryFolder } from '../support/cli.js';
import { clientOf } from '../support/client.js';
import { databaseForTest } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const admin = (name) => ({ name, token: `s3cret-${name}`, role: 'admin' });
const priced = (input_per_million) => ({ models: { 'openai/gpt-4o': { input_per_million, output_per_million: 0 } } });
const FIRST = { auth: { tokens: [admin('kept'), admin('old')] }, pricing: priced(1) };

async function serveFile(env = {}) {
  const file = await temporaryFile('settings.json', JSON.stringify(FIRST));
  const daemon = await serve({ SPANLEDGER_DATABASE_URL: (await databaseForTest()).url, ...env }, ['-c', file]);
  const as = (name) => clientOf({ url: daemon.url, grpcPort: daemon.ready.grpc_port }, bearer(`s3cret-${name}`));
  const outcomes = () => daemon.logs().filter(({ msg }) => /^(settings reloaded|reload failed)/.test(msg));
  return {
    ...daemon,
    as,
    /** Gives the record of how it went. */
    async hangUp(settings) {
      const before = outcomes().length;
      await writeFile(file, typeof settings === 'string' ? settings : JSON.stringify(settings));
      daemon.child.kill('SIGHUP');
      await expect.poll(outcomes).toHaveLength(before + 1);
      return outcomes().at(-1);
    },
    async costOfCall() {
      const id = newTraceId();
      await as('kept').export(request([span(id, { attributes: chat() })]));
      return (await as('kept').trace(id)).total_cost;
    },
  };
}

test('SIGHUP puts new prices and tokens in force, names what changed, and drops no request', async () => {
  const daemon = await serveFile();
  let sending = true;
  let sent = 0;
  const senders = ['export', 'exportGrpc'].map(async (method) => {
    for (; sending; sent++) await daemon.as('kept')[method](request([span(newTraceId())]));
  });
  await expect.poll(() => sent).toBeGreaterThan(2);
  await daemon.hangUp({ auth: { tokens: [admin('kept'), admin('new')] }, pricing: priced(3), log: { env: 'qa' } });
  sending = false;
  await Promise.all(senders);

  expect((await daemon.as('new').get('/v1/traces')).body.total).toBe(sent);
  expect((await daemon.as('old').get('/v1/traces')).status).toBe(401);
  expect(await daemon.costOfCall()).toBe(0.003); // 1000 × $3 a million
  const changes = async () => (await daemon.as('new').get('/v1/audit-logs?action=settings.change')).body.data;
  const details = { changed: ['auth.tokens', 'pricing.models', 'log.env'], needs_restart: ['log.env'] };
  await expect.poll(changes).toEqual([expect.objectContaining({ org: null, user_id: null, details })]);
  expect(daemon.logs()).toContainEqual(expect.objectContaining({ level: 'warn', needs_restart: ['log.env'] }));
  expect(daemon.output.stdout).not.toContain('s3cret');
});

test('a bad file keeps all the old settings and says why', async () => {
  const daemon = await serveFile();
  const lostToken = { auth: { tokens: [{ name: 'x', role: 'admin', token_file: 'missing' }] }, pricing: priced(3) };
  for (const [settings, cause] of [
    ['{ "auth": ', 'not valid YAML or JSON'],
    [{ pricng: {} }, 'did you mean pricing?'],
    [lostToken, 'which does not exist'],
  ]) {
    expect(await daemon.hangUp(settings)).toMatchObject({ level: 'error', exception: expect.stringContaining(cause) });
  }
  expect(await daemon.costOfCall()).toBe(0.001);
  expect(await daemon.hangUp(FIRST)).toMatchObject({ msg: 'settings reloaded', changed: [] });
});

const has = (program) => spawnSync(program, ['--version']).status === 0;

test.runIf(process.platform === 'linux' && has('script'))('on a terminal that is there, SIGHUP reloads', async () => {
  const command = `echo $$; exec ${SPANLEDGER.map((word) => `'${word}'`).join(' ')} serve`;
  const env = { ...FREE_PORTS, SPANLEDGER_DATABASE_URL: (await databaseForTest()).url, SHELL: '/bin/sh' };
  const { child, output, ended } = spawnCli(['-qefc', command, '/dev/null'], { launcher: ['script'], env });
  await expect.poll(() => output.stdout).toContain('"msg":"ready"');
  process.kill(Number.parseInt(output.stdout, 10), 'SIGHUP');
  await expect.poll(() => output.stdout).toContain('settings reloaded');
  child.stdin.write('\x03');
  expect((await ended).stdout).toContain('"reason":"SIGINT"');
});

const PRINT_DATAGRAMS = `
import socket, sys
listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
print('listening', flush=True)
while True: print(listener.recv(4096).decode(), flush=True)`;

test.runIf(has('systemd-notify') && has('python3'))('systemd hears of readiness, reload and stop', async () => {
  const socket = join(await temporaryFolder(), 'notify');
  const listener = spawn('python3', ['-c', PRINT_DATAGRAMS, socket]);
  onTestFinished(() => listener.kill());
  let heard = '';
  listener.stdout.on('data', (text) => {
    heard += text;
  });
  const states = () => heard.match(/^(READY|RELOADING|STOPPING)=1$/gm);
  await expect.poll(() => heard).toContain('listening');

  const daemon = await serveFile({ NOTIFY_SOCKET: socket });
  await daemon.hangUp('not: [settings');
  await expect.poll(states).toEqual(['READY=1', 'RELOADING=1', 'READY=1']);
  expect(heard).toMatch(/RELOADING=1\nMONOTONIC_USEC=\d+/);
  daemon.child.kill('SIGTERM');
  expect((await daemon.ended).code).toBe(0);
  await expect.poll(() => states().at(-1)).toBe('STOPPING=1');
});
