import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explainChange } from '../../src/totals/cost-change.js';
import { useDaemon } from '../support/daemon.js';
import { agent, LABELLED } from '../support/labelled-runs.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { call, day, usage } from '../support/usage.js';

const dated = [
  { input_per_million: 2, output_per_million: 10 },
  { from: '2026-02-07', input_per_million: 3, output_per_million: 10 },
];
const daemon = useDaemon({ ...LABELLED, pricing: { models: { ...LABELLED.pricing.models, dated } } });

const NONE = { calls: 0, call_size: 0, caching: 0, model_mix: 0, prices: 0 };
const small = call('small');
const cached = call('small', { 'gen_ai.usage.cache_read.input_tokens': 800 });
const wordy = call('small', { 'gen_ai.usage.output_tokens': 400 });

/** A search costs a cent. */
const searching = (count) =>
  call('claude-sonnet-4-5', {
    'gen_ai.provider.name': 'anthropic',
    'gen_ai.usage.server_tool_use.web_search_requests': count,
  });

function send(date, calls, root = agent('helper')) {
  const id = newTraceId();
  const at = `${date}T10:00Z`;
  const steps = calls.map((attributes, index) => span(id, { id: `c${index}`, parent: 'root', at, attributes }));
  return daemon.export(request([span(id, { at, attributes: root }), ...steps]));
}

// A small call costs $0.003, a large one $0.03, a cached one $0.0022 and a wordy one $0.006.
test.each([
  ['more calls', '01-07', [small], [small, small, small], { calls: 0.006 }],
  ['longer replies', '01-14', [small, small], [wordy, wordy], { call_size: 0.006 }],
  ['less caching', '01-21', [cached, cached], [small, small], { caching: 0.0016 }],
  ['a dearer model', '01-28', [small, small], [small, call('large')], { model_mix: 0.027 }],
  ['a new price', '02-07', [call('dated')], [call('dated')], { prices: 0.001 }],
  ['more searches', '03-07', [searching(1)], [searching(3)], { call_size: 0.02 }],
  ['a first day', '02-14', [], [small], { calls: 0.003 }],
  ['an idle day', '02-21', [small], [], { calls: -0.003 }],
  // Twice $0.0022, then each $0.003 longer, and then each $0.0008 less cached.
  ['three causes', '02-28', [cached], [wordy, wordy], { calls: 0.0022, call_size: 0.006, caching: 0.0016 }],
])('%s is told from the other effects', async (_name, date, before, after, effects) => {
  await send(new Date(Date.parse(`2026-${date}`) - 1).toISOString().slice(0, 10), before);
  await send(`2026-${date}`, after);
  expect((await usage(daemon, 'change', day(`2026-${date}`))).effects).toEqual({ ...NONE, ...effects });
});

test('the drivers are the agents, users, models and labels that moved most, up or down', async () => {
  await send('2025-05-01', [small, small], agent('old', { 'user.id': 'ann', 'customer.id': 'acme' }));
  await send('2025-05-02', [small], agent('old', { 'user.id': 'ann', 'customer.id': 'acme' }));
  await send('2025-05-02', [call('large')], agent('new', { 'user.id': 'ann', 'customer.id': 'globex' }));
  const change = await usage(daemon, 'change', day('2025-05-02'));
  expect(change).toMatchObject({ previous_cost: 0.006, current_cost: 0.033 });
  expect(change.drivers.map(Object.values)).toEqual([
    ['agent', 'new', 0.03],
    ['model', 'large', 0.03],
    ['label.customer', 'globex', 0.03],
    ['user', 'ann', 0.027],
    ['agent', 'old', -0.003],
    ['model', 'small', -0.003],
    ['label.customer', 'acme', -0.003],
  ]);
  const ofAcme = await usage(daemon, 'change', { ...day('2025-05-02'), 'label.customer': 'acme' });
  expect(ofAcme.effects).toEqual({ ...NONE, calls: -0.003 });
});

test('the effects add up to the difference to the last pico-dollar', () => {
  const count = fc.nat(1e9);
  const used = fc
    .record({
      calls: count,
      plain: count,
      output: count,
      cacheRead: count,
      cacheWrite: count,
      cost: fc.bigInt(0n, 10n ** 20n),
    })
    .map((each) => ({ ...each, input: each.plain + each.cacheRead + each.cacheWrite, fees: each.cost / 7n }));
  const rate = fc.nat(100);
  const rates = fc.record({ input: rate, output: rate, cacheRead: rate, cacheWrite: rate });
  const model = fc.record({ previous: used, current: used, rates }, { requiredKeys: ['rates'] });
  const sum = (amounts) => amounts.reduce((total, amount) => total + (amount ?? 0n), 0n);
  const addsUp = fc.property(fc.array(model), (models) => {
    const costOf = (side) => sum(models.map((each) => each[side]?.cost));
    expect(sum(Object.values(explainChange(models)))).toBe(costOf('current') - costOf('previous'));
  });
  fc.assert(addsUp, { seed: 19 });
});
