import { once } from 'node:events';
import { createServer } from 'node:https';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { issue } from '../support/certificates.js';
import { runCli, temporaryFile } from '../support/cli.js';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span, toProtobuf } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';

const daemon = useDaemon();
const run = (args, input?) => runCli(['import', ...args], { input, env: { SPANLEDGER_URL: daemon.url } });

/** Two requests that make one trace, with one model call of $0.0035. */
const requestsOf = (id) => [
  request([span(id, { name: 'café 🦉' })]),
  request([span(id, { id: 'call', parent: 'root', attributes: chat() })]),
];
const TRACE = { name: 'café 🦉', span_count: 2, total_cost: 0.0035 };

const merged = (requests) => ({ resourceSpans: requests.flatMap(({ resourceSpans }) => resourceSpans) });
const lines = (requests) => requests.map((each) => `${JSON.stringify(each)}\n`).join('');
function withLength(bytes) {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

const FORMATS = {
  'indented JSON': (requests) => JSON.stringify(merged(requests), null, 2),
  'JSON lines': lines,
  'an array of requests': (requests) => JSON.stringify(requests),
  protobuf: (requests) => toProtobuf(merged(requests)),
  'length-prefixed protobuf': (requests) => Buffer.concat(requests.map((each) => withLength(toProtobuf(each)))),
  'gzipped JSON lines': (requests) => gzipSync(lines(requests)),
  'gzipped protobuf': (requests) => gzipSync(toProtobuf(merged(requests))),
  'a byte-order mark, CRLF and blank lines': (requests) => `\ufeff${lines(requests).replaceAll('\n', '\r\n\r\n')}`,
  'UTF-16': (requests) => Buffer.from(`\ufeff${lines(requests)}`, 'utf16le'),
};

test.each(Object.keys(FORMATS))('a file is imported by its content: %s', async (format) => {
  const id = newTraceId();
  const file = await temporaryFile('export.dat', FORMATS[format](requestsOf(id)));
  expect(await run([file])).toEqual({ code: 0, stdout: '2 spans stored.\n', stderr: '' });
  expect(await daemon.trace(id)).toMatchObject(TRACE);
});

test('traces without a root can be listed when the import ends', async () => {
  const user = newTraceId();
  const attributes = { ...chat(), 'user.id': user };
  const spans = Array.from({ length: 25 }, () => span(newTraceId(), { id: 'call', parent: 'root', attributes }));
  expect(await run([], lines([request(spans)]))).toEqual({ code: 0, stdout: '25 spans stored.\n', stderr: '' });
  expect((await daemon.get(`/v1/traces?user_id=${user}`)).body).toMatchObject({ total: 25, total_cost: 0.0875 });
});

test('standard input is read, and a repeat in another format stores nothing twice', async () => {
  const id = newTraceId();
  const requests = requestsOf(id);
  expect(await run([], lines(requests))).toMatchObject({ code: 0, stdout: '2 spans stored.\n' });
  const repeat = await run(['-'], FORMATS['gzipped protobuf'](requests));
  expect(repeat).toMatchObject({ code: 0, stdout: '0 spans stored, 2 already there.\n' });
  expect(await daemon.trace(id)).toMatchObject(TRACE);
});

test.each([
  ['cut short', '{"resourceSpans":[{"scopeSpans":['],
  ['not JSON', 'Traceback (most recent call last):'],
  ['not OTLP', '{"hello":"world"}'],
  ['of the wrong shape', '{"resourceSpans":[{"scopeSpans":7}]}'],
  ['a span with a bad id', JSON.stringify(request([span('abc')]))],
])('a line that is %s is reported by file and number, and the rest is stored', async (_kind, broken) => {
  const id = newTraceId();
  const [first, last] = requestsOf(id);
  const file = await temporaryFile('day.jsonl', `${lines([first])}\n${broken}\n${lines([last])}`);
  const { code, stdout, stderr } = await run([file]);
  expect(stderr.replace(file, 'FILE')).toMatch(/^FILE:3: [^\n]+\n$/);
  expect(stdout).toMatch(/^2 spans stored.*; 1 problem\.\n$/);
  expect(code).toBe(1);
  expect(await daemon.trace(id)).toMatchObject(TRACE);
});

test('a missing file is reported, and the others are stored', async () => {
  const file = await temporaryFile('day.jsonl', lines(requestsOf(newTraceId())));
  const { code, stdout } = await run(['--json', 'missing.json', file]);
  expect(code).toBe(1);
  const problems = [{ file: 'missing.json', message: 'There is no such file.' }];
  expect(JSON.parse(stdout)).toMatchObject({ stored: 2, problems });
});

test('without a daemon, one sentence says how to start one', async () => {
  const url = `http://127.0.0.1:${await closedPort()}`;
  const { code, stderr } = await run(['--url', url], lines(requestsOf(newTraceId())));
  expect(stderr).toBe(
    `No daemon is running at ${url}: start one with "spanledger serve", or name another with --url.\n`,
  );
  expect(code).toBe(1);
});

test('a certificate from an unknown authority gets the way to trust it', async () => {
  const server = createServer(issue('server', issue('authority')));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const result = await run(['--url', `https://127.0.0.1:${server.address().port}`], lines(requestsOf(newTraceId())));
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('Set NODE_EXTRA_CA_CERTS') });
});
