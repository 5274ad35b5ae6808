import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFile } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { chat, keyValues, newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { attributesOf, decode, drained, numbered, PROTOCOLS, spansNamed, startBackend } from './backend.js';
import { selfSigned } from './certificate.js';

function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe.each(PROTOCOLS)('over %s', (protocol) => {
  test('a span arrives with its own ids, times, resource, scope, events, links and value types', async () => {
    const backend = await startBackend(protocol);
    const daemon = await daemonForTest({ exporters: [backend.exporter()] });
    const attributes = {
      whole: { doubleValue: 1 },
      large: { intValue: '9223372036854775807' },
      negative: -1,
      bytes: { bytesValue: 'AP8=' },
      nested: { kvlistValue: { values: keyValues({ list: ['é', false] }) } },
    };
    const sent = span(newTraceId(), {
      parent: 'above',
      attributes,
      kind: 3,
      flags: 257,
      traceState: 'a=b',
      startTimeUnixNano: '1750000000123456789',
      status: { code: 1 },
      events: [{ name: 'tick', timeUnixNano: '1750000000123456790', attributes: keyValues({ n: 1 }) }],
      links: [{ traceId: newTraceId(), spanId: '0102030405060708', attributes: keyValues({ why: 'retry' }) }],
    });
    const body = request([sent], { scope: { name: 'library', version: '2', attributes: keyValues({ on: true }) } });
    await daemon.export(body);
    await backend.received(1);
    expect(backend.requests[0].body).toEqual(decode('traces', toProtobuf(body)).body);
  });

  test('gzip makes a request smaller on the wire', async () => {
    const backend = await startBackend(protocol);
    let wireBytes = 0;
    const tap = createServer((socket) => {
      const onward = connect(backend.port, '127.0.0.1');
      for (const each of [socket, onward]) each.on('error', () => {});
      socket.on('data', (chunk) => (wireBytes += chunk.length));
      socket.pipe(onward).pipe(socket);
    });
    await once(tap.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void tap.close());
    const exporter = backend.exporter({ endpoint: `127.0.0.1:${tap.address().port}`, compression: 'gzip' });
    const note = 'so '.repeat(10_000);
    await (await daemonForTest({ capture: { keep: ['note'] }, exporters: [exporter] })).export(
      request([span(newTraceId(), { attributes: { note } })]),
    );
    expect(attributesOf((await backend.received(1))[0])).toEqual({ note: { stringValue: note } });
    expect(wireBytes).toBeLessThan(3000);
  });

  test('headers come from the settings, variables and files, and never from OTEL_ variables', async () => {
    const backend = await startBackend(protocol);
    setVariables({ BACKEND_TOKEN: 'from-variable', OTEL_EXPORTER_OTLP_HEADERS: 'x-foreign=1' });
    const file = await temporaryFile('key', '\uFEFFfrom-file\r\n');
    const headers = { Authorization: `Bearer \${BACKEND_TOKEN}`, 'x-key': `\${file:${file}}`, 'x-team': `$\${red}` };
    await (await daemonForTest({ exporters: [backend.exporter({ headers })] })).export(spansNamed('a'));
    await backend.received(1);
    const [{ headers: seen }] = backend.requests;
    expect(seen).toMatchObject({ authorization: 'Bearer from-variable', 'x-key': 'from-file', 'x-team': `\${red}` });
    expect(seen).not.toHaveProperty('x-foreign');
  });

  test('mutual TLS works with the named files, and a backend that is not trusted gets nothing', async () => {
    const [server, client] = [selfSigned('backend'), selfSigned('daemon')];
    const backend = await startBackend(protocol, { tls: { ...server, ca: client.cert } });
    const identity = {
      cert_file: await temporaryFile('cert.pem', client.cert),
      key_file: await temporaryFile('key.pem', client.key),
    };
    const tls = { ...identity, ca_file: await temporaryFile('ca.pem', server.cert) };
    const daemon = await daemonForTest({
      exporters: [
        backend.exporter({ name: 'trusting', endpoint: `https://localhost:${backend.port}`, tls }),
        backend.exporter({ name: 'wary', endpoint: `localhost:${backend.port}`, insecure: false, tls: identity }),
      ],
    });
    await daemon.export(spansNamed('a'));
    await expect.poll(() => daemon.logs.find((log) => log.destination === 'wary')?.exception).toMatch(/self.signed/);
    await backend.received(1);
    await expect.poll(() => daemon.database.query('SELECT destination FROM outbox')).toEqual([{ destination: 'wary' }]);
  });
});

test('a model call gains inclusive usage and its cost, and one without a service gets the name that is set', async () => {
  const backend = await startBackend('grpc');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ service_name: 'gateway' })] });
  const attributes = {
    'openinference.span.kind': 'LLM',
    'llm.provider': 'openai',
    'llm.model_name': 'gpt-4o',
    'llm.token_count.prompt': 1000,
    'llm.token_count.prompt_details.cache_read': 2000,
    'llm.token_count.completion': 100,
  };
  await daemon.export(request([span(newTraceId(), { attributes })], { resource: {} }));
  const [arrived] = await backend.received(1);
  expect(attributesOf(arrived.resource)).toEqual({ 'service.name': { stringValue: 'gateway' } });
  expect(attributesOf(arrived)).toMatchObject({
    'llm.token_count.prompt': { intValue: '1000' },
    'gen_ai.operation.name': { stringValue: 'chat' },
    'gen_ai.usage.input_tokens': { intValue: '3000' },
    'gen_ai.usage.cost': { doubleValue: 0.006 }, // 1000 × $2.50 + 2000 × $1.25 + 100 × $10
    'spanledger.cost_source': { stringValue: 'catalogue' },
  });
});

test('each destination gets as much content as it asks for, and none gets a secret', async () => {
  const levels = ['none', undefined, 'full'];
  const backends = await Promise.all(levels.map(() => startBackend('http')));
  const daemon = await daemonForTest({ exporters: levels.map((content, n) => backends[n].exporter({ content })) });
  const secret = `sk-proj-${'aB3d'.repeat(12)}`;
  const says = (role, content) => JSON.stringify([{ role, parts: [{ type: 'text', content }] }]);
  const attributes = chat({
    'gen_ai.input.messages': says('user', `QUESTION ${secret}`),
    'gen_ai.output.messages': says('assistant', `ANSWER ${'x '.repeat(400)} END`),
    note: `with ${secret}`,
  });
  await daemon.export(request([span(newTraceId(), { attributes })]));
  await Promise.all(backends.map((backend) => backend.received(1)));
  const found = ({ requests }) =>
    ['QUESTION', 'ANSWER', 'END', secret].filter((text) => requests[0].bytes.includes(text));
  expect(backends.map(found)).toEqual([[], ['ANSWER'], ['QUESTION', 'ANSWER', 'END']]);
});

test('small requests are merged until the batch is full, and the rest waits for the timeout', async () => {
  const backend = await startBackend('grpc');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ batch_size: 4, batch_timeout_ms: 2000 })] });
  for (const name of numbered('a', 4)) await daemon.export(spansNamed(name));
  const lastSentMs = performance.now();
  await daemon.export(spansNamed(numbered('b', 9)));
  await backend.received(13);
  expect(backend.requests.map(({ items }) => items.length)).toEqual([4, 4, 4, 1]);
  expect(backend.requests[3].atMs - lastSentMs).toBeGreaterThan(1990);
});

test('a span sent twice is exported once, and a URL keeps its path', async () => {
  const backend = await startBackend('http');
  const endpoint = `http://me:p%40ss@127.0.0.1:${backend.port}/otlp/v1/traces?team=red`;
  const daemon = await daemonForTest({ exporters: [backend.exporter({ endpoint })] });
  const body = spansNamed('a');
  await daemon.export(body);
  await daemon.export(body);
  await drained(daemon.database);
  expect(backend.names()).toEqual(['a']);
  expect(backend.requests[0].headers).toMatchObject({
    url: '/otlp/v1/traces?team=red',
    authorization: `Basic ${btoa('me:p@ss')}`,
  });
});

test("a destination that is limited to one organisation gets no other's spans", async () => {
  const [ours, theirs] = await Promise.all([startBackend('http'), startBackend('http')]);
  const daemon = await daemonForTest({
    exporters: [ours.exporter({ org: 'default' }), theirs.exporter({ org: 'acme' })],
  });
  await daemon.export(spansNamed('a'));
  await drained(daemon.database);
  expect([ours.names(), theirs.names()]).toEqual([['a'], []]);
});
