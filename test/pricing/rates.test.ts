import { describe, expect, test } from 'vitest';
import { priced, pricerWith } from './priced.js';

const list = pricerWith();
const rate = (input, output, more = {}) => ({ input_per_million: input, output_per_million: output, ...more });

describe('what the catalogue lacks', () => {
  // Opus is $5 and $25, so the plain call is $0.0075.
  test.each([
    ['claude-opus-4-8', { speed: 'fast' }, 0.015, []],
    ['claude-opus-4-8', { speed: 'fast', region: 'us' }, 0.0165, []],
    ['claude-opus-4-6', { region: 'us' }, 0.00825, []],
    ['claude-opus-4-5', { region: 'us' }, 0.0075, []],
    ['claude-opus-4-6', { speed: 'fast' }, 0.0075, ['unknown_speed']],
    ['claude-opus-4-6', { region: 'eu' }, 0.0075, ['unknown_region']],
  ])('%s with %j', (model, billing, cost, caveats) => {
    expect(priced(list, 'anthropic', model, { billing })).toMatchObject({ cost, caveats });
  });

  test('fast mode doubles the cache rates too, but no fee', () => {
    const call = { billing: { speed: 'fast' }, usage: { cacheRead: 600 }, units: { web_searches: 1 } };
    expect(priced(list, 'anthropic', 'claude-opus-5', call).cost).toBe(0.0196); // 400 × 10 + 600 × 1 + 100 × 50, and 1¢
  });

  test("an advisor's tokens are billed at its own model's rates", () => {
    const advisors = [{ model: 'claude-opus-4-8', input: 400, output: 40, cache_read: 0, cache_creation: 0 }];
    // 600 × $3 + 60 × $15, and 400 × $5 + 40 × $25
    expect(priced(list, 'anthropic', 'claude-sonnet-4-6', { billing: { advisors } }).cost).toBe(0.0057);
  });
});

describe('a guess says so', () => {
  const audio = { units: { input_audio_tokens: 700 }, usage: { cacheRead: 500 } };
  test.each([
    ['openai', 'gpt-5', { serviceTier: 'ultrafast' }, 0.00225, 'unknown_tier'],
    ['openai', 'gpt-5', { serviceTier: 'flex', at: '2026-09-01' }, 0.00225, 'unknown_tier'],
    ['azure', 'gpt-5', { serviceTier: 'priority' }, 0.00225, 'unknown_tier'],
    ['anthropic', 'claude-haiku-4-5', { serviceTier: 'priority' }, 0.0015, 'unknown_tier'],
    ['openai', 'gpt-5', { serviceTier: 'priority', billing: { tier_requested: true } }, 0.0045, 'requested_tier'],
    ['openai', 'gpt-5.4', { billing: { region: 'eu' } }, 0.004, 'unknown_region'],
    ['gcp.vertex_ai', 'claude-sonnet-4-5', { billing: { region: 'us-east5' } }, 0.0045, 'unknown_region'],
    ['anthropic', 'claude-haiku-4-5', { units: { code_executions: 1 } }, 0.0015, 'no_rate:code_executions'],
    ['openai', 'gpt-4o', { units: { input_audio_tokens: 500 } }, 0.0035, 'no_rate:input_audio_tokens'],
    ['openai', 'gpt-4', { usage: { cacheRead: 500 } }, 0.036, 'no_rate:cache_read'],
    ['gcp.gemini', 'gemini-2.5-flash', { units: { web_searches: 1 } }, 0.03555, 'unconfirmed_rate'],
    ['perplexity', 'sonar', { billing: { search_context: 'low' } }, 0.0131, 'unconfirmed_rate'],
    // At least 200 are both: 500 × $1 + 200 × $0.10 + 300 × $0.03 + 100 × $2.50
    ['gcp.gemini', 'gemini-2.5-flash', audio, 0.000779, 'unknown_overlap'],
  ])('%s %s %j', (provider, model, facts, cost, caveat) => {
    expect(priced(list, provider, model, facts)).toMatchObject({ cost, caveats: [caveat] });
  });

  test('images that cost what text does, and a region without an uplift, are no guess', () => {
    const facts = { units: { input_image_tokens: 500 }, billing: { region: 'eu' } };
    expect(priced(list, 'openai', 'gpt-4o', facts)).toMatchObject({ cost: 0.0035, caveats: [] });
  });

  test('a model that is billed by the second has no price for tokens alone', () => {
    expect(priced(list, 'openai', 'whisper-1')).toBeNull();
    const minute = { usage: { input: null, output: null }, units: { input_audio_seconds: 60 } };
    expect(priced(list, 'openai', 'whisper-1', minute)).toMatchObject({ cost: 0.006, caveats: [] });
  });
});

describe('a rate that a configured price leaves out is not zero', () => {
  const own = pricerWith({
    models: {
      'openai/gpt-4.1': rate(1, 4),
      'openai/gpt-5': { input_per_million: 1 },
      'gpt-4o': rate(2, 8, { cache_read_per_million: 0, per_unit: { web_searches: 0.005 } }),
      o3: { input_per_million: 0 },
      house: rate(10, 20),
      mute: { input_per_million: 10 },
    },
  });
  const cached = { usage: { cacheRead: 600 } };

  test.each([
    ['gpt-4.1', cached, 0.00095, []], // a quarter of the input rate, as in the catalogue
    ['gpt-5', {}, 0.0018, []], // output is eight times the input
    ['gpt-5', { serviceTier: 'flex' }, 0.0009, []],
    ['gpt-4o', cached, 0.0016, []],
    ['gpt-4o', { units: { web_searches: 2 } }, 0.0128, []],
    ['house', cached, 0.012, ['no_rate:cache_read']],
    ['mute', { usage: { output: 0 } }, 0.01, []],
  ])('%s %j', (model, facts, cost, caveats) => {
    expect(priced(own, 'openai', model, facts)).toMatchObject({ cost, caveats, source: 'config' });
  });

  test('without any rate for its output, a call is unpriced', () => {
    expect(priced(own, 'openai', 'mute')).toBeNull();
    expect(priced(own, 'openai', 'o3')).toBeNull();
  });
});

test('a call pays the configured price of its own date, and before the first the list price', () => {
  const dated = pricerWith({
    models: { 'gpt-4.1': [rate(1, 1, { from: '2026-11-01' }), rate(1.6, 6.4, { from: '2026-10-01' })] },
  });
  const costAt = (at) => priced(dated, 'openai', 'gpt-4.1', { at }).cost;
  expect(['2026-09-30', '2026-10-31T23:59:59Z', '2026-11-01'].map(costAt)).toEqual([0.0028, 0.00224, 0.0011]);
  expect(() => pricerWith({ models: { m: [rate(1, 1, { from: '2026-02-30' })] } })).toThrow(
    /pricing\.models\.m\[0\]\.from must be a date/,
  );
});

test("a price under any spelling of a biller is that biller's", () => {
  const own = pricerWith({
    models: {
      'OpenAI/gpt-4o': rate(1, 1),
      'vertex_ai/gemini-2.5-pro': rate(2, 2),
      'gemini/gemini-2.5-pro': rate(3, 3),
    },
  });
  for (const provider of ['openai.responses', 'api.openai.com', null]) {
    expect(priced(own, provider, 'gpt-4o-2024-08-06').cost).toBe(0.0011);
  }
  expect(priced(own, 'azure', 'gpt-4o').source).toBe('catalogue');
  expect(priced(own, 'gcp.vertex_ai', 'gemini-2.5-pro').cost).toBe(0.0022);
  expect(priced(own, 'gcp.gemini', 'gemini-2.5-pro').cost).toBe(0.0033);
});

test("a discount comes off the list price of its biller's models, on its days", () => {
  const own = pricerWith({
    models: { 'claude-opus-5': rate(1, 1) },
    discounts: [
      { provider: 'anthropic', model: 'claude-haiku-*', percent: 15, from: '2026-11-01', to: '2026-12-01' },
      { provider: 'anthropic', percent: 10, from: '2026-12-15' },
      { provider: 'bedrock', model: 'claude-*', percent: 50 },
    ],
  });
  const costAt = (at) => priced(own, 'anthropic', 'claude-haiku-4-5-20251001', { at }).cost;
  const days = ['2026-10-31', '2026-11-01', '2026-12-01', '2026-12-15'];
  expect(days.map(costAt)).toEqual([0.0015, 0.001275, 0.0015, 0.00135]);
  expect(priced(own, 'anthropic', 'claude-sonnet-4-6').cost).toBe(0.0045);
  expect(priced(own, 'aws.bedrock', 'global.anthropic.claude-sonnet-4-6').cost).toBe(0.00225);
  expect(priced(own, 'anthropic', 'claude-opus-5', { at: '2026-12-20' }).cost).toBe(0.0011);
});

test('the price and discount of the model that was asked for do not go to another that replied', () => {
  const pricer = pricerWith({
    models: { 'gpt-4o': { input_per_million: 2, output_per_million: 8 } },
    discounts: [{ provider: 'anthropic', model: 'claude-opus*', percent: 15 }],
  });
  expect(priced(pricer, 'openai', 'gpt-4o-mini', { requestModel: 'gpt-4o' }).cost).toBe(0.00021);
  expect(priced(pricer, 'anthropic', 'claude-sonnet-4-6', { requestModel: 'claude-opus-4-6' }).cost).toBe(0.0045);
});
