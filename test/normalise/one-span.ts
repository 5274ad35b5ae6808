import { keyValues, nanos, newTraceId, request, span } from '../support/otlp.js';

/** Prices change, so the calls have a date. */
const AT = '2026-09-01T12:00:00Z';

export const json = JSON.stringify;

export const under = (prefix, values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}.${key}`, value]));

export const usage = (counts) => under('gen_ai.usage', counts);

export const call = (provider, model, more = {}) => ({
  'gen_ai.operation.name': 'chat',
  ...(provider && { 'gen_ai.provider.name': provider }),
  'gen_ai.request.model': model,
  ...more,
});

export const event = (name, attributes) => ({ name, timeUnixNano: nanos(AT), attributes: keyValues(attributes) });

/** Sends spans as one trace, from the `scope` and `resource` of `origin`, and returns `{trace, spans}`. */
export async function sendTrace(daemon, spans, origin = {}) {
  const id = newTraceId();
  const built = spans.map((fields, index) => span(id, { at: Date.parse(AT) + index, ...fields }));
  await daemon.export(request(built, origin));
  return daemon.read(id);
}

/** Sends one span, and returns it as the API shows it. */
export async function sendSpan(daemon, attributes, { scope, resource, ...fields } = {}) {
  return (await sendTrace(daemon, [{ attributes, ...fields }], { scope, resource })).spans[0];
}
