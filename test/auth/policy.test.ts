import { expect, test } from 'vitest';
import { loadPolicy } from '../../src/auth/policy.js';
import { findToken } from '../../src/auth/tokens.js';
import { loadSettings, settingsFrom } from '../../src/config/load.js';
import { issue, tlsFiles } from '../support/certificates.js';
import { runCli, temporaryFile } from '../support/cli.js';

const policyOf = (settings, env = {}) => loadPolicy(settingsFrom(settings, env));
const entry = (more) => ({ name: 'ci', role: 'ingest', ...more });

test.each(['localhost', '127.0.0.1', '127.8.0.1', '::1'])('%s may be bound without tokens', (host) => {
  expect(policyOf({ http: { host }, grpc: { host } }).tokens).toEqual([]);
});

test.each(['0.0.0.0', '::', '192.0.2.1', 'collector'])('%s needs tokens or allow_anonymous', (host) => {
  for (const name of ['http', 'grpc']) {
    expect(() => policyOf({ [name]: { host } })).toThrow(`${name}.host is ${host}, and without tokens`);
    expect(() => policyOf({ [name]: { host }, auth: { allow_anonymous: true } })).not.toThrow();
    expect(() => policyOf({ [name]: { host } }, { SPANLEDGER_AUTH_TOKEN: 'secret' })).not.toThrow();
  }
});

test.each([[['serve']], [['config', 'check']]])('%j takes an exposed daemon for wrong settings', async (args) => {
  const { code, stderr } = await runCli(args, { env: { SPANLEDGER_HTTP_HOST: '192.0.2.1' } });
  expect([code, stderr]).toEqual([2, expect.stringContaining('auth.allow_anonymous')]);
});

test('SPANLEDGER_AUTH_TOKEN is one admin token beside those of the file', () => {
  const { tokens } = policyOf({ auth: { tokens: [entry({ token: 'one' })] } }, { SPANLEDGER_AUTH_TOKEN: 'two' });
  expect(findToken(tokens, 'one')).toMatchObject({ name: 'ci', role: 'ingest', org: 'default' });
  expect(findToken(tokens, 'two')).toMatchObject({ name: 'admin', role: 'admin', org: 'default' });
  expect(findToken(tokens, '')).toBeUndefined();
});

test.each([
  ['a newline', 'secret\n'],
  ['a BOM and CRLF', '\ufeffsecret\r\n'],
  ['UTF-16', Buffer.from('\ufeffsecret\r\n', 'utf16le')],
])('a token file with %s reads like a clean one', async (_, content) => {
  const { tokens } = policyOf({ auth: { tokens: [entry({ token_file: await temporaryFile('token', content) })] } });
  expect(findToken(tokens, 'secret')).toMatchObject({ name: 'ci' });
});

test.each([
  ['[{ name: a, role: admin }]', 'auth.tokens[0] needs a token or a token_file'],
  ['[{ name: a, role: admin, token: s3cret, token_file: f }]', 'has both token and token_file'],
  ['[{ name: a, role: admin, token: " " }]', 'auth.tokens[0].token holds no token'],
  ['[{ name: a, role: admin, token: s3cretä }]', 'one line of ASCII'],
  ['[{ name: a, role: admin, token_file: missing }]', 'missing, which does not exist'],
  ['[{ name: a, role: root, token: s3cret }]', 'one of ingest, viewer, admin'],
  [
    '[{ name: a, role: admin, token: s3cret }, { name: b, role: viewer, token: s3cret }]',
    'same token as auth.tokens[0]',
  ],
  ['[s3cret]', 'auth.tokens[0] must be'],
  ['s3cret', 'auth.tokens must be a list'],
  ['*s3cret', 'not valid YAML'],
  ['|s3cret', 'not valid YAML'],
])('the tokens %s are refused with the cause, and not quoted', async (tokens, cause) => {
  const file = await temporaryFile('settings.yaml', `auth:\n  tokens: ${tokens}\n`);
  const load = () => loadPolicy(loadSettings(file, {}));
  expect(load).toThrow(cause);
  expect(load).not.toThrow('s3cret');
});

test('config print hides every token', async () => {
  const file = await temporaryFile('settings.json', JSON.stringify({ auth: { tokens: [entry({ token: 's3cret' })] } }));
  const { stdout } = await runCli(['config', 'print', '--json', '-c', file], { env: { SPANLEDGER_AUTH_TOKEN: 'two' } });
  expect(JSON.parse(stdout).auth).toMatchObject({ token: '[hidden]', tokens: [{ name: 'ci', token: '[hidden]' }] });
});

test('TLS files that cannot serve are named', async () => {
  const tls = await tlsFiles(issue('daemon'));
  const using = (more) => () => policyOf({ grpc: { tls: { ...tls, ...more } } });
  expect(using({ key_file: '' })).toThrow('grpc.tls needs both cert_file and key_file');
  expect(using({ key_file: tls.cert_file })).toThrow(/grpc.tls.key_file .* does not hold a private key/);
  expect(using({ client_ca_file: tls.key_file })).toThrow(/grpc.tls.client_ca_file .* does not hold a certificate/);
});
