import { expect } from 'vitest';
import { attributesOf } from '../../export/backend.js';

const list = (type, ...values) => ({ arrayValue: { values: values.map((value) => ({ [type]: value })) } });

/** What every language can say. */
export const COMMON_VALUES = {
  unicode: { stringValue: 'naïve 日本語 🙂' },
  flag: { boolValue: true },
  count: { intValue: '-42' },
  ratio: { doubleValue: 0.25 },
  texts: list('stringValue', 'a', ''),
  flags: list('boolValue', true, false),
  counts: list('intValue', '0', '7'),
  ratios: list('doubleValue', 0.5, -1.5),
};

export const EVERY_VALUE = {
  ...COMMON_VALUES,
  largest: { intValue: '9223372036854775807' },
  whole: { doubleValue: 2 },
  bytes: { bytesValue: 'AAH/' },
  nested: { kvlistValue: { values: [{ key: 'depth', value: { intValue: '1' } }] } },
};

/** The daemon holds the one trace that each SDK's sender makes, and nothing of it has changed. Returns its id. */
export async function expectSampleTrace(daemon, { language, values }) {
  await expect.poll(async () => (await daemon.get('/v1/traces')).body.traces).toMatchObject([{ span_count: 3 }]);
  const [{ id }] = (await daemon.get('/v1/traces')).body.traces;
  const { trace, spans } = await daemon.read(id);
  expect(trace).toMatchObject({
    name: 'checkout',
    service_name: 'shop',
    status: 'success',
    error_count: 1,
    llm_call_count: 1,
    total_cost: 0.0035, // 1000 × $2.50 + 100 × $10
  });

  const named = Object.fromEntries(spans.map((span) => [span.name, span]));
  const root = named.checkout;
  expect(named).toMatchObject({
    checkout: {
      parent_span_id: null,
      kind: 'server',
      resource: { 'telemetry.sdk.language': language },
      scope: { name: 'shop', version: '1.2.3' },
      events: [{ name: 'queued', attributes: { position: 3 } }],
      links: [
        { trace_id: '0123456789abcdef0123456789abcdef', span_id: '0123456789abcdef', attributes: { why: 'retry' } },
      ],
    },
    'chat gpt-4o': { parent_span_id: root.id, kind: 'client', span_type: 'llm_call' },
    charge: {
      parent_span_id: root.id,
      status: 'error',
      error: 'card declined',
      events: [{ name: 'exception', attributes: { 'exception.message': 'card declined' } }],
    },
  });

  // OTLP JSON tells apart the types that plain JSON cannot.
  const { resourceSpans } = (await daemon.get(`/v1/traces/${id}/export`)).body;
  const exported = resourceSpans.flatMap(({ scopeSpans }) => scopeSpans).flatMap((scope) => scope.spans);
  expect(attributesOf(exported.find(({ name }) => name === 'checkout'))).toEqual(values);
  return id;
}
