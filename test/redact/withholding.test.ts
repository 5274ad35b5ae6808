import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attributesOf, drained, startBackend } from '../export/backend.js';
import { arkloopRun } from '../support/arkloop.js';
import { daemonForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { nativeStub } from '../support/native.js';
import { chat, keyValues, nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { derived, playBack, postEvents, tracesOfRun } from '../support/runs.js';
import { KEY, KEY_BODY, privateKey } from './secrets.js';

const json = JSON.stringify;
const said = (where) => `Please send the PLANTED${where} parcel to my office today.`;
const event = (name, attributes) => ({ name, timeUnixNano: nanos(Date.now()), attributes: keyValues(attributes) });
const logs = (logRecords, resource = {}) => ({
  resourceLogs: [{ resource: { attributes: keyValues(resource) }, scopeLogs: [{ logRecords }] }],
});
const planted = (text) => [...new Set(text.match(/PLANTED\w*/g))].sort();
const sentTo = ({ requests }) => Buffer.concat(requests.map(({ bytes }) => bytes)).toString();

function everywhere(traceId) {
  const one = span(traceId, {
    attributes: { 'order.note': `${said('span')} ${KEY}`, 'order.id': 'o-1', 'crew.task': said('name') },
    name: `${said('name')}.task`,
    status: { code: 2, message: `Refused: ${json([{ role: 'user', content: 'PLANTEDerror' }])}` },
    events: [event('noted', { remark: said('event') })],
    links: [{ traceId, spanId: spanId('other'), attributes: keyValues({ why: said('link') }) }],
  });
  const scope = { name: 'app', attributes: keyValues({ about: said('scope') }) };
  return request([one], { resource: { 'service.name': 'shop', motto: said('resource') }, scope });
}
const PLACES = ['error', 'event', 'link', 'name', 'resource', 'scope', 'span'].map((place) => `PLANTED${place}`);

test.each([false, true])(
  'only an exporter with full content gets prose from any part of a span (verbose: %s)',
  async (verbose) => {
    const levels = ['full', 'none', 'preview'];
    const backends = await Promise.all(levels.map(() => startBackend('http')));
    const exporters = backends.map((backend, index) => backend.exporter({ content: levels[index] }));
    const daemon = await daemonForTest({ capture: { verbose }, exporters });
    const traceId = newTraceId();
    await daemon.export(everywhere(traceId));
    await drained(daemon.database);

    expect(backends.map((backend) => planted(sentTo(backend)))).toEqual([PLACES, [], []]);
    expect(backends.map(sentTo).join()).not.toContain(KEY);
    expect(attributesOf(backends[1].items[0])['order.id']).toEqual({ stringValue: 'o-1' });
    expect(planted(await everythingKept(daemon))).toEqual(verbose ? PLACES : []);
    const [stored] = await daemon.spans(traceId);
    expect(stored.redaction.withheld).toEqual(
      verbose ? [] : ['order.note', 'crew.task', 'remark', 'why', 'motto', 'about'],
    );
  },
);

test.each([false, true])('an error loses the prompt that it quotes (verbose: %s)', async (verbose) => {
  const backends = await Promise.all([startBackend('http'), startBackend('http')]);
  const exporters = ['full', 'none'].map((content, index) => backends[index].exporter({ content }));
  const daemon = await daemonForTest({ capture: { verbose }, exporters });
  const places = ['attribute', 'event', 'status'];
  const refused = (place) => `Cannot route "${said(place)}" (400)`;
  const result = 'The disk of this host is full';
  const traceId = newTraceId();
  const failed = span(traceId, {
    attributes: chat({
      'gen_ai.input.messages': json(places.map((place) => ({ role: 'user', content: said(place) }))),
      'error.message': refused('attribute'),
    }),
    status: { code: 2, message: refused('status') },
    events: [event('exception', { 'exception.stacktrace': `${refused('event')}\n  at send (a.js:1)` })],
  });
  const tool = span(traceId, {
    ...{ id: 'tool', parent: 'root', at: Date.now() + 1, status: { code: 2, message: result } },
    attributes: { 'gen_ai.tool.name': 'save', 'gen_ai.tool.call.result': result },
  });
  await daemon.export(request([failed, tool]));
  await drained(daemon.database);

  const [full, none] = backends.map(sentTo);
  for (const place of places) expect(full).toContain(refused(place));
  expect(planted(none)).toEqual([]);
  expect(none).toContain('Cannot route "[WITHHELD]." (400)\n  at send (a.js:1)');
  expect(planted(await everythingKept(daemon))).toHaveLength(verbose ? 3 : 0);
  const errors = (await daemon.spans(traceId)).map(({ error }) => error);
  expect(errors).toEqual([verbose ? refused('status') : 'Cannot route "[WITHHELD]." (400)', result]);
});

test('a secret in an error is found, though the prompt has the words that begin it', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const attributes = { 'input.value': 'What does BEGIN RSA PRIVATE KEY mean?' };
  await daemon.export(request([span(traceId, { attributes, status: { code: 2, message: `Bad ${privateKey(2)}` } })]));
  expect(await daemon.spans(traceId)).toMatchObject([{ error: 'Bad [REDACTED]' }]);
  expect(await everythingKept(daemon)).not.toContain(KEY_BODY);
});

test('capture.keep keeps its keys in the database and in exports, without their secrets', async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({
    capture: { keep: ['order.*', 'motto'] },
    exporters: [backend.exporter({ content: 'none' })],
  });
  const traceId = newTraceId();
  await daemon.export(everywhere(traceId));
  await drained(daemon.database);
  const [stored] = await daemon.spans(traceId);
  expect(stored.attributes['order.note']).toBe(`${said('span')} [REDACTED]`);
  expect(stored.redaction.withheld).toEqual(['crew.task', 'remark', 'why', 'about']);
  expect(planted(sentTo(backend))).toEqual(['PLANTEDresource', 'PLANTEDspan']);
});

test('a long conversation in numbered keys is listed in short', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const turns = Array.from({ length: 200 }, (_, index) => [`llm.input_messages.${index}.message.content`, 'hi']);
  await daemon.export(request([span(traceId, { attributes: { ...Object.fromEntries(turns), note: said('') } })]));
  const [{ redaction }] = await daemon.spans(traceId);
  expect(redaction.withheld.slice(31)).toEqual([
    'llm.input_messages.31.message.content',
    'llm.input_messages.*',
    'note',
  ]);
});

test('the reply of an emitter that no dialect knows becomes its preview', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const reply = 'It has shipped, and is due on Friday. '.repeat(20);
  await daemon.export(request([span(traceId, { attributes: chat({ 'acme.output': reply }) })]));
  expect(await daemon.spans(traceId)).toMatchObject([
    { output_preview: reply.slice(0, 500), redaction: { withheld: ['acme.output'] } },
  ]);
});

test('a preview holds no arguments that came as a text part, and no secret that came in pieces', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const block = json({ id: 't1', input: { order: 'PLANTED' }, name: 'lookup', type: 'tool_use' });
  const spans = [[block], ['Your key is ', ...KEY.match(/.{1,5}/g), ' now.']].map((texts, index) => {
    const parts = texts.map((content) => ({ type: 'text', content }));
    const attributes = chat({ 'gen_ai.output.messages': json([{ role: 'assistant', parts }]) });
    return span(traceId, { id: `s${index}`, at: Date.now() + index, attributes });
  });
  await daemon.export(request(spans));
  const previews = (await daemon.spans(traceId)).map((each) => each.output_preview);
  expect(previews).toEqual(['[tool call: lookup]', 'Your key is [REDACTED] now.']);
});

test.each([
  ['parcel status.task', { 'acme.task.description': 'parcel status' }, '[WITHHELD]'],
  [
    'Ask desk where my parcel is now',
    { 'agent.name': 'desk', prompt: 'Ask desk where my parcel is now.' },
    '[WITHHELD]',
  ],
  ['wo ist mein Päckchen für Köln', { input: '["wo ist mein P\\u00e4ckchen f\\u00fcr K\\u00f6ln"]' }, '[WITHHELD]'],
  ['search orders', { query: 'orders' }, 'search orders'],
  ['load the inbox of one user', { prompt: 'hello there' }, 'load the inbox of one user'],
])('a span’s name is withheld only where it repeats withheld text: %s', async (name, attributes, stored) => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  await daemon.export(request([span(traceId, { name, attributes })]));
  expect(await daemon.spans(traceId)).toMatchObject([{ name: stored }]);
});

test.each([
  ["Response(\n    parts=(Call(name='find', input={'city': 'PLANTED'}),),\n)", null],
  ["Response(\n    text='It\\'s due.\\nBye.',\n    asked='PLANTED',\n)", "It's due.\nBye."],
])('of a response that Python printed, the preview holds only the text: %j', async (printed, preview) => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  await daemon.export(request([span(traceId, { attributes: chat({ 'acme.output': printed }) })]));
  expect(await daemon.spans(traceId)).toMatchObject([{ output_preview: preview }]);
});

test('native spans follow the same rule', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const attributes = { note: { string_value: said('') }, plan: { string_value: 'Pro Annual' } };
  const output = json({ messages: [{ role: 'user', content: 'PLANTED' }] });
  await nativeStub(daemon).EmitSpans({
    spans: [{ trace_id: traceId, span_id: 'a', name: 'step', attributes, output }],
  });
  expect(await daemon.spans(traceId)).toMatchObject([
    { attributes: { plan: 'Pro Annual' }, redaction: { withheld: ['note'] } },
  ]);
  expect(planted(await everythingKept(daemon))).toEqual([]);
});

test('a run event keeps its reply, its error and its labels, and names what it lost', async () => {
  const daemon = await daemonForTest({ capture: { keep: ['ticket'] } });
  const sentence = 'The order has shipped and is due on Friday.';
  await postEvents(
    daemon,
    arkloopRun('r1', [
      ['run.started', { brief: said('brief'), ticket: sentence, plan: 'Pro Annual' }],
      ['note.added', { text: said('text'), turns: [{ role: 'user', content: 'PLANTED' }] }],
      ['message.delta', { channel: 'thinking', content_delta: 'PLANTED' }],
      ['tool.result', { tool_name: 'find', result: { remark: sentence, query: 'PLANTED' } }],
      ['run.failed', { message: sentence }],
    ]),
  );
  const events = await playBack(daemon, 'r1');
  expect(events.map(({ data }) => data)).toEqual([
    { ticket: sentence, plan: 'Pro Annual' },
    { turns: [{ role: 'user' }] },
    { channel: 'thinking' },
    { tool_name: 'find', result: { remark: sentence } },
    { message: sentence },
  ]);
  expect(events[0].redaction.withheld).toEqual(['brief']);
  const [{ spans }] = await tracesOfRun(daemon, 'r1');
  expect(spans.find((each) => each.tool_name === 'find').redaction.withheld).toEqual(['result']);
});

test('forwarded logs keep their lines and labels, and lose what else is said in them', async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ signals: ['logs'], content: 'none' })] });
  const line = 'The payment of order 7 was settled after two tries.';
  const record = (text, attributes = {}, more = {}) => ({
    body: { stringValue: text },
    attributes: keyValues(attributes),
    ...more,
  });
  const records = [
    record(line, { plan: 'Pro Annual', prompt_text: 'PLANTED', hook_input: 'PLANTED', aside: said('') }),
    record(json({ msg: line, aside: said(''), tries: 2 })),
    record(`Request options: ${json({ messages: [{ role: 'user', content: 'PLANTED' }] })}`),
    record(said(''), {}, { eventName: 'acme.turn' }),
    record('PLANTED', {}, { eventName: 'acme.user_prompt' }),
  ];
  await daemon.post('/v1/logs', logs(records, { motto: said('') }));
  const items = await backend.received(records.length);
  expect(items.map(({ body }) => body?.stringValue)).toEqual([
    line,
    json({ msg: line, tries: 2 }),
    'Request options: [WITHHELD]',
    undefined,
    undefined,
  ]);
  expect(attributesOf(items[0])).toEqual({ plan: { stringValue: 'Pro Annual' } });
  expect(planted(sentTo(backend))).toEqual([]);
});

const word = fc.stringMatching(/^[bcdfghjklmnpqrstvwxz]{3,8}$/);
const madeUpKey = fc
  .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), fc.constantFrom('.', '_', '-'))
  .map(([words, joint]) => words.join(joint));
const prose = fc.constantFrom(
  said(''),
  'können Sie PLANTED bitte an mein Büro schicken',
  '请把PLANTED包裹寄到我的办公室',
  'PLANTEDの荷物を事務所に送ってください',
  'กรุณาส่งพัสดุPLANTEDไปที่สำนักงานของฉัน',
);
const worded = fc.constantFrom('prompt', 'userInput', 'tool_args', 'messages', 'instructions', 'transcript', 'memory');
/** One field that gives a prompt away, by its length, its key or its shape. */
const giveaway = fc.oneof(
  fc.tuple(madeUpKey, prose),
  fc.tuple(
    fc.tuple(madeUpKey, worded).map((parts) => parts.join('.')),
    fc.constant('PLANTED'),
  ),
  fc.tuple(
    madeUpKey,
    fc.constantFrom('user', 'system', 'human').map((role) => [{ role, content: 'PLANTED' }]),
  ),
);
const printed = (value) => json(value).replaceAll('"', "'");
const wrappers = fc.array(
  fc.tuple(
    madeUpKey,
    fc.constantFrom(
      (v) => v,
      (v) => [v],
      json,
      (v) => json(v).slice(0, -1),
    ),
  ),
  { maxLength: 3 },
);
const fields = fc.tuple(giveaway, wrappers, fc.boolean()).map(([[key, value], layers, isPrinted]) => {
  const start = isPrinted ? { wrapped: printed({ [key]: value }) } : { [key]: value };
  return layers.reduce((inner, [outer, wrap]) => ({ [outer]: wrap(inner) }), start);
});

function structured(value) {
  if (typeof value === 'string') return { stringValue: value };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(structured) } };
  return { kvlistValue: { values: Object.entries(value).map(([key, inner]) => ({ key, value: structured(inner) })) } };
}

function flattened(value, prefix) {
  if (typeof value === 'string') return [{ key: prefix, value: { stringValue: value } }];
  return Object.entries(value).flatMap(([key, inner]) => flattened(inner, prefix ? `${prefix}.${key}` : key));
}

test('prompts under made-up keys and shapes reach no table, log or exporter', async () => {
  const backend = await startBackend('http');
  const daemon = await daemonForTest({ exporters: [backend.exporter({ signals: ['traces', 'logs'] })] });
  const samples = fc.sample(fields, { seed: 15, numRuns: 400 });
  const sets = samples.map((sample, index) =>
    index % 2 ? flattened(sample, '') : structured(sample).kvlistValue.values,
  );
  expect(sets.filter((set) => !json(set).includes('PLANTED'))).toEqual([]);
  const resourceSpans = sets.map((attributes) => {
    const traceId = newTraceId();
    const parts = {
      events: [{ ...event('e', {}), attributes }],
      links: [{ traceId, spanId: spanId('b'), attributes }],
    };
    return {
      resource: { attributes },
      scopeSpans: [{ scope: { attributes }, spans: [{ ...span(traceId), attributes, ...parts }] }],
    };
  });
  await daemon.export({ resourceSpans });
  await daemon.post(
    '/v1/logs',
    logs(sets.map((attributes) => ({ attributes, body: { kvlistValue: { values: attributes } } }))),
  );
  const types = ['run.paused', 'acme.step', 'llm.request'];
  await postEvents(
    daemon,
    arkloopRun(
      'r1',
      samples.map((sample, index) => [types[index % 3], sample]),
    ),
  );
  await derived(daemon);
  await drained(daemon.database);

  expect(backend.items.length).toBeGreaterThanOrEqual(2 * samples.length);
  expect((await everythingKept(daemon)).match(/.{0,200}PLANTED/)?.[0]).toBeUndefined();
  expect(sentTo(backend).match(/.{0,200}PLANTED/)?.[0]).toBeUndefined();
});
