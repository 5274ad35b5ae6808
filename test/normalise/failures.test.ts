import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat } from '../support/otlp.js';
import { event, sendSpan } from './one-span.js';

const daemon = useDaemon();
const tool = (name) => ({ 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': name });

test.each([
  ['Error code: 401', chat(), 'auth.unauthenticated', false],
  ['', chat({ 'error.type': 'PermissionDeniedError' }), 'auth.forbidden', false],
  ['', chat({ 'http.response.status_code': 422 }), 'validation.bad_request', false],
  ['400 prompt is too long', chat(), 'validation.context_too_long', false],
  ['400 stopped by the content filter', chat(), 'policy.content_filtered', false],
  ['Blocked by the sandbox', tool('shell'), 'policy.denied', false],
  ['429 insufficient_quota', chat(), 'budget.exceeded', false],
  ['429 slow down', chat(), 'provider.rate_limited', true],
  ['', chat({ 'error.type': '529' }), 'provider.unavailable', true],
  ['Request timed out after 500 ms', chat(), 'provider.timeout', true],
  ['Something odd', chat(), 'provider.error', false],
  ['Connection closed', tool('mcp__files__read'), 'mcp.unavailable', true],
  ['division by zero', tool('calculate'), 'internal.error', false],
  ['429', { error_class: 'budget.daily_cap', retryable: true }, 'budget.daily_cap', true],
])('the failure "%s" of %j is %s', async (message, attributes, errorClass, retryable) => {
  const failed = await sendSpan(daemon, attributes, { status: { code: 2, message } });
  expect(failed).toMatchObject({ status: 'error', error_class: errorClass, retryable });
});

test("an agent that fails with its provider's exception is given its message and class", async () => {
  const events = [event('exception', { 'exception.type': 'openai.RateLimitError', 'exception.message': 'Wait.' })];
  const failed = await sendSpan(daemon, { 'gen_ai.operation.name': 'invoke_agent' }, { status: { code: 2 }, events });
  expect(failed).toMatchObject({ error: 'Wait.', error_class: 'provider.rate_limited', retryable: true });
});

test.each([
  ['Langfuse', { 'langfuse.observation.level': 'ERROR' }, {}],
  ['Claude Code', { success: false }, { name: 'claude_code.tool' }],
  ['Strands', { 'gen_ai.tool.status': 'error' }, { scope: 'strands.telemetry.tracer' }],
])('%s reports a failure without the status of OTLP', async (_, attributes, fields) => {
  expect(await sendSpan(daemon, attributes, fields)).toMatchObject({ status: 'error', error_class: 'internal.error' });
});

test('a span that recovered from an exception has no class', async () => {
  const events = [event('exception', { 'exception.type': 'TimeoutError' })];
  expect(await sendSpan(daemon, chat(), { events })).toMatchObject({
    status: 'success',
    error: null,
    error_class: null,
    retryable: null,
  });
});
