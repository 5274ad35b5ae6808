import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { serve, temporaryFile } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { attributesOf, exporterAt, spansNamed, startBackend } from './backend.js';

test('without an exporter, spans go to Postgres alone', async () => {
  const daemon = await daemonForTest();
  await daemon.export(spansNamed('only'));
  expect(await daemon.database.query('SELECT name FROM spans')).toEqual([{ name: 'only' }]);
  expect(await daemon.database.query('SELECT id FROM outbox')).toEqual([]);
});

test('by default an exporter speaks gRPC, and a span without a service is spanledger', async () => {
  const backend = await startBackend('grpc');
  const { protocol: _, ...exporter } = backend.exporter();
  const daemon = await daemonForTest({ exporters: [exporter] });
  await daemon.export(request([span(newTraceId())], { resource: {} }));
  const [{ resource }] = await backend.received(1);
  expect(attributesOf(resource)['service.name']).toEqual({ stringValue: 'spanledger' });
});

test.each([0, 1])("the exporter's libraries are loaded only where there is an exporter (%i)", async (count) => {
  const exporters = Array(count).fill(exporterAt(await closedPort(), 'grpc'));
  const listModules = await temporaryFile(
    'list-modules.mjs',
    `import { createRequire } from 'node:module';
     const { cache } = createRequire(${JSON.stringify(packagePath('package.json'))});
     process.on('exit', () => console.error(Object.keys(cache).join('\\n')));`,
  );
  const env = {
    SPANLEDGER_DATABASE_URL: (await databaseForTest()).url,
    NODE_OPTIONS: `--import=${pathToFileURL(listModules)}`,
  };
  const { child, ended } = await serve(env, ['--config', await temporaryFile('s.json', JSON.stringify({ exporters }))]);
  child.kill('SIGTERM');
  const { stderr } = await ended;
  expect(stderr).toContain('node_modules/pg/');
  expect(stderr.includes('otlp-grpc-exporter-base')).toBe(count > 0);
});
