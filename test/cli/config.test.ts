import { expect, test } from 'vitest';
import { runCli, temporaryFile } from '../support/cli.js';

test('config check accepts good settings', async () => {
  const file = await temporaryFile('settings.json', '{"http": {"port": 1}}');
  const result = await runCli(['config', 'check', '--config', file]);
  expect(result).toEqual({ code: 0, stdout: 'The settings are valid.\n', stderr: '' });
});

test('config check lists every problem with where it is, and exits 2', async () => {
  const file = await temporaryFile('settings.yaml', 'http: { prot: 1 }');
  const result = await runCli(['config', 'check'], { env: { SPANLEDGER_CONFIG: file, SPANLEDGER_GRPC_PORT: 'x' } });
  expect(result).toMatchObject({ code: 2, stdout: '' });
  expect(result.stderr.split('\n')).toEqual([
    `In ${file}, http.prot is not a setting: did you mean http.port?`,
    'SPANLEDGER_GRPC_PORT (grpc.port) must be a whole number from 0 to 65535, not "x".',
    '',
  ]);
});

test.each([
  ['exporters: [{ endpoint: "ftp://localhost" }]', 'exporters[0].endpoint must be host:port'],
  ['exporters: [{ endpoint: "localhost:1" }, { endpoint: "localhost:1" }]', 'Two exporters are called localhost:1'],
  ['exporters: [{ endpoint: "localhost:1", tls: { ca_file: gone.pem } }]', 'gone.pem, which cannot be read'],
  ['hooks: [{ module: gone.mjs }]', 'gone.mjs, which does not exist'],
  ['hooks: [{ log: a, statsd: "localhost:1" }]', 'hooks[0] must have exactly one of'],
  ['hooks: [{ events: "*" }]', 'hooks[0] must have exactly one of'],
  ['hooks: [{ log: a, format: slack }]', 'hooks[0] has a format, which only a webhook has'],
  [
    'pricing: { models: { a: [{ input_per_million: 1 }, { input_per_million: 2 }] } }',
    'two prices that start together',
  ],
  ['pricing: { discounts: [{ provider: openai, percent: 5, from: 2026-11-01, to: 2026-11-01 }] }', 'later than from'],
])('config check refuses what would stop the daemon, or never apply: %s', async (content, cause) => {
  const result = await runCli(['config', 'check', '-c', await temporaryFile('settings.yaml', content)]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test.each([
  [['config', 'check', '--config', 'missing.yaml'], 'missing.yaml does not exist'],
  [['config', 'check', '--confg'], 'Did you mean --config?'],
  [['serv'], 'Did you mean serve?'],
])('wrong usage exits 2: %j', async (args, cause) => {
  expect(await runCli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

test.each([
  ['postgres://ann:s3@c/ret@localhost:5432/db', 'postgres://ann:[hidden]@localhost:5432/db'],
  ['postgres://localhost/db?password=secret&user=ann', 'postgres://localhost/db?password=[hidden]&user=ann'],
])('config print hides the password in %s', async (url, shown) => {
  const { stdout } = await runCli(['config', 'print', '--json'], { env: { SPANLEDGER_DATABASE_URL: url } });
  expect(JSON.parse(stdout).database.url).toBe(shown);
});

test.each(['database: { url: "mysql://ann:hunter2@localhost" }', 'database: { url: "postgres://ann:hunter2@localhost'])(
  'an error does not quote a secret: %s',
  async (content) => {
    const { code, stderr } = await runCli(['config', 'check', '-c', await temporaryFile('settings.yaml', content)]);
    expect(code).toBe(2);
    expect(stderr).not.toContain('hunter2');
  },
);

test('what config print writes is a settings file', async () => {
  const { stdout } = await runCli(['config', 'print'], { env: { SPANLEDGER_HTTP_PORT: '1234' } });
  expect(stdout).toContain('port: 1234');
  expect((await runCli(['config', 'print', '-c', await temporaryFile('settings.yaml', stdout)])).stdout).toBe(stdout);
});
