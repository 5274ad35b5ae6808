import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings, settingsFrom } from '../../src/config/load.js';
import { packagePath } from '../../src/package.js';
import { temporaryFile } from '../support/cli.js';

const load = async (content, env = {}) => loadSettings(await temporaryFile('settings', content), env);

const YAML = 'log:\n  env: café\npricing:\n  models:\n    openai/gpt-4.1:\n      input_per_million: 2.5\n';
const MEANT = { log: { env: 'café' }, pricing: { models: { 'openai/gpt-4.1': { input_per_million: 2.5 } } } };
const SAVED = {
  'as UTF-8': (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF and blank lines': (text) => text.replaceAll('\n', '\r\n\r\n'),
  'as UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'as UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

test.each(Object.keys(SAVED))('YAML and JSON saved %s read alike, model names with dots included', async (way) => {
  expect(await load(SAVED[way](YAML))).toMatchObject(MEANT);
  expect(await load(SAVED[way](JSON.stringify(MEANT, null, '\t')))).toMatchObject(MEANT);
});

test('the example file holds the defaults, and prices', () => {
  const example = loadSettings(packagePath('config/spanledger.example.yaml'), {});
  const defaults = loadSettings(undefined, {});
  expect({ ...example, pricing: defaults.pricing }).toEqual(defaults);
  expect(example.pricing.models['acme/support-1.5'].output_per_million).toBe(8);
});

test('the commented parts of the example file are settings too', async () => {
  const example = await readFile(packagePath('config/spanledger.example.yaml'), 'utf8');
  expect(await load(example.replace(/^# (?=\w+:$| )/gm, ''))).toMatchObject({
    auth: { tokens: [{ role: 'ingest' }] },
    redaction: { patterns: ['ACME-\\d{8}'] },
    exporters: [{ name: 'tempo' }],
    dialect: { attributes: { 'acme.engine': 'model' } },
    sources: { cantrip: { model: 'openai/gpt-4.1' } },
    hooks: [{ events: 'provider:*' }],
    alerts: { budgets: [{ limit_usd: 50 }] },
  });
});

test('a variable beats the file, and the file beats the default', async () => {
  const settings = await load('http: { port: 1, host: 127.0.0.1 }', { SPANLEDGER_HTTP_PORT: '0' });
  expect(settings).toMatchObject({ http: { port: 0, host: '127.0.0.1' }, grpc: { port: 4317, host: 'localhost' } });
});

test('an empty variable is unset, except that an empty database URL selects the embedded Postgres', async () => {
  const env = { SPANLEDGER_HTTP_PORT: '', SPANLEDGER_DATABASE_URL: '' };
  const settings = await load('http: { port: 1 }\ndatabase: { url: "postgres://localhost/a" }', env);
  expect(settings).toMatchObject({ http: { port: 1 }, database: { url: '' } });
});

test.each(['SPANLEDGER_CAPTURE_VERBOSE', 'SPANLEDGER_TRACE_VERBOSE', 'GOCLAW_TRACE_VERBOSE'])(
  '%s turns verbose capture on and off',
  (name) => {
    expect(settingsFrom(null, { [name]: '1' }).capture.verbose).toBe(true);
    expect(settingsFrom({ capture: { verbose: true } }, { [name]: '0' }).capture.verbose).toBe(false);
  },
);

test('a list in a variable takes commas, and a wrong item is named', () => {
  const hosts = (text) => settingsFrom({ http: { allowed_hosts: ['c'] } }, { SPANLEDGER_HTTP_ALLOWED_HOSTS: text });
  expect(hosts('a, b,').http.allowed_hosts).toEqual(['a', 'b']);
  expect(() => hosts('a,b:1')).toThrow('SPANLEDGER_HTTP_ALLOWED_HOSTS (http.allowed_hosts[1]) must be a host name');
});

test('variables from an env file with CRLF lose the CR', () => {
  const env = { SPANLEDGER_DATA_DIR: '/data\r', SPANLEDGER_CAPTURE_VERBOSE: 'true\r', SPANLEDGER_HTTP_PORT: '\r' };
  expect(settingsFrom(null, env)).toMatchObject({
    data_dir: '/data',
    capture: { verbose: true },
    http: { port: 4318 },
  });
});

test.each(['007', '12e4', '0x1F', '4.10', '12345678901234567890123'])('the text %s stays as written', async (text) => {
  const settings = await load(`log: { env: ${text} }\npricing: { aliases: { ${text}: ${text} } }`);
  expect(settings.log.env).toBe(text);
  expect(settings.pricing.aliases).toEqual({ [text]: text });
});

test('prices may share values through YAML anchors', async () => {
  const { pricing } = await load('pricing:\n  models:\n    a: &a { input_per_million: 1e-1 }\n    b: { <<: *a }');
  expect(pricing.models.b).toEqual({ input_per_million: 0.1 });
});

test("a relative path starts at the file's folder, and ~ at home", async () => {
  const file = await temporaryFile('settings.yaml', 'data_dir: 2026');
  expect(loadSettings(file, {}).data_dir).toBe(join(dirname(file), '2026'));
  expect((await load('data_dir: ~/ledger')).data_dir).toBe(join(homedir(), 'ledger'));
});

test('a comment in a legacy code page does no harm', async () => {
  expect((await load(Buffer.from('# café\nhttp: { port: 1 }', 'latin1'))).http.port).toBe(1);
});

test.each([
  ['http: { prot: 1 }', 'http.prot is not a setting: did you mean http.port?'],
  ['dataDir: x', 'did you mean data_dir?'],
  ['HTTP: { port: 1 }', 'did you mean http?'],
  ['verbose: true', 'did you mean capture.verbose?'],
  ['http.port: 1', 'http.port must be written as nested keys'],
  ['pricing: { models: { a.b: { input_per_milion: 1 } } }', 'did you mean pricing.models["a.b"].input_per_million?'],
  ['http: { port: 70000 }', 'http.port must be a whole number from 0 to 65535, not 70000.'],
  ['http: { port: .nan }', 'not NaN.'],
  ['http: 4318', 'http must be a section of settings'],
  ['http: {}\nhttp: {}', 'must be unique at line 2'],
  ['- a', 'must hold a map of settings'],
  ['```yaml\nhttp:\n  port: 1\n```', 'line 1 is a Markdown fence'],
  ['// mine\n{"http":{"port":1}}', 'line 1 is a comment'],
  ['data_dir:\u00a0x\nhttp:\n  port: 1', 'line 1 holds a no-break space'],
  [Buffer.from('http: {}', 'utf16le'), /Line 1 .* is not UTF-8/],
  ['redaction: { patterns: "a{1,3}" }', 'redaction.patterns must be a list'],
  ['http: { port: { a.b: { c: 1 } } }', 'http.port must be a whole number'],
  ['auth: { tokens: [{ role: admin }] }', 'auth.tokens[0].name is missing: it must be a name'],
  ['retention: { days: 3 weeks }', 'not "3 weeks".'],
  [Buffer.from('http: {}\ndata_dir: Zoë', 'latin1'), /Line 2 .* is not UTF-8/],
])('a wrong file is refused with its cause: %j', async (content, cause) => {
  await expect(load(content)).rejects.toThrow(cause);
});
