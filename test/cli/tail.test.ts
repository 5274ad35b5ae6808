import { expect, test } from 'vitest';
import { reloadWith, secretOf, TOKENS } from '../support/access.js';
import { spawnCli } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { finishTrace } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

async function tail({ url }, ...args) {
  const process = spawnCli(['tail', '--url', url, ...args], { env: { FORCE_COLOR: '0', COLUMNS: '' } });
  await expect.poll(() => process.output.stderr).toContain('Waiting for traces');
  const lines = () => process.output.stdout.split('\n').slice(0, -1);
  return { ...process, lines, names: () => lines().map((line) => JSON.parse(line).name) };
}

test('tail prints a matching trace as it runs and as it ends, and Ctrl-C exits with 0', async () => {
  const daemon = await daemonForTest();
  const { child, ended, lines } = await tail(daemon, '--model', 'gpt-4o');
  const id = newTraceId();
  await finishTrace(daemon, 'another');
  await daemon.export(request([span(id, { id: 'call', parent: 'root', attributes: chat() })]));
  await expect.poll(lines).toHaveLength(2);
  await daemon.export(request([span(id, { name: 'plan\x1b[2J\u202e' })]));
  await expect
    .poll(lines)
    .toEqual([
      expect.stringMatching(/^ID +TIME/),
      expect.stringMatching(`^${id} .* running `),
      expect.stringMatching(/ success +plan +– .* \$0\.0035$/),
    ]);
  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
});

test('tail outlasts a restart, and prints once what it missed', async () => {
  const database = await databaseForTest();
  const [first, other] = [await daemonForTest({}, database), await daemonForTest({}, database)];
  await finishTrace(first, 'earlier');
  const { names, output } = await tail(first, '--json', '--since', '1h');
  await finishTrace(first, 'live');
  await expect.poll(names).toEqual(['earlier', 'live']);
  await first.stop();
  await expect.poll(() => output.stderr).toContain('connection was lost');
  await finishTrace(other, 'missed');

  const second = await daemonForTest({ http: { port: first.httpPort } }, database);
  await expect.poll(() => output.stderr).toContain('Connected again');
  await finishTrace(second, 'later');
  await expect.poll(names).toEqual(['earlier', 'live', 'missed', 'later']);
});

test('tail ends when its reader has left', async () => {
  const daemon = await daemonForTest();
  const { child, ended } = await tail(daemon);
  child.stdout.destroy();
  await finishTrace(daemon, 'unread');
  expect((await ended).code).toBe(0);
});

test('tail fails once its token is taken away', async () => {
  const daemon = await daemonForTest({ auth: { tokens: TOKENS } });
  const { ended } = await tail(daemon, '--token', secretOf('acme', 'viewer'));
  await reloadWith(daemon, { auth: { tokens: TOKENS.filter(({ role }) => role === 'admin') } });
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('Check --token') });
});
