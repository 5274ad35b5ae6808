import { expect, test } from 'vitest';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { useDaemon } from '../support/daemon.js';
import { postEvents, spansOf, tracesOfRun, treeOf } from '../support/runs.js';

const daemon = useDaemon();
const ROUTE = ['run.route.selected', { model: 'gpt-4o' }];
const usage = { input_tokens: 1000, output_tokens: 100 };

test('a run has its model turns, tool calls and denials beneath it', async () => {
  const spans = await spansOf(arkloopSample('r'));
  expect(treeOf(spans)).toEqual([
    'agent arkloop success',
    '  llm_call gpt-4o success',
    '  tool_call weather success',
    '  tool_call shell error',
    '  llm_call gpt-4o success',
  ]);
  expect(spans.find((span) => span.name === 'shell')).toMatchObject({ errorClass: 'policy.denied', retryable: false });
});

test('a denial that is told three times is one failed call', async () => {
  const call = { tool_call_id: 't', tool_name: 'shell' };
  const told = ['tool.call', 'policy.denied', 'tool.denied', 'tool.result'].map((type) => [type, call]);
  expect(treeOf(await spansOf(arkloopRun('r', told)))).toEqual(['agent arkloop running', '  tool_call shell error']);
});

test.each([
  [
    { input_tokens: 10, cache_read_input_tokens: 700, cache_creation_input_tokens: 90 },
    { input: 800, cacheRead: 700 },
  ],
  [
    { input_tokens: 800, cached_tokens: 700 },
    { input: 800, cacheRead: 700 },
  ],
])('the usage %j is stored with all its input', async (sent, stored) => {
  const turn = ['llm.turn.completed', { usage: sent, cost: { currency: 'usd', amount_micros: 12 } }];
  expect((await spansOf(arkloopRun('r', [turn])))[1]).toMatchObject({ usage: stored, reportedCost: 12_000_000n });
});

test.each([
  ['new ids', 'a', 'b', 'b'],
  ['one id', 'a', 'a', 'a'],
  ['no ids', undefined, undefined, undefined],
  ['no id on the answer', 'a', 'b', undefined],
])(
  'after a retry with %s, the first attempt has failed and the second has the usage',
  async (_, first, second, answer) => {
    const spans = await spansOf(
      arkloopRun('r', [
        ['llm.request', { llm_call_id: first }],
        ['run.llm.retry', { attempt: 1 }, { error_class: 'provider.retryable' }],
        ['llm.request', { llm_call_id: second }],
        ['llm.turn.completed', { llm_call_id: answer, usage }],
      ]),
    );
    expect(spans.filter((span) => span.type === 'llm_call')).toMatchObject([
      { status: 'error', errorClass: 'provider.retryable' },
      { status: 'success', usage: { input: 1000 } },
    ]);
  },
);

test("the terminal event's totals count where no model turn has usage", async () => {
  await postEvents(daemon, arkloopRun('totals only', [['run.started'], ROUTE, ['run.completed', { usage }]]));
  expect(await tracesOfRun(daemon, 'totals only')).toMatchObject([{ trace: { total_cost: 0.0035 } }]);
});

test.each([
  ['run.failed', 'provider.retryable', { status: 'error', error_class: 'provider.retryable', retryable: true }],
  ['run.failed', 'agent.reasoning_iterations_exceeded', { finish_reason: 'truncated', error_class: 'internal.error' }],
  ['run.cancelled', undefined, { status: 'cancelled' }],
  ['run.interrupted', undefined, { status: 'cancelled' }],
])('%s with the class %s ends the run', async (type, error_class, root) => {
  const runId = `${type} ${error_class}`;
  await postEvents(daemon, arkloopRun(runId, [['run.started'], [type, {}, { error_class }]]));
  expect(await tracesOfRun(daemon, runId)).toMatchObject([{ spans: [root] }]);
});

test('a row of the table, with data_json and a Postgres time, reads like a frame', async () => {
  const frames = arkloopSample('r');
  const rows = frames.map(({ data, ts, ...rest }) => ({
    ...rest,
    data_json: data,
    ts: ts.replace('T', ' ').replace('Z', '+00'),
  }));
  expect(await spansOf(rows)).toEqual(await spansOf(frames));
});
