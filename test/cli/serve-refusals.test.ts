import { expect, test } from 'vitest';
import { serverNameOf, serverProcesses } from '../../src/embedded/processes.js';
import { FREE_PORTS, runCli, serve, temporaryFolder } from '../support/cli.js';
import { databaseForTest } from '../support/daemon.js';
import { closedPort, heldPort } from '../support/ports.js';

/** The one line with which a start fails. */
async function refusal(env, exitCode = 1) {
  const { code, stdout, stderr } = await runCli(['serve'], { env: { ...FREE_PORTS, ...env } });
  expect(stderr).toMatch(/^[^\n]+\n$/);
  expect(stdout).not.toContain('"msg":"ready"');
  expect(code).toBe(exitCode);
  return stderr;
}

test.each(['GRPC', 'HTTP'])('a %s port in use names its setting, and leaves no Postgres running', async (listener) => {
  const [{ port }, dataDir] = [await heldPort(), await temporaryFolder()];
  const message = await refusal({ SPANLEDGER_DATA_DIR: dataDir, [`SPANLEDGER_${listener}_PORT`]: String(port) });
  expect(message).toMatch(new RegExp(`^Port ${port} is in use.*SPANLEDGER_${listener}_PORT`));
  expect(serverProcesses(serverNameOf(dataDir))).toEqual([]);
});

test('a wrong setting is named, with exit code 2', async () => {
  expect(await refusal({ SPANLEDGER_LOG_LEVEL: 'loud' }, 2)).toMatch(/SPANLEDGER_LOG_LEVEL.*must be one of debug/);
});

test('a held data folder is refused, and its daemon carries on', async () => {
  const env = { SPANLEDGER_DATA_DIR: await temporaryFolder() };
  const first = await serve(env);
  expect(await refusal(env)).toContain(`${env.SPANLEDGER_DATA_DIR} is in use by another Spanledger daemon`);
  expect((await first.get('/v1/traces')).status).toBe(200);
});

test('an unreachable database is named without its password', async () => {
  const address = `127.0.0.1:${await closedPort()}/ledger`;
  const message = await refusal({ SPANLEDGER_DATABASE_URL: `postgres://ann:hunter2@${address}` });
  expect(message).toContain(`The database at ${address} cannot be reached`);
  expect(message).not.toContain('hunter2');
});

test('a database that does not exist is not called unreachable', async () => {
  const database = await databaseForTest();
  await database.drop();
  expect(await refusal({ SPANLEDGER_DATABASE_URL: database.url })).toMatch(/refused the connection.*does not exist/);
});

test('a password with a bare # is explained, and not quoted', async () => {
  const url = `postgres://ann:hunter#2@127.0.0.1:${await closedPort()}/ledger`;
  const message = await refusal({ SPANLEDGER_DATABASE_URL: url }, 2);
  expect(message).toContain('percent-encode');
  expect(message).not.toContain('hunter');
});
