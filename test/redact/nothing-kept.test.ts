import { expect, test } from 'vitest';
import { createLogger, errorFields } from '../../src/runtime/logger.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { nativeStub } from '../support/native.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { KEY, KEY_BODY, privateKey, TOKENS } from './secrets.js';

const event = (name, attributes) => ({ name, timeUnixNano: nanos(Date.now()), attributes: keyValues(attributes) });

test.each([false, true])('no planted secret is in the database or the log (verbose: %s)', async (verbose) => {
  const daemon = await daemonForTest({ capture: { verbose, keep: ['plain'] } });
  const all = [...Object.values(TOKENS), privateKey(2), 'x://u:hunter2@h', 'A_KEY=hunter2'].join(' ');
  const nested = { kvlistValue: { values: keyValues({ list: [all], cookie: 'hunter2' }) } };
  const attributes = { plain: all, [KEY]: 1, nested, json: JSON.stringify({ all, password: 'hunter2' }) };
  const labels = ['user.id', 'session.id', 'gen_ai.agent.id', 'gen_ai.response.model', 'gen_ai.response.id'];
  const traceId = newTraceId();
  const planted = span(traceId, {
    // Not all of them, since a name that repeats the prompt is withheld whole.
    name: `landmark ${KEY}`,
    traceState: `vendor=${KEY}`,
    status: { code: 2, message: all },
    attributes: chat({
      ...attributes,
      ...Object.fromEntries(labels.map((key) => [key, all])),
      'gen_ai.input.messages': JSON.stringify([{ role: 'user', parts: [{ type: 'text', content: all }] }]),
      'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts: [{ type: 'text', content: all }] }]),
    }),
    events: [event(all, attributes)],
    links: [{ traceId, spanId: spanId('other'), traceState: `vendor=${KEY}`, attributes: keyValues(attributes) }],
  });
  const scope = { name: all, version: KEY, attributes: keyValues(attributes) };
  await daemon.export(request([planted], { resource: { ...attributes, 'service.name': all }, scope }));

  const [stored] = await daemon.spans(traceId);
  expect(stored).toMatchObject({ input_tokens: 1000, redaction: { applied: true } });
  expect(stored.redaction.fields).toEqual(
    expect.arrayContaining(['name', 'error', 'attributes.nested.cookie', 'resource.json', 'links[0].attributes.plain']),
  );
  const kept = await everythingKept(daemon);
  expect(kept).toContain('landmark [REDACTED]');
  const secrets = [...Object.values(TOKENS).map((token) => token.slice(-16)), KEY_BODY, 'hunter2'];
  expect(secrets.filter((secret) => kept.includes(secret))).toEqual([]);
});

test('a request that is refused leaves none of its content in the log', async () => {
  const daemon = await daemonForTest();
  const words = 'confidential';
  const good = span(newTraceId());
  const bodies = [
    `${words} words`,
    `{"resourceSpans": [${words}]}`,
    { resourceSpans: words },
    request([{ ...good, traceId: words }]),
    request([{ ...good, startTimeUnixNano: words }]),
    request([{ ...good, kind: words }]),
    request([{ ...good, attributes: [{ key: words, value: { intValue: words } }] }]),
  ];
  for (const body of bodies) await daemon.post('/v1/traces', body);
  await daemon.post('/v1/traces', words, { 'content-type': 'application/x-protobuf' });
  await daemon.get(`/v1/traces?status=${KEY}`);
  expect(daemon.logs.filter(({ level }) => level === 'warn').length).toBeGreaterThan(4);
  expect(daemon.logs.filter((record) => /confid|Zq7X/.test(JSON.stringify(record)))).toEqual([]);
});

test('the log is scrubbed, and stays JSON', () => {
  const lines = [];
  const log = createLogger({ level: 'info', env: 'test' }, { write: (line) => lines.push(line) });
  log.child({ url: 'x://u:hunter2@h' }).warn({ headers: { cookie: 'a' } }, `refused "${KEY}"`);
  expect(lines[0].endsWith('}\n')).toBe(true);
  expect(JSON.parse(lines[0])).toMatchObject({
    url: 'x://u:[REDACTED]@h',
    headers: { cookie: '[REDACTED]' },
    msg: 'refused "[REDACTED]"',
  });
});

test('an error of Postgres or of a parser is logged without the text that it quotes', async () => {
  const database = await databaseForTest();
  const refused = await database.query('SELECT $1::uuid', ['private']).catch((error) => error);
  const unparsed = await Promise.resolve('private')
    .then(JSON.parse)
    .catch((error) => error);
  for (const error of [refused, unparsed]) {
    expect(error.message).toContain('private');
    expect(JSON.stringify(errorFields(error))).not.toContain('private');
  }
  expect(errorFields(refused).exception).toContain('invalid input syntax for type uuid');
});

test('a value under a name of redaction.keys is not kept as a label either, in any span of a request', async () => {
  const daemon = await daemonForTest({ redaction: { keys: ['user_id', 'conversation_id', 'agent_name'] } });
  const [traceId, nativeId] = [newTraceId(), newTraceId()];
  const attributes = { 'user.id': 'hidden-user', 'gen_ai.conversation.id': 'Hidden-Talk', channel: 'web' };
  const spans = Array.from({ length: 300 }, (_, index) => span(traceId, { spanId: spanId(`s${index}`), attributes }));
  await daemon.export(request(spans, { resource: { 'service.name': 'shop', 'agent.name': 'hidden-agent' } }));
  await nativeStub(daemon).CreateTrace({ trace_id: nativeId, name: 'native', user_id: 'hidden-native' });

  const gone = '[REDACTED]';
  const labels = { user_id: gone, session_key: gone, agent_id: gone, channel: 'web', service_name: 'shop' };
  expect(await daemon.trace(traceId)).toMatchObject({ ...labels, span_count: 300 });
  expect(await daemon.trace(nativeId)).toMatchObject({ user_id: gone });
  const fields = (await daemon.spans(traceId)).map(({ redaction }) => redaction.fields.join());
  expect(new Set(fields).size).toBe(1);
  expect(await everythingKept(daemon)).not.toMatch(/hidden-/i);
});

test('response ids under redaction.keys are not kept, and still tell two calls from two records of one', async () => {
  const daemon = await daemonForTest({ redaction: { keys: ['response_id'] } });
  const traceId = newTraceId();
  const spans = ['hidden-a', 'hidden-b', 'hidden-b'].map((id, index) =>
    span(traceId, { spanId: spanId(`s${index}`), attributes: chat({ 'gen_ai.response.id': id }) }),
  );
  await daemon.export(request(spans));
  expect(await daemon.trace(traceId)).toMatchObject({ llm_call_count: 2, total_cost: 0.007 }); // 2 × $0.0035
  expect(await everythingKept(daemon)).not.toContain('hidden-');
});
