import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { endServer, serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { runningEmbeddedUrl } from '../../src/embedded/server.js';
import { exporterAt, startBackend } from '../export/backend.js';
import { runCli, temporaryFolder } from '../support/cli.js';
import { closedPort } from '../support/ports.js';
import { expectCountedOnce, expectDelivered, kill, serveWith, startTraffic } from './traffic.js';

async function dataFolder() {
  const folder = await temporaryFolder();
  onTestFinished(() => endServer(serverNameOf(folder)));
  return folder;
}

test('a crash of Postgres, and then kill -9 of the daemon that ran it, loses and doubles nothing', async () => {
  const [data_dir, backend] = await Promise.all([dataFolder(), startBackend('http')]);
  const settings = { data_dir, exporters: [backend.exporter()] };
  const daemons = [await serveWith(settings)];
  const traffic = startTraffic(daemons);
  await traffic.flows();

  const turnedAway = traffic.isTurnedAway();
  for (const { pid } of serverProcesses(serverNameOf(data_dir))) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
  await turnedAway;
  await traffic.flows();

  await kill(daemons[0]);
  daemons[0] = await serveWith(settings);
  await traffic.flows();
  await traffic.stop();
  await expectCountedOnce(traffic, daemons[0], await runningEmbeddedUrl(data_dir));
  await expectDelivered(traffic, backend);
});

test("a copy of a stopped daemon's folder restores traces, usage and what waited for export", async () => {
  const [original, restored, port] = await Promise.all([dataFolder(), dataFolder(), closedPort()]);
  const exporters = [exporterAt(port, 'grpc')];
  const daemons = [await serveWith({ data_dir: original, exporters })];
  const traffic = startTraffic(daemons);
  await traffic.flows();
  await traffic.stop();
  daemons[0].child.kill('SIGTERM');
  expect(await daemons[0].ended).toMatchObject({ code: 0 });
  const archive = join(await temporaryFolder(), 'spanledger.tgz');
  execFileSync('tar', ['-C', original, '-czf', archive, 'postgres']);
  execFileSync('tar', ['-C', restored, '-xzf', archive]);

  const backend = await startBackend('grpc', { port });
  const daemon = await serveWith({ data_dir: restored, exporters });
  const { stdout } = await runCli(['database-url', '--json'], { env: { SPANLEDGER_DATA_DIR: restored } });
  await expectCountedOnce(traffic, daemon, JSON.parse(stdout).url);
  await expectDelivered(traffic, backend);
});
