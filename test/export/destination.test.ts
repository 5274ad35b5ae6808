import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { resolveDestinations } from '../../src/export/destination.js';
import { packagePath } from '../../src/package.js';

const resolve = (exporters, more = {}) => resolveDestinations(settingsFrom({ exporters, ...more }, {}), {});

test.each([
  [{ endpoint: 'localhost:14317', insecure: true }, 'http://localhost:14317', 'localhost:14317'],
  [{ endpoint: 'localhost:443' }, 'https://localhost', 'localhost:443'],
  [{ endpoint: 'localhost' }, 'https://localhost:4317', 'localhost:4317'],
  [{ endpoint: '[::1]', protocol: 'http' }, 'https://[::1]:4318', '[::1]:4318'],
  [{ endpoint: 'http://localhost/' }, 'http://localhost', 'localhost:80'],
  [
    { endpoint: 'https://me:pw@localhost/otlp/v1/traces/?key=1', insecure: true },
    'https://localhost/otlp',
    'localhost:443',
  ],
])('%o is read as %s', (exporter, endpoint, name) => {
  expect(resolve([exporter])).toMatchObject([{ endpoint, name }]);
});

test('by default a batch is 100 spans or 5 s, and content follows the capture mode', () => {
  const exporters = [{ endpoint: 'localhost:1' }];
  expect(resolve(exporters)).toMatchObject([{ batch_size: 100, batch_timeout_ms: 5000, content: 'preview' }]);
  expect(resolve(exporters, { capture: { verbose: true } })).toMatchObject([{ content: 'full' }]);
});

test.each([
  [{ endpoint: 'ftp://localhost' }, 'exporters[0].endpoint must be host:port'],
  [{ endpoint: 'localhost:99999' }, 'exporters[0].endpoint must be host:port'],
  [{ headers: { key: `\${MISSING}` } }, 'exporters[0].headers.key names the variable MISSING, which is not set'],
  [{ headers: { key: `\${file:no-such-file}` } }, 'no-such-file, which cannot be read (ENOENT)'],
  [{ headers: { key: 'a\r\nb: c' } }, 'exporters[0].headers.key must be one line'],
  [{ headers: { 'a b': 'c' } }, 'must be named with letters'],
  [{ tls: { cert_file: packagePath('LICENSE') } }, 'needs both cert_file and key_file'],
  [{ tls: { ca_file: packagePath('LICENSE') } }, 'must name PEM certificates'],
  [{ tls: { ca_file: packagePath('LICENSE') }, insecure: true }, 'turns TLS off'],
])('%o is refused by name', (exporter, message) => {
  expect(() => resolve([{ endpoint: 'localhost:1', ...exporter }])).toThrow(message);
});

test('two exporters cannot share a queue', () => {
  expect(() => resolve([{ endpoint: 'localhost:1' }, { endpoint: 'localhost:1' }])).toThrow('called localhost:1');
});
