import { expect, test } from 'vitest';
import { blankResource, blankScope, blankSpan } from '../../src/model/span.js';
import { applyCapture } from '../../src/redact/capture.js';
import { KEY, privateKey, redactorWith, TOKENS } from './secrets.js';

const R = '[REDACTED]';
const normal = redactorWith();
const verbose = redactorWith({ capture: { verbose: true } });
const mapOf = (object) => new Map(Object.entries(object));
const spanWith = (fields) => Object.assign(blankSpan(blankResource(), blankScope()), fields);

function kept(content, mode = 'normal') {
  const span = spanWith({ input: content, output: content });
  (mode === 'normal' ? normal : verbose).span(span);
  applyCapture(span, mode);
  return span;
}

test('the values of sensitive keys go at any depth, and each is listed', () => {
  const attributesWith = (secret, pin) =>
    mapOf({
      'http.request.header.authorization': [secret],
      config: mapOf({ retries: [mapOf({ apiKey: secret })], password: pin }),
      blob: Buffer.from(`password=${secret}`),
      'gen_ai.usage.input_tokens': 12n,
      'gen_ai.server.time_to_first_token': '0.25',
      'metadata.used_client_oauth_token': false,
      session_key: 'agent:main',
    });
  const attributes = attributesWith('hunter2', 1234n);
  const touched = [];
  normal.attributes(attributes, 'attributes', touched);
  expect(attributes).toEqual(attributesWith(R, R));
  expect(touched).toEqual([
    'attributes.http.request.header.authorization[0]',
    'attributes.config.retries[0].apiKey',
    'attributes.config.password',
    'attributes.blob',
  ]);
});

test('keys that are secrets keep their values and their order', () => {
  const touched = [];
  const clean = normal.json({ [KEY]: 1, plain: 2, [TOKENS.GitHub]: 3 }, 'data', touched);
  expect(JSON.stringify(clean)).toBe(`{"${R}":1,"plain":2,"${R} (2)":3}`);
  expect(touched).toEqual([`data.${R}`, `data.${R} (2)`]);
});

test("the caller's JSON is not changed, and `__proto__` is a key like any other", () => {
  const written = '{"__proto__":{"cookie":"a"},"list":[{"token":"b"}]}';
  const given = JSON.parse(written);
  expect(JSON.stringify(normal.json(given, '', []))).toBe(written.replace(/"[ab]"/g, `"${R}"`));
  expect(JSON.stringify(given)).toBe(written);
});

test('a shared resource and scope are listed on every span, once however often it is redacted', () => {
  const resource = { ...blankResource(), attributes: mapOf({ env: KEY }) };
  const scope = { ...blankScope(), name: KEY };
  const spans = [blankSpan(resource, scope), blankSpan(resource, scope)];
  for (const span of [...spans, ...spans]) normal.span(span);
  for (const span of spans) expect(span.redactedFields).toEqual(['resource.env', 'scope.name']);
});

test('at most 64 fields are listed, and all are redacted', () => {
  const span = spanWith({ attributes: mapOf({ list: Array(500).fill(KEY) }) });
  normal.span(span);
  expect(span.redactedFields).toHaveLength(64);
  expect(span.attributes.get('list')).toEqual(Array(500).fill(R));
});

test('normal mode keeps no input and 500 characters of output', () => {
  expect(kept('😀'.repeat(100_000))).toMatchObject({ input: null, output: '😀'.repeat(500), redactedFields: [] });
});

test('verbose mode keeps 200 KB of each, in whole characters', () => {
  const { input, output } = kept('€'.repeat(300_000), 'verbose');
  expect([input, output]).toEqual(Array(2).fill('€'.repeat(66_666)));
});

test.each(['e\u0301', '👩‍👩‍👧', '🇳🇴'])('a cut does not split %s', (character) => {
  expect(kept(`${'a'.repeat(499)}${character}b`).output).toBe('a'.repeat(499));
});

test.each([
  ['', KEY, ''],
  ['', TOKENS.JWT, ''],
  ['', privateKey(5000), ''],
  ['x://u:', 'Z'.repeat(900), '@host'],
])('a secret that straddles the cut leaves no head behind (%#)', (before, secret, after) => {
  for (const gap of [480, 490, 493]) {
    const lead = `${'-'.repeat(gap - 1)} ${before}`;
    const expected = lead.length + R.length > 500 ? lead : `${lead}${R}${after}${' '.repeat(20)}`.slice(0, 500);
    expect(kept(lead + secret + after + ' '.repeat(100_000)).output).toBe(expected);
  }
});

test('a secret far into the text is found when redaction pulls it into the preview', () => {
  for (let length = 9100; length < 9200; length += 3) {
    const content = `sk-${'a'.repeat(length)} x://u:${'Z'.repeat(60)}@host${' '.repeat(50_000)}`;
    expect(kept(content).output.trimEnd()).toBe(`${R} x://u:${R}@host`);
  }
});
