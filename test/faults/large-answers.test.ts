import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { amplifierLog } from '../support/amplifier.js';
import { runCli } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { nativeStub } from '../support/native.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { playBack, postEvents } from '../support/runs.js';
import { call, day, PRICES, sendRuns, usage } from '../support/usage.js';

const MAX_BYTES = 16 * 1024 * 1024;
const VERBOSE = { capture: { verbose: true } };
const words = (bytes) => 'word '.repeat(bytes / 5);
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

async function bounded(daemon, path) {
  const response = await fetch(daemon.url + path);
  const text = await response.text();
  expect(response.status, text.slice(0, 300)).toBe(200);
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MAX_BYTES);
  return JSON.parse(text);
}

async function followCursor(daemon, path, key) {
  const items = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await bounded(daemon, `${path}cursor=${cursor}`);
    items.push(...page[key]);
    cursor = page.next_cursor;
  }
  return items;
}

const prompt = (content) => chat({ 'gen_ai.input.messages': JSON.stringify([{ role: 'user', content }]) });

test.each([
  ['prompts', { attributes: prompt(words(150_000)) }, {}],
  ['attributes', { attributes: { 'db.query.text': words(150_000) } }, {}],
  ['characters that JSON escapes', { name: '\u0001'.repeat(25_000) }, {}],
  ['a resource that each span repeats', {}, { resource: { 'process.command_line': words(150_000) } }],
])('a trace that is large by %s is read in bounded pages, and exported whole', async (_, fields, origin) => {
  const daemon = await daemonForTest(VERBOSE);
  const [id, at] = [newTraceId(), Date.now()];
  const spans = times(150, (n) => span(id, { id: `s${n}`, at: at + n, ...fields }));
  await daemon.export(request(spans, origin));
  const ids = spans.map(({ spanId }) => spanId);

  expect((await followCursor(daemon, `/v1/traces/${id}?`, 'spans')).map((each) => each.id)).toEqual(ids);
  const { resourceSpans } = (await daemon.get(`/v1/traces/${id}/export`)).body;
  expect(resourceSpans.flatMap(({ scopeSpans }) => scopeSpans[0].spans).map(({ spanId }) => spanId)).toEqual(ids);
  const printed = JSON.parse((await runCli(['trace', id, '--json', '--url', daemon.url])).stdout);
  expect(printed.spans.map((each) => each.id)).toEqual(ids);
});

test('traces with long errors are listed in bounded pages, and each reaches a live stream', async () => {
  const daemon = await daemonForTest();
  const stream = await fetch(`${daemon.url}/v1/traces/stream`);
  const spans = times(20, () => span(newTraceId(), { status: { code: 2, message: words(1_000_000) } }));
  const ids = spans.map(({ traceId }) => traceId).sort();
  let streamed = '';
  const streaming = (async () => {
    for await (const text of stream.body.pipeThrough(new TextDecoderStream())) {
      streamed += text.replaceAll('word ', '');
      if (ids.every((id) => streamed.includes(id))) return true;
    }
  })();
  for (const some of [spans.slice(0, 10), spans.slice(10)]) await daemon.export(request(some));
  expect(await streaming).toBe(true);
  expect((await followCursor(daemon, '/v1/traces?', 'traces')).map(({ id }) => id).sort()).toEqual(ids);
});

test('large delegations come in pages that each transport can carry, and none is skipped', async () => {
  const daemon = await daemonForTest();
  const stub = nativeStub(daemon);
  const delegation = { source_agent_id: 'lead', target_agent_id: 'writer', task: words(1_000_000) };
  for (let n = 0; n < 20; n++) await stub.RecordDelegation({ delegation: { ...delegation, id: `d${n}` } });
  const socket = new WebSocket(`${daemon.url.replace('http', 'ws')}/ws`, { maxPayload: MAX_BYTES });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  async function ask(method, params) {
    socket.send(JSON.stringify({ type: 'req', id: 1, method, params }));
    return JSON.parse((await once(socket, 'message'))[0]).payload;
  }
  await ask('connect', {});

  for (const pageAt of [
    (offset) => bounded(daemon, `/v1/delegations?offset=${offset}`),
    (offset) => ask('delegations.list', { offset }),
    (offset) => stub.ListDelegations({ offset }),
  ]) {
    const ids = [];
    for (let total = 1; ids.length < total; ) {
      const page = await pageAt(ids.length);
      ids.push(...page.records.map(({ id }) => id));
      total = page.total;
    }
    expect([ids.length, new Set(ids).size]).toEqual([20, 20]);
  }
});

test('a run of large events is played back whole', async () => {
  const daemon = await daemonForTest(VERBOSE);
  await postEvents(
    daemon,
    amplifierLog(
      'large',
      times(40, () => ['prompt:submit', { prompt: words(150_000) }]),
    ),
  );
  expect(await playBack(daemon, 'large')).toHaveLength(40);
});

test('a breakdown with more keys than rows sums the rest in its last row, in JSON, CSV and the terminal', async () => {
  const daemon = await daemonForTest(PRICES);
  const at = '2026-03-02T09:00:00Z';
  const runs = times(10_050, (n) => ({ at, user: `user${n}`, steps: [call(n < 10 ? 'large' : 'small')] }));
  await sendRuns(daemon, ...runs);
  const query = { ...day('2026-03-02'), group_by: 'user' };

  const { rows, other_count } = await usage(daemon, 'breakdown', query);
  expect([rows.length, other_count, rows[0].total_cost]).toEqual([10_001, 50, 0.03]);
  // 50 × $0.003
  expect(rows.at(-1)).toMatchObject({ key: '(other)', total_cost: 0.15, request_count: 50, avg_duration_ms: 1000 });
  const rest = await usage(daemon, 'breakdown', { ...query, offset: 10_000 });
  expect(rest.other_count).toBeUndefined();
  expect(new Set([...rows.slice(0, -1), ...rest.rows].map(({ key }) => key))).toEqual(
    new Set(runs.map(({ user }) => user)),
  );
  expect(await usage(daemon, 'breakdown', { ...query, limit: 10_020 })).toMatchObject({ other_count: 20 });

  const csv = await fetch(`${daemon.url}/v1/usage/breakdown?${new URLSearchParams({ ...query, format: 'csv' })}`);
  expect((await csv.text()).trimEnd().split('\r\n').at(-1)).toMatch(/^\(other\),0\.15,50,/);
  const { stdout } = await runCli([
    'usage',
    '--from',
    query.from,
    '--to',
    query.to,
    '--by',
    'user',
    '--url',
    daemon.url,
  ]);
  expect(stdout).toMatch(/\(other\) .*\$0\.15.*\n\(other\) is the sum of 50 more/);
});

test('past 1,000 unpriced models, the rest are summed in a last row', async () => {
  const daemon = await daemonForTest();
  await sendRuns(daemon, { steps: times(1005, (n) => call(`home-made-${n}`)) });
  const { models } = await usage(daemon, 'unpriced');
  expect(models).toHaveLength(1001);
  expect(models.at(-1)).toMatchObject({ provider: null, model: '(other)', call_count: 5, input_tokens: 5000 });
});

test('a series that would be too large is refused, and not cut', async () => {
  const daemon = await daemonForTest();
  await daemon.export(request(times(40_000, (n) => span(newTraceId(), { at: Date.UTC(2020, 0, 1, n) }))));
  const { status, body } = await daemon.get('/v1/usage/timeseries?from=2020-01-01&to=2030-01-01');
  expect([status, body.message]).toEqual([400, 'The answer would be larger than 16 MiB. Narrow from and to.']);
});
