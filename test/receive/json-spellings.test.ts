import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon();

function clean(id) {
  const fields = {
    spanId: 'fbefbeabcdef0123',
    parentSpanId: 'abcdefabcdef4567',
    kind: 3,
    status: { code: 2 },
    startTimeUnixNano: '1772442000123456789',
    endTimeUnixNano: '1772442001123456789',
    attributes: { huge: { intValue: '9223372036854775200' }, ratio: { doubleValue: 'NaN' } },
  };
  return JSON.stringify(request([span(id, fields)]));
}

const ids = (respell) => (text) => text.replace(/(?<=Id":")\w+/g, respell);
const snakeCase = (text) => text.replace(/"\w+":/g, (key) => key.replace(/[A-Z]/g, '_$&').toLowerCase());
const oldScopes = (text) =>
  text.replace('"scopeSpans"', '"instrumentationLibrarySpans"').replace('"scope"', '"instrumentationLibrary"');

async function exported(respell, headers?) {
  const id = newTraceId();
  const response = await daemon.post('/v1/traces', respell(clean(id)), headers);
  expect([response.status, await response.json()]).toEqual([200, {}]);
  return JSON.stringify((await daemon.get(`/v1/traces/${id}/export`)).body).replace(id, 'the id');
}

test.each([
  ['ids in upper-case hex', ids((hex) => hex.toUpperCase())],
  ['ids in base64', ids((hex) => Buffer.from(hex, 'hex').toString('base64'))],
  ['ids in URL-safe base64 without padding', ids((hex) => Buffer.from(hex, 'hex').toString('base64url'))],
  ['enum names', (text) => text.replace(':3,', ':"SPAN_KIND_CLIENT",').replace(':2}', ':"STATUS_CODE_ERROR"}')],
  ['snake_case keys', snakeCase],
  ['instrumentationLibrarySpans', oldScopes],
  ['instrumentation_library_spans', (text) => snakeCase(oldScopes(text))],
  ['64-bit integers as bare numbers', (text) => text.replace(/(?<=(?:Nano|intValue)":)"(\d+)"/g, '$1')],
  ['a bare NaN', (text) => text.replace('"NaN"', 'NaN')],
  ['unknown fields at every level', (text) => text.replaceAll('{', '{"later":{"spans":[1]},"__proto__":{},')],
  ['null for lists', (text) => text.replace('"kind"', '"events":null,"links":null,"kind"')],
  ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll(',', ',\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('a request with %s is stored as the clean form is', async (_, respell) => {
  const text = clean(newTraceId());
  expect(respell(text)).not.toBe(text);
  expect(await exported(respell)).toBe(await exported(String));
});

test('Content-Type: Application/JSON; charset=utf-8 is accepted', async () => {
  expect(await exported(String, { 'content-type': 'Application/JSON; charset=utf-8' })).toBe(await exported(String));
});

test.each([{ status: null }, { parentSpanId: null }, { parentSpanId: '0' }, { parentSpanId: 'AAAAAAAAAAA=' }])(
  'a span with %j is a root that succeeded',
  async (fields) => {
    const id = newTraceId();
    expect(await daemon.export(request([span(id, fields)]))).toEqual({});
    expect(await daemon.spans(id)).toMatchObject([{ parent_span_id: null, status: 'success' }]);
  },
);

test.each([
  [{ traceId: 'not an id' }, 'traceId must be an id of 32 hex digits'],
  [{ spanId: 'abcdef01234' }, 'spanId must be an id of 16 hex digits'],
  [{ startTimeUnixNano: '-1' }, 'startTimeUnixNano must be an unsigned integer of 64 bits'],
  [{ attributes: { n: { intValue: '9223372036854775808' } } }, 'intValue must be an integer of 64 bits'],
  [{ events: {} }, 'events must be an array'],
])('a span with %j is rejected alone, by the name of the field', async (fields, reason) => {
  const id = newTraceId();
  expect(await daemon.export(request([span(id, { id: 'bad', ...fields }), span(id)]))).toEqual({
    partialSuccess: { rejectedSpans: '1', errorMessage: `1 span rejected: ${reason}` },
  });
  expect(await daemon.spans(id)).toMatchObject([{ name: 'root' }]);
});

test.each([
  ['[]', 'the request must be an object'],
  ['{"resourceSpans":{}}', 'resourceSpans must be an array'],
  ['{"resourceSpans": private words}', "Unexpected token 'p'"],
])('the body %s is refused with a reason that does not quote it', async (body, reason) => {
  const response = await daemon.post('/v1/traces', body);
  expect(response.status).toBe(400);
  expect(await response.json()).toEqual({ code: 3, message: `The body is not an OTLP JSON request: ${reason}.` });
});
