import { utimes } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { temporaryFile } from '../support/cli.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon({
  pricing: {
    models: {
      'acme/house-1.5': { input_per_million: 1, output_per_million: 2, cache_read_per_million: 0.1 },
      'house-1.5': { input_per_million: 10, output_per_million: 20 },
      'gpt-4.1-mini': { input_per_million: 100, output_per_million: 100 },
      gratis: { input_per_million: 0, output_per_million: 0 },
    },
    aliases: { 'gpt4-prod': 'azure/gpt-4o', 'gpt-4': 'gpt-4o-mini', 'our-house': 'acme/house-1.5' },
  },
});

/** The stored span of a call with 1000 tokens in and 100 out, unless `more` says otherwise. */
async function call(provider, model, more = {}, { at = '2026-01-15T12:00:00Z', on = daemon } = {}) {
  const id = newTraceId();
  const attributes = chat({ 'gen_ai.provider.name': provider, 'gen_ai.request.model': model, ...more });
  await on.export(request([span(id, { attributes, at })]));
  return (await on.spans(id))[0];
}

describe('a model id is priced as it really comes', () => {
  test.each([
    ['openai', 'gpt-4o', 0.0035], // 1000 × $2.50 + 100 × $10
    ['OpenAI', 'GPT-4o', 0.0035],
    ['openai', 'gpt-4o-2024-08-06', 0.0035],
    ['openai', 'gpt-4o-2024-05-13', 0.0065], // this snapshot is dearer: $5 and $15
    ['', 'openai/gpt-4o-mini', 0.00021], // $0.15 and $0.60
    ['', 'litellm_proxy/openai/gpt-4o-mini', 0.00021],
    ['gcp.gemini', 'models/gemini-2.5-pro', 0.00225], // $1.25 and $10
    ['gcp.vertex_ai', 'claude-sonnet-4-5@20250929', 0.0045], // $3 and $15
    ['anthropic', 'claude-sonnet-4-5-20250929[1m]', 0.0045],
    ['', 'openrouter/anthropic/claude-sonnet-4.5', 0.0045],
    ['aws.bedrock', 'global.anthropic.claude-sonnet-4-5-20250929-v1:0', 0.0045],
    ['aws.bedrock', 'us.anthropic.claude-sonnet-4-5-20250929-v1:0', 0.00495], // a region adds a tenth
    [
      'aws.bedrock',
      'arn:aws:bedrock:us-east-1:111122223333:inference-profile/us.anthropic.claude-sonnet-4-5-20250929-v1:0',
      0.00495,
    ],
    ['azure.ai.openai', 'gpt4-prod', 0.0035],
    ['azure.ai.openai', 'gpt-4', 0.00021], // a deployment named like another model
    ['cohere', 'c4ai-aya-expanse-8b', 0.00065], // $0.50 and $1.50
  ])('%s %s', async (provider, model, cost) => {
    expect(await call(provider, model)).toMatchObject({ total_cost: cost, cost_source: 'catalogue' });
  });

  test.each([
    ['openai', 'gpt-4o-turbo'],
    ['openai', 'gpt-5.99'],
    ['anthropic', 'claude-opus-4-19'],
    ['openai', 'somebody/gpt-4o'],
    ['ollama', 'gpt-oss-20b'],
    ['aws.bedrock', 'arn:aws:bedrock:us-east-1:111122223333:application-inference-profile/abc123'],
  ])("%s %s does not get a neighbour's price", async (provider, model) => {
    const stored = await call(provider, model);
    expect(stored).toMatchObject({ total_cost: null, cost_source: null, cost_breakdown: null });
    expect(await daemon.trace(stored.trace_id)).toMatchObject({ total_cost: 0, unpriced_call_count: 1 });
  });
});

describe('the order of price sources', () => {
  test('provider/model beats model, which beats the catalogue and the emitter', async () => {
    expect(await call('acme', 'house-1.5')).toMatchObject({ total_cost: 0.0012, cost_source: 'config' });
    expect(await call('', 'our-house')).toMatchObject({ total_cost: 0.0012, priced_as: 'acme/house-1.5' });
    expect(await call('other', 'house-1.5')).toMatchObject({ total_cost: 0.012 });
    const reported = await call('openai', 'gpt-4.1-mini-2025-04-14', { 'gen_ai.usage.cost': 9.5 });
    expect(reported).toMatchObject({ total_cost: 0.11, reported_cost: 9.5 });
  });

  test('the model that answered is tried before the one asked for', async () => {
    expect(await call('openai', 'gpt-4o', { 'gen_ai.response.model': 'gpt-4o-mini' })).toMatchObject({
      total_cost: 0.00021,
    });
    expect(await call('openai', 'gpt-4o', { 'gen_ai.response.model': 'unheard-of' })).toMatchObject({
      total_cost: 0.0035,
    });
  });

  test("the emitter's figure is the last resort, and its zero is no price", async () => {
    expect(await call('openai', 'gpt-4o', { 'gen_ai.usage.cost': 0.5 })).toMatchObject({ total_cost: 0.0035 });
    expect(await call('x', 'y', { 'gen_ai.usage.cost': 0.5 })).toMatchObject({
      total_cost: 0.5,
      cost_source: 'reported',
    });
    expect(await call('x', 'y', { 'gen_ai.usage.cost': 0 })).toMatchObject({ total_cost: null, reported_cost: 0 });
  });

  test('a configured price of zero is a price', async () => {
    expect(await call('x', 'gratis')).toMatchObject({ total_cost: 0, cost_source: 'config' });
  });
});

test('a span keeps the rates of the cache only where it used one', async () => {
  async function storedRates(more) {
    const { trace_id } = await call('acme', 'house-1.5', more);
    return (await daemon.database.query('SELECT rates FROM spans WHERE trace_id = $1', [trace_id]))[0].rates;
  }
  const plain = { priced_as: 'acme/house-1.5', input: 1, output: 2 };
  expect(await storedRates({})).toEqual(plain);
  expect(await storedRates({ 'gen_ai.usage.cache_read.input_tokens': 600 })).toEqual({ ...plain, cache_read: 0.1 });
});

test('cached tokens are billed once, and the breakdown adds up', async () => {
  const cached = { 'gen_ai.usage.cache_read.input_tokens': 600, 'gen_ai.usage.cache_creation.input_tokens': 300 };
  expect(await call('anthropic', 'claude-sonnet-4-5', cached)).toMatchObject({
    total_cost: 0.003105,
    cost_breakdown: {
      input: { tokens: 100, rate_per_million: 3, cost: 0.0003 },
      output: { tokens: 100, rate_per_million: 15, cost: 0.0015 },
      cache_read: { tokens: 600, rate_per_million: 0.3, cost: 0.00018 },
      cache_creation: { tokens: 300, rate_per_million: 3.75, cost: 0.001125 },
    },
  });
});

test('a call is priced as of its own date', async () => {
  // o3 fell from $10 and $40 to $2 and $8 on 10 June 2025.
  expect((await call('openai', 'o3', {}, { at: '2025-05-01T00:00:00Z' })).total_cost).toBe(0.014);
  expect((await call('openai', 'o3', {}, { at: '2025-07-01T00:00:00Z' })).total_cost).toBe(0.0028);
});

test('past the long-context line the whole call is billed at the dearer tier', async () => {
  const input = (tokens) => call('gcp.gemini', 'gemini-2.5-pro', { 'gen_ai.usage.input_tokens': tokens });
  expect(await input(200_000)).toMatchObject({ total_cost: 0.251, priced_above_input_tokens: null });
  expect(await input(200_002)).toMatchObject({ total_cost: 0.501505, priced_above_input_tokens: 200_000 }); // $2.50, $15
});

test('a newer copy of the catalogue replaces the bundled one, and a broken copy is refused by name', async () => {
  const models = [{ id: 'new-1', match: { equals: 'new-1' }, prices: { input_mtok: 7, output_mtok: 9 } }];
  const catalogue = await temporaryFile('data.json', JSON.stringify([{ id: 'openai', models }]));
  await utimes(catalogue, new Date('2025-01-02'), new Date('2025-01-02'));
  const on = await daemonForTest({ pricing: { catalogue } });
  expect((await on.get('/v1/status')).body).toMatchObject({ catalogue_date: '2025-01-02', catalogue_stale: true });
  expect(await call('openai', 'new-1', {}, { on })).toMatchObject({ total_cost: 0.0079, cost_source: 'catalogue' });
  const broken = await temporaryFile('data.json', '[{"id": "openai"}]');
  await expect(daemonForTest({ pricing: { catalogue: broken } })).rejects.toThrow(
    /pricing\.catalogue .* cannot be used/,
  );
});
