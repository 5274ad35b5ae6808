import { describe, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, keyValues } from '../support/otlp.js';
import { BILLS } from './bills.js';
import { CALLS } from './calls.js';
import { EXCHANGES, TOOL_CALLS } from './exchanges.js';
import { sendTrace, usage } from './one-span.js';

const PRICES = { pricing: { models: { 'gpt-4o-mini': { input_per_million: 1, output_per_million: 2 } } } };

const SPANS = [
  ...CALLS.map(([name, attributes, , fields = {}]) => [`the counts of ${name}`, attributes, fields]),
  ...BILLS.map(([name, attributes, , fields]) => [`the bill of ${name}`, attributes, fields]),
  ...EXCHANGES.map(([name, ...rest]) => [`an exchange from ${name}`, ...rest]),
  ...TOOL_CALLS.map(([name, ...rest]) => [`a tool call from ${name}`, ...rest]),
  ['a price that only the first daemon has', chat({ 'gen_ai.request.model': 'gpt-4o-mini' }), {}],
  ['a long answer', chat({ 'gen_ai.completion': 'é'.repeat(900) }), {}],
  ['a failure', chat(), { status: { code: 2, message: '429' } }],
  ['a span that is still running', { 'spanledger.status': 'running', ...usage({ input_tokens: 5 }) }, {}],
];

/** Attributes grow by what was worked out, and the first daemon's price is a reported one to the second. */
const meaning = ({ attributes, request_model, reported_cost, cost_source, cost_breakdown, priced_as, ...rest }) => rest;

describe.each([false, true])('with verbose %s', (verbose) => {
  const first = useDaemon({ capture: { verbose }, ...PRICES });
  const second = useDaemon({ capture: { verbose } });

  test.each(SPANS)(
    '%s means the same after export and import',
    async (_, attributes, { scope, resource, ...fields }) => {
      const { trace, spans } = await sendTrace(first, [{ attributes, ...fields }], { scope, resource });
      await second.export((await first.get(`/v1/traces/${trace.id}/export`)).body);
      const copy = await second.read(trace.id);
      expect(copy.trace).toEqual(trace);
      expect(copy.spans.map(meaning)).toEqual(spans.map(meaning));
    },
  );

  test('an ordinary span that names its user and fails gains nothing', async () => {
    const attributes = { user_id: 'u1', 'http.response.status_code': 503 };
    const { trace, spans } = await sendTrace(first, [{ attributes, status: { code: 2 } }], {
      resource: { 'session.id': 's1' },
    });
    expect([trace, ...spans]).toMatchObject([
      { user_id: 'u1', session_key: 's1' },
      { error_class: 'internal.unavailable' },
    ]);
    const { resourceSpans } = (await first.get(`/v1/traces/${trace.id}/export`)).body;
    expect(resourceSpans[0].scopeSpans[0].spans[0].attributes).toEqual(keyValues(attributes));
  });
});
