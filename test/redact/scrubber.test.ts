import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KEY, privateKey, redactorWith, TOKENS } from './secrets.js';

const { text } = redactorWith();
const R = '[REDACTED]';

test.each(Object.entries(TOKENS))('a token of %s is redacted whole, wherever it stands', (_, token) => {
  expect(text(token)).toBe(R);
  expect(text(`Refused ${token}. Try again`)).toBe(`Refused ${R}. Try again`);
  expect(text(JSON.stringify({ log: `one\n${token}\ntwo` }))).toBe(`{"log":"one\\n${R}\\ntwo"}`);
  expect(text(`escaped\\n${token}`)).toBe(`escaped\\n${R}`);
});

// What stands between ‹ and › is the secret.
test.each([
  'Authorization: Bearer ‹abc.def-123›',
  'sent bearer ‹0123456789abcdef› twice',
  'Proxy said no to Basic ‹dXNlcjpwYXNzd29yZA==›',
  'authorization: ‹Digest username="a", response="6629fae4"›\nHost: x',
  'curl -H "Cookie: ‹sid=1; theme=dark›" -u bob:‹hunter2› localhost',
  'Cookie: ‹sid="abc"; other=def›\nHost: x',
  'postgres://app:‹p@ss:w0rd›@db:5432/app',
  'redis://:‹hun/ter2›@cache',
  'https://example.com/v1?alt=sse&key=‹abc123›&page=2',
  'https://example.com/blob?sv=2024&sig=‹a%2Bb%3D›#top',
  'https://example.com/o?X-Amz-Signature=‹0f3a›&X-Amz-Expires=60',
  'export MY_SERVICE_KEY=‹abc› && run',
  'AWS_SECRET_ACCESS_KEY = ‹wJalr/K7MDENG+bPx›',
  'DB_PASSWORD="‹two words›" PGPASSWORD=‹a,b&c› psql',
  'SERVICE_KEY_2=‹abc› user[password1]=‹def›',
  'API_TOKEN=‹123456›',
  'TOKEN=‹abc›\nSECRET=‹def›\nKEY=‹ghi›',
  'AccountName=a;AccountKey=‹Zm9v+/==›;EndpointSuffix=x',
  'Server=a;Pwd=‹hunter2›;Database=b',
  "Client(api_key='‹abc›', max_tokens=5)",
  "os.environ['SERVICE_KEY'] = '‹abc›'",
  'login --password ‹hunter2› --verbose',
  'x-api-key: ‹abc›\npassword: ‹hunter2›',
  "{'headers': {'Authorization': '‹it\\'s›'}, 'cookie': ['‹a›', '‹b›'], 'password': None}",
  "[(b'x-api-key', b'‹abc›'), (b'accept', b'*/*')]",
  "[{'name': 'Cookie', 'value': '‹sid=1›'}]",
  'body was {\\"password\\": \\"‹a\\\\\\"b›\\", \\"n\\": 1}',
  '{"model": "m", "api_key": "‹cut sho›',
  '{ "clientSecret" : "‹a\\"b›", "id": 12345678901234567890, "max_tokens": 1.0 }',
  '{"credentials": {"user": "‹a›", "more": ["‹b›"], "ttl": 5}, "after": "kept"}',
  '[{"name": "Cookie", "value": "‹sid=1›"}, {"name": "Accept", "value": "*/*"}]',
  '["mysql", "--password", "‹hunter2›", "db"]',
])('%j loses its secret and nothing else', (marked) => {
  const expected = marked.replace(/‹.*?›/g, R);
  expect(text(marked.replace(/[‹›]/g, ''))).toBe(expected);
  expect(text(expected)).toBe(expected);
});

test.each([
  'task-0123456789abcdef0123',
  'risk-assessment-for-the-quarter',
  '2026-03-01T10:00:00.123456789+00:00',
  '0198c5a2-7b1e-7c3d-9f00-123456789012',
  'max_tokens=4096 input_tokens: 12 session_key=agent:main cache_key=abc',
  '{"max_tokens":100,"token":5,"session_key":"s","eos_token":"</s>","password":null,"secret":""}',
  'invalid token: expired',
  'Bearer authentication is required, or basic understanding',
  'http://localhost:8080/users/@me',
  'git@example.com:team/repo.git',
  'PWD=/srv/app',
  'input("Password: ")',
  'if token == other',
  'xai-grok-4-fast-reasoning-latest',
  '-----BEGIN PUBLIC KEY-----',
  'someone@example.com paid with 4111 1111 1111 1111',
])('%j is left alone', (harmless) => {
  expect(text(harmless)).toBe(harmless);
});

test('a private key goes whole, also when it is escaped or either end is cut off', () => {
  const key = privateKey();
  expect(text(`before\n${key}\nafter`)).toBe(`before\n${R}\nafter`);
  expect(text(`got ${JSON.stringify({ pem: key, n: 1 })}`)).toBe(`got {"pem":"${R}","n":1}`);
  expect(text(`got ${JSON.stringify({ pem: key.slice(0, 300), n: 1 })}`)).toBe(`got {"pem":"${R}","n":1}`);
  expect(text(`before ${key.slice(0, 300)}`)).toBe(`before ${R}`);
  expect(text(`before ${key.slice(-300)} after`)).toBe(`before ${R} after`);
});

test('JSON within JSON stays valid at each level', () => {
  const wrap = (inner) => JSON.stringify({ body: JSON.stringify({ arguments: JSON.stringify(inner) }) });
  expect(text(wrap({ password: 1234, note: `"${KEY}"` }))).toBe(wrap({ password: R, note: `"${R}"` }));
});

test('a secret spelt with JSON escapes is found', () => {
  expect(text(`["\\u0073${KEY.slice(1)}"]`)).toBe(`["${R}"]`);
});

test('any mix of secrets and syntax stays valid JSON, and a second pass changes nothing', () => {
  const all = redactorWith({ redaction: { emails: true, cards: true, patterns: ['n\\d+', '[A-Z]{7}'] } });
  const pieces = [
    KEY,
    TOKENS.AWS,
    R,
    'password',
    'A_KEY',
    'Cookie',
    'Bearer ',
    '://',
    'a.io',
    '4111111111111111',
    'x1',
  ];
  const piece = fc.constantFrom(...pieces, ...'"\'\\\n =:,;&@[]{}()');
  const mixed = fc.array(piece, { maxLength: 14, size: 'max' }).map((parts) => parts.join(''));
  const property = fc.property(mixed, mixed, (one, other) => {
    for (const given of [one, JSON.stringify({ [one]: [other, 1] })]) {
      const clean = all.text(given);
      expect(all.text(clean)).toBe(clean);
      if (given !== one) expect(Object.values(JSON.parse(clean))[0]).toHaveLength(2);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test('a token of megabytes and JSON of any depth are redacted', () => {
  expect(text(`sk-${'a'.repeat(8_000_000)}`)).toBe(R);
  const deep = (inner) => `${'['.repeat(100_000)}"${inner}"${']'.repeat(100_000)}`;
  expect(text(deep(KEY)) === deep(R)).toBe(true);
});

describe('further rules', () => {
  const textWith = (redaction) => redactorWith({ redaction }).text;

  test('e-mail addresses go, and package versions stay', () => {
    expect(textWith({ emails: true })('to zoë.a+b@mail.example.com, pkg@1.2.3')).toBe(`to ${R}, pkg@1.2.3`);
  });

  test('card numbers go when their check digit is right', () => {
    const cards = textWith({ cards: true });
    expect(cards('4111 1111 1111 1111, 3782-822463-10005, 5555555555554444.')).toBe(`${R}, ${R}, ${R}.`);
    expect(cards('{"card":4111111111111111}')).toBe(`{"card":"${R}"}`);
    const others = '4111111111111112 0.4111111111111111 0198c5a2-4111-1111-1111-111111111111';
    expect(cards(others)).toBe(others);
  });

  test("the user's names and patterns are redacted", () => {
    const own = textWith({ keys: ['tax_id'], patterns: ['ACME-\\d{20,40}'] });
    expect(own(`customerTaxId=12 syntax_id=3 ACME-${'7'.repeat(33)} ACME-7`)).toBe(
      `customerTaxId=${R} syntax_id=3 ${R} ACME-7`,
    );
  });

  test('a pattern that would backtrack for ever finishes', () => {
    expect(textWith({ patterns: ['(a+)+b'] })(`${'a'.repeat(200)} ab`)).toBe(`${'a'.repeat(200)} ${R}`);
  });

  test.each(['(unclosed', 'a*', '(a)\\1', 'a(?=b)'])('the pattern %s is a settings error that names it', (bad) => {
    expect(() => textWith({ patterns: ['fine', bad] })).toThrow(/redaction\.patterns\[1\] must be a valid regular/);
  });
});
