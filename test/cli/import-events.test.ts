import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli, temporaryFile } from '../support/cli.js';
import { useDaemon } from '../support/daemon.js';
import { newTraceId } from '../support/otlp.js';
import { at, jsonLines } from '../support/runs.js';

const daemon = useDaemon();
const run = (args, input?) => runCli(['import', ...args], { input, env: { SPANLEDGER_URL: daemon.url } });

/** An Amplifier turn with one call of $0.0035: 1000 × $2.50 + 100 × $10 a million. */
function turn(session_id) {
  const call = { provider: 'openai', model: 'gpt-4o' };
  return [
    ['prompt:submit', { prompt: 'Hello' }],
    ['llm:request', call],
    ['llm:response', { ...call, usage: { input_tokens: 1000, output_tokens: 100 } }],
    ['prompt:complete', { response: 'café 🦉' }],
  ].map(([event, data], index) => ({ ts: at(index * 10), event, session_id, data }));
}
const TRACE = { status: 'success', llm_call_count: 1, total_cost: 0.0035, output_preview: 'café 🦉' };

/** Without waiting: the import has done that. */
const tracesOf = async (runId) => (await daemon.get(`/v1/traces?run_id=${runId}`)).body.traces;

const FORMATS = {
  'JSON lines': jsonLines,
  'an array': (events) => JSON.stringify(events),
  'an indented array': (events) => JSON.stringify(events, null, 2),
  gzip: (events) => gzipSync(jsonLines(events)),
  'a byte-order mark and CRLF': (events) => `\ufeff${jsonLines(events).replaceAll('\n', '\r\n\r\n')}`,
  'UTF-16': (events) => Buffer.from(`\ufeff${jsonLines(events)}`, 'utf16le'),
};

test.each(Object.keys(FORMATS))(
  'events are traces when the import ends, and a repeat adds none: %s',
  async (format) => {
    const id = newTraceId();
    const file = await temporaryFile('events.dat', FORMATS[format](turn(id)));
    expect(await run([file])).toEqual({ code: 0, stdout: '4 events stored.\n', stderr: '' });
    expect(await tracesOf(id)).toMatchObject([TRACE]);
    expect(await run([], jsonLines(turn(id)))).toMatchObject({
      code: 0,
      stdout: '0 events stored, 4 already there.\n',
    });
  },
);

test('a trace that an earlier import began has its new totals when the next ends', async () => {
  const id = newTraceId();
  await run([], jsonLines(turn(id).slice(0, 2)));
  await run([], jsonLines(turn(id).slice(2)));
  expect(await tracesOf(id)).toMatchObject([TRACE]);
});

test('Arkloop, Cantrip and plain log lines can share a file', async () => {
  const [arkloop, cantrip] = [newTraceId(), newTraceId()];
  const metadata = { trace_id: cantrip, entity_id: 'ent_1' };
  const lines = jsonLines([
    { run_id: arkloop, seq: 1, ts: at(0), type: 'run.started', data: {} },
    { event: ['cantrip', 'entity', 'start'], measurements: {}, metadata, ts: at(0) },
    { ts: at(0), lvl: 'INFO', event: null, message: 'Loaded a module' },
  ]);
  expect(await run([], lines)).toMatchObject({
    code: 0,
    stdout: '2 events stored, 1 line without an event passed over.\n',
  });
  expect([...(await tracesOf(arkloop)), ...(await tracesOf(cantrip))]).toHaveLength(2);
});

test.each([
  ['{"event":"tool:pre","data":', 'Cannot read the JSON'],
  ['Traceback (most recent call last):', 'Cannot read the JSON'],
  [`{"event":"tool:pre","ts":"${at(0)}"}`, 'The event names no run'],
  ['{"event":"tool:pre","session_id":"s","ts":"noon"}', 'The event needs "ts"'],
])('the broken line %s is reported by file and number, and the rest is stored', async (broken, cause) => {
  const id = newTraceId();
  const lines = jsonLines(turn(id)).split('\n').toSpliced(2, 0, '', broken);
  const file = await temporaryFile('events.jsonl', lines.join('\n'));
  const { code, stderr } = await run([file]);
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(`${file}:4: ${cause}`)]);
  expect(code).toBe(1);
  expect(await tracesOf(id)).toMatchObject([TRACE]);
});

test('a file in which no event is good has each reported on its own line', async () => {
  const { code, stderr } = await run([], '\n{"event":"a"}\n{"event":"b"}\n');
  const problem = 'The event names no run: it needs "session_id".';
  expect({ code, stderr }).toEqual({ code: 1, stderr: `stdin:2: ${problem}\nstdin:3: ${problem}\n` });
});

test('a broken item of an indented array costs no other', async () => {
  const id = newTraceId();
  const text = JSON.stringify(turn(id).toSpliced(1, 0, { event: 'BROKEN' }), null, 2).replace('"BROKEN"', 'oops');
  const { code, stdout, stderr } = await run([], text);
  expect(stderr).toMatch(/^stdin:11: Cannot read the JSON[^\n]+\n$/);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '4 events stored; 1 problem.\n' });
});

test('an event of many megabytes is taken like any other', async () => {
  const id = newTraceId();
  const events = turn(id);
  events[0].data = { prompt: 'long '.repeat(1_200_000) };
  expect(await run([], jsonLines(events))).toMatchObject({ code: 0, stdout: '4 events stored.\n' });
  expect(await tracesOf(id)).toMatchObject([TRACE]);
});

test('a long file is played back in its own order, and a late broken line has its own number', async () => {
  const session_id = newTraceId();
  const events = Array.from({ length: 3500 }, (_, index) => ({ ts: at(index), event: 'tick', session_id, index }));
  const { stderr } = await run([], `${jsonLines(events)}\n{"event":"tick"}`);
  expect(stderr).toMatch(/^stdin:3501: /);
  const rows = await daemon.database.query('SELECT data FROM run_events WHERE run_id = $1 ORDER BY seq', [session_id]);
  expect(rows.map(({ data }) => data.index)).toEqual(events.map(({ index }) => index));
});

test("Python's NaN and Infinity are read as null, and stay as they are in text", async () => {
  const id = newTraceId();
  const line = `{"ts":"${at(0)}","event":"tick","session_id":"${id}","a":NaN,"b":[-Infinity],"c":"a \\"NaN\\""}`;
  expect(await run([], line)).toMatchObject({ code: 0, stdout: '1 event stored.\n' });
  const rows = await daemon.database.query('SELECT data FROM run_events WHERE run_id = $1', [id]);
  expect(rows).toEqual([{ data: { a: null, b: [null], c: 'a "NaN"' } }]);
});
