import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { messageType } from '../../src/wire/protos.js';
import { amplifierLog, amplifierSample, loggedTurn, specifiedSample } from '../support/amplifier.js';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { cantripSample } from '../support/cantrip.js';
import { grpcCall } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { at, derived, jsonLines, playBack, postEvents, tracesOfRun } from '../support/runs.js';

const daemon = useDaemon();
const post = async (body, headers?) => {
  const response = await daemon.post('/v1/events', body, headers);
  return { status: response.status, ...(await response.json()) };
};

test.each([
  ['an array', JSON.stringify],
  ['an indented array', (events) => JSON.stringify(events, null, 2)],
  ['indented objects', (events) => events.map((event) => JSON.stringify(event, null, 2)).join('\n')],
  ['lines from Windows', (events) => `\ufeff${jsonLines(events).replaceAll('\n', '\r\n\r\n')}\r\n`],
  ['UTF-16', (events) => Buffer.from(`\ufeff${jsonLines(events)}`, 'utf16le')],
  ['gzip', (events) => gzipSync(jsonLines(events)), { 'content-encoding': 'gzip' }],
  ["curl's default content type", jsonLines, { 'content-type': 'application/x-www-form-urlencoded' }],
])('events are read from %s', async (name, encode, headers?) => {
  expect(await post(encode(arkloopSample(name)), headers)).toMatchObject({ status: 200, stored: 13, rejected: 0 });
});

test('a broken line is reported by its number, and costs no other', async () => {
  const [first, last] = amplifierLog('broken', [['session:start'], ['session:end']]);
  const odd = [7, { event: 'tool:pre', ts: at(0) }, { ...first, ts: 'noon' }, { event: null, lvl: 'INFO' }];
  expect(await post(`${jsonLines([first])}\n\n{"event": "tool:p\n${jsonLines([...odd, last])}`)).toEqual({
    status: 200,
    stored: 2,
    duplicates: 0,
    ignored: 1,
    rejected: 4,
    errors: [
      { line: 3, message: 'The JSON is cut short.' },
      { line: 4, message: 'An event must be a JSON object.' },
      { line: 5, message: expect.stringContaining('session_id') },
      { line: 6, message: expect.stringContaining('"ts"') },
    ],
  });
});

test('a body without one readable event is refused, with the cause', async () => {
  expect(await post('hello')).toMatchObject({
    status: 400,
    code: 'validation.bad_request',
    message: expect.stringContaining('Line 1: This is not valid JSON.'),
  });
});

test('the gRPC call takes the same events, and answers alike', async () => {
  const [Request, Response] = ['Request', 'Response'].map((end) => messageType(`spanledger.v1.RecordEvents${end}`));
  const events = arkloopSample('over grpc');
  await post(events[0]);
  const bytes = Request.encode({ events: [...events.map((event) => JSON.stringify(event)), '{'] }).finish();
  const answer = await grpcCall(daemon.grpcAddress, '/spanledger.v1.EventService/RecordEvents', bytes);
  expect(Response.decode(answer)).toMatchObject({ stored: 12, duplicates: 1, rejected: 1, errors: [{ line: 14 }] });
});

test('events sent at once to two daemons are stored once, in the partition of their month', async () => {
  const second = await daemonForTest({}, daemon.database);
  const now = new Date().toISOString();
  const events = amplifierSample('twice').map((event, index) => ({ ...event, ts: now, seq: index }));
  const answers = await Promise.all([daemon, second, daemon, second].map((each) => postEvents(each, events)));
  expect(answers.reduce((sum, { stored }) => sum + stored, 0)).toBe(events.length);
  const sql = `SELECT tableoid::regclass::text AS name, count(*)::int FROM run_events WHERE run_id = 'twice' GROUP BY 1`;
  const name = `run_events_${now.slice(0, 7).replace('-', '')}`;
  expect(await daemon.database.query(sql)).toEqual([{ name, count: events.length }]);
});

test('a sender is told to try again while the database is gone', async () => {
  const own = await daemonForTest();
  await own.database.drop();
  const response = await own.post('/v1/events', arkloopSample('r'));
  expect([response.status, (await response.json()).retryable]).toEqual([503, true]);
});

test('an unknown name is kept and played back, and makes no span', async () => {
  await postEvents(daemon, amplifierLog('novel', loggedTurn([['memory:recalled', { hits: 3 }]])));
  expect((await playBack(daemon, 'novel'))[1]).toMatchObject({ type: 'memory:recalled', data: { hits: 3 } });
  expect(await tracesOfRun(daemon, 'novel')).toMatchObject([{ trace: { span_count: 1 } }]);
});

const SECRET = `sk-ant-${'a1B2'.repeat(10)}`;
const PROMPT = 'a private question';
const withContent = [
  ...amplifierLog('a', [
    ['prompt:submit', { prompt: PROMPT }],
    ['llm:request', { raw: { model: 'gpt-4o', messages: [{ role: 'user', content: PROMPT }] } }],
    ['tool:pre', { tool_name: 'bash', tool_input: { line: PROMPT }, headers: { Authorization: 'hunter2hunter2' } }],
    ['tool:post', { tool_name: 'bash', result: { output: `${SECRET} ${'y'.repeat(900)}` } }],
    ['prompt:complete', { prompt: PROMPT }],
  ]),
  ...arkloopRun(`run ${SECRET}`, [
    ['llm.request', { payload: { messages: [{ content: PROMPT }] } }],
    ['tool.call', { tool_name: SECRET, arguments: { text: PROMPT } }],
  ]),
  {
    event: 'cantrip.entity.start',
    metadata: { trace_id: 'c', entity_id: 'e', intent: `${PROMPT} ${SECRET}` },
    ts: at(0),
  },
];

test.each([false, true])(
  'no secret is kept, and prompts and long outputs only if verbose is true (%s)',
  async (verbose) => {
    const own = await daemonForTest({ capture: { verbose } });
    await postEvents(own, withContent);
    await derived(own);
    const kept = await everythingKept(own);
    expect(kept).not.toMatch(/a1B2a1B2|hunter2/);
    expect([kept.includes(PROMPT), kept.includes('y'.repeat(501))]).toEqual([verbose, verbose]);
    expect((await playBack(own, 'a'))[3].redaction).toEqual({ applied: true, fields: ['data.result.output'] });
    const [{ trace, spans }] = await tracesOfRun(own, 'a');
    expect(trace.input_preview).toBe(verbose ? PROMPT : null);
    expect(spans[2]).toMatchObject({
      output_preview: expect.stringMatching(/^\[REDACTED\] y/),
      redaction: { applied: true },
    });
  },
);

test('no value in any field loses a request, or keeps its run from becoming spans', async () => {
  const odd = ['\0', '\ud800', 'x'.repeat(9000), '', -1, 2 ** 53 - 1, 1e300, 0.5, true, null, [[]], { 'a\0': {} }];
  const samples = [amplifierSample, specifiedSample, cantripSample, arkloopSample];
  const dice = fc.sample(fc.nat(odd.length * 8), { seed: 6, numRuns: 30_000 }).values();
  const damage = (key, value) => {
    const roll = dice.next().value;
    return key !== '' && roll < odd.length ? odd[roll] : value;
  };
  for (let round = 0; round < 20; round++) {
    await postEvents(
      daemon,
      JSON.parse(JSON.stringify(samples.flatMap((sample, n) => sample(`odd ${round} ${n}`))), damage),
    );
  }
  await derived(daemon);
  expect(daemon.logs.filter(({ level, msg }) => level === 'error' || /failed/.test(msg))).toEqual([]);
});
