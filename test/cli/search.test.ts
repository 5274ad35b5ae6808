import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agent, FAILED, tool } from '../support/search.js';
import { call, PRICES } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, labels: { customer: ['customer.id'] } });
const [dear, cheap] = [newTraceId(), newTraceId()];

beforeAll(async () => {
  const at = Date.now() - 60_000;
  const root = agent('support', { 'session.id': 'chat/1', 'user.id': 'ada', 'customer.id': 'acme' });
  await daemon.export(
    request([
      span(dear, { name: 'dear', at, ms: 2000, attributes: root }),
      span(dear, { id: 'think', parent: 'root', at, ms: 1000, attributes: call('large', { ttft_ms: 250, eq: 'a=b' }) }),
      span(dear, { id: 'pay', parent: 'root', at, attributes: tool('pay'), ...FAILED('card \u001b[31mdeclined') }),
      span(cheap, { name: 'cheap', at: at + 5000, attributes: call('small', { 'session.id': 'chat/1' }) }),
    ]),
  );
  await daemon.post('/v1/scores', { trace_id: dear, name: 'good', value: 0.25, label: 'poor' });
});

async function run(...args) {
  const { code, stdout, stderr } = await runCli([...args, '--url', daemon.url]);
  expect(code, stderr).toBe(0);
  return stdout + stderr;
}

test('traces sorts, gives the cost of all that match, and has a flag for each filter', async () => {
  expect(await run('traces', '--sort', 'cost', '-n', '1')).toMatch(
    / dear .*\$0\.0300\n1 of 2 traces, which cost \$0\.033\./,
  );
  const flags = `--provider openai --tool pay --has-error --min-duration-ms 2000 --attr eq=a=b --label customer=acme
    --score-min good=0.2 --score-max good=0.3 --score-label good=poor --json`;
  expect(JSON.parse(await run('traces', ...flags.split(/\s+/)))).toMatchObject({ total: 1, traces: [{ id: dear }] });
  expect(await run('traces', '--score-max', 'good=0.2')).toBe('No traces match.\n');
  expect(await runCli(['traces', '--attr', 'eq'])).toMatchObject({ code: 2, stderr: expect.stringContaining('=') });
});

test('spans shows the dearest calls, and the failures of a tool as safe text', async () => {
  expect(await run('spans', '--type', 'llm_call', '--sort', 'cost')).toMatch(
    / think .*\$0\.0300\n.* cheap .*\$0\.0030\n$/,
  );
  expect(await run('spans', '--tool', 'pay', '--status', 'error')).toMatch(
    /ERROR\n.* error +pay .* card (\[31m)?declined\n$/,
  );
});

test('sessions lists them, and shows one with its traces in order', async () => {
  expect(await run('sessions')).toMatch(/\nchat\/1 .* ada +2 +1 +5\.1s +2,200 +\$0\.0330\n$/);
  expect(await run('sessions', 'chat/1')).toMatch(/\$0\.0330\n\n.*\n.* dear .*\n.* cheap .*\n$/);
});

test('latency, a breakdown and a trace show times and scores', async () => {
  expect(await run('latency')).toMatch(/TTFT P95\nlarge +1 +– +(9\d\dms|1\.0s) .* 2[45]\dms\nsmall /);
  expect(JSON.parse(await run('latency', '--by', 'tool', '--json')).rows).toMatchObject([
    { key: 'pay', error_count: 1 },
  ]);
  expect(await run('usage', '--by', 'model', '--score', 'good')).toMatch(/SCORE.*\nlarge .* 0\.25 \(1\)/);
  expect(await run('trace', dear)).toMatch(/\nScores +good 0\.25 poor\n/);
});
