import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { outgoingSpan } from '../../src/export/outgoing-span.js';
import { blankResource, blankScope, blankSpan } from '../../src/model/span.js';
import { createRedactor } from '../../src/redact/redactor.js';

const redactor = createRedactor(settingsFrom({}, {}), 'key');
const spanWith = (fields) => ({ ...blankSpan(blankResource(), blankScope()), ...fields });
const mapOf = (object) => new Map(Object.entries(object));
const gained = (fields, content = 'preview') =>
  Object.fromEntries(outgoingSpan(spanWith(fields), content, redactor).attributes);

test('an ordinary span gains nothing', () => {
  expect(gained({})).toEqual({});
});

test('a model call that has no attributes gains all that is known of it', () => {
  const known = {
    type: 'llm_call',
    status: 'cancelled',
    provider: 'anthropic',
    requestModel: 'asked',
    model: 'answered',
    agentId: 'planner',
    userId: 'u1',
    sessionKey: 's1',
    runId: 'r1',
    channel: 'web',
    errorClass: 'provider.retryable',
    usage: { input: 100, output: 20, cacheRead: 30, cacheWrite: 10, cacheWrite1h: 4, thinking: 5 },
    price: { cost: 1_000_000_000_000n, source: 'config', rates: null, caveats: [] },
    reportedCost: 500_000_000_000n,
    input: 'i'.repeat(501),
    output: 'out',
  };
  expect(gained(known)).toEqual({
    'gen_ai.operation.name': 'chat',
    'gen_ai.provider.name': 'anthropic',
    'gen_ai.request.model': 'asked',
    'gen_ai.response.model': 'answered',
    'gen_ai.usage.input_tokens': 100n,
    'gen_ai.usage.output_tokens': 20n,
    'gen_ai.usage.cache_read.input_tokens': 30n,
    'gen_ai.usage.cache_creation.input_tokens': 10n,
    'gen_ai.usage.reasoning.output_tokens': 5n,
    'gen_ai.usage.cost': 1,
    'spanledger.usage.cache_creation_1h_tokens': 4n,
    'spanledger.usage.normalised': true,
    'spanledger.cost': 1,
    'spanledger.cost_source': 'config',
    'spanledger.reported_cost': 0.5,
    'spanledger.agent_id': 'planner',
    'spanledger.user_id': 'u1',
    'spanledger.session_key': 's1',
    'spanledger.run_id': 'r1',
    'spanledger.channel': 'web',
    'spanledger.error_class': 'provider.retryable',
    'spanledger.status': 'cancelled',
    'spanledger.input_preview': 'i'.repeat(500),
    'spanledger.output_preview': 'out',
  });
});

test('what the attributes say already is not said twice', () => {
  const own = { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': 'search', 'user.id': 'u1' };
  expect(gained({ attributes: mapOf(own), type: 'tool_call', toolName: 'search', userId: 'u1' })).toEqual(own);
});

test('a type that the operation does not give away is named', () => {
  expect(gained({ type: 'event' })).toEqual({ 'spanledger.span_type': 'event' });
  expect(gained({ type: 'agent', attributes: mapOf({ 'gen_ai.operation.name': 'chat' }) })).toEqual({
    'gen_ai.operation.name': 'chat',
    'spanledger.span_type': 'agent',
  });
});

test('full content is put back redacted, and the span itself is not changed', () => {
  const secret = `sk-proj-${'aB3d'.repeat(12)}`;
  const event = { name: 'choice', timeNs: 1n, droppedAttributes: 0, attributes: mapOf({ text: `answer ${secret}` }) };
  const span = spanWith({ withheld: { attributes: mapOf({ prompts: [`question ${secret}`] }), events: [event] } });
  const before = structuredClone(span);
  const { attributes, events } = outgoingSpan(span, 'full', redactor);
  expect([attributes.get('prompts')[0], events[0].attributes.get('text')]).toEqual([
    expect.stringMatching(/^question \[/),
    expect.stringMatching(/^answer \[/),
  ]);
  expect(span).toEqual(before);
});
