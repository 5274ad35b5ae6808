import { beforeAll, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon({ labels: { customer: ['customer.id'] } });
const at = (time) => `2026-03-02T${time}:00Z`;
const TEN = `from=${at('10:00')}&to=${at('11:00')}`;
const agent = (name) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': name });

beforeAll(async () => {
  const [long, plain] = [newTraceId(), newTraceId()];
  const claude = chat({ 'gen_ai.provider.name': 'anthropic', 'gen_ai.request.model': 'claude-sonnet-4-5' });
  const helper = { ...agent('helper'), 'customer.id': 'acme' };
  await daemon.export(
    request([
      span(long, { name: 'long', at: at('09:00'), ms: 7_200_000, attributes: { ...agent('lead'), 'user.id': 'u1' } }),
      span(long, { id: 'early', parent: 'root', at: at('09:10'), attributes: claude }),
      span(long, { id: 'helper', parent: 'root', at: at('10:00'), ms: 900_000, attributes: helper }),
      span(long, { id: 'late', parent: 'helper', at: at('10:10'), attributes: chat() }),
      span(plain, { name: 'plain', at: at('10:30'), attributes: claude }),
      span(newTraceId(), { name: 'idle', at: at('10:40') }),
    ]),
  );
});

test.each([
  [TEN, ['idle', 'plain']],
  [`${TEN}&match=call`, ['plain', 'long']],
  [`${TEN}&match=call&provider=anthropic`, ['plain']],
  ['match=call&provider=anthropic', ['plain', 'long']],
  [`${TEN}&match=call&model=gpt-4o&agent_id=helper&label.customer=acme&entry_agent_id=lead`, ['long']],
  [`${TEN}&match=call&agent_id=lead`, []],
  [`${TEN}&match=call&without=user_id`, ['plain']],
  [`${TEN}&match=call&without=label.customer`, ['plain']],
  [`${TEN}&service_tier=default`, ['plain', 'long']],
  ['service_tier=batch', []],
  ['without=agent_id', ['idle', 'plain']],
  ['without=model', []],
])('%s finds %j', async (query, names) => {
  expect((await daemon.get(`/v1/traces?${query}`)).body.traces.map(({ name }) => name)).toEqual(names);
});

test('without takes only a dimension or a label', async () => {
  const { status, body } = await daemon.get('/v1/traces?without=name');
  expect([status, body.message]).toEqual([400, expect.stringContaining('without must be one of model,')]);
});

test('a summary brings its breakdowns along', async () => {
  const { body } = await daemon.get(`/v1/usage/summary?${TEN}&breakdowns=model,user&limit=1`);
  // 1000 × $3 + 100 × $15
  const dearest = { total_cost: 0.0045 };
  expect(body.breakdowns).toMatchObject({
    model: [{ key: 'claude-sonnet-4-5', ...dearest }],
    user: [{ key: null, ...dearest }],
  });
  expect((await daemon.get('/v1/usage/summary?breakdowns=colour')).status).toBe(400);
});
