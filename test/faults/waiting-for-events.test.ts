import { expect, test } from 'vitest';
import { amplifierLog } from '../support/amplifier.js';
import { arkloopSample } from '../support/arkloop.js';
import { daemonForTest } from '../support/daemon.js';
import { jsonLines, postEvents } from '../support/runs.js';

const CALLS = 30_000;

test('wait=true is answered while a large run is still being worked out, and without events only after it', async () => {
  const daemon = await daemonForTest();
  const wait = async (body) => (await daemon.post('/v1/events?wait=true', body)).headers.get('X-Spanledger-Settled');
  const spansOfLarge = async () =>
    (await daemon.database.query(`SELECT count(*)::int FROM run_spans WHERE run_id = 'large'`))[0].count;
  const calls = Array.from({ length: CALLS }, (_, n) => [
    ['tool:pre', { tool_name: 'read', tool_call_id: `c${n}` }],
    ['tool:post', { tool_name: 'read', tool_call_id: `c${n}` }],
  ]);
  await postEvents(daemon, amplifierLog('large', [['session:start'], ['prompt:submit'], ...calls.flat()]));
  await expect.poll(spansOfLarge).toBeGreaterThan(0);

  expect(await wait(jsonLines(arkloopSample('small')))).toBe('true');
  expect(await spansOfLarge()).toBeLessThan(CALLS);
  expect((await daemon.get('/v1/traces?run_id=small')).body.traces).toMatchObject([
    { status: 'success', llm_call_count: 2, tool_call_count: 2 },
  ]);

  await expect.poll(() => wait('[]'), { timeout: 100_000 }).toBe('true');
  expect((await daemon.get('/v1/traces?run_id=large')).body.traces).toMatchObject([{ tool_call_count: CALLS }]);
}, 180_000);
