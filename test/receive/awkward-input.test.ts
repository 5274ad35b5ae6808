import { describe, expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';
import { TRANSPORTS } from './transports.js';

const daemon = useDaemon();

describe.each(TRANSPORTS)('over $name', ({ send, encode, statuses }) => {
  async function accept(body) {
    expect(await send(daemon, body)).toEqual({ status: statuses.ok });
  }

  async function stored(fields) {
    const id = newTraceId();
    await accept(request([span(id, fields)]));
    return (await daemon.spans(id))[0];
  }

  test.each([
    ['NUL', '\0'],
    ['the first half of a surrogate pair', '\ud83d'],
    ['the second half of a surrogate pair', '\ude00'],
  ])('%s in a key, value or name is stored as U+FFFD', async (_, bad) => {
    const id = newTraceId();
    const text = `a${bad}b`;
    const fields = { name: text, attributes: { [text]: [text] }, events: [{ name: text }] };
    await accept(
      request([span(id, { ...fields, status: { code: 2, message: text } })], {
        resource: { 'service.name': text },
        scope: text,
      }),
    );
    const { trace, spans } = await daemon.read(id);
    // Protobuf writes half a pair as three invalid bytes.
    const mended = expect.stringMatching(/^a\uFFFD{1,3}b$/);
    expect(trace).toMatchObject({ name: mended, service_name: mended, error: mended });
    expect(spans[0]).toMatchObject({ name: mended, scope: { name: mended }, events: [{ name: mended }] });
    expect(Object.entries(spans[0].attributes)).toEqual([[mended, [mended]]]);
  });

  test('invalid UTF-8 is stored as U+FFFD', async () => {
    const id = newTraceId();
    const bytes = encode(request([span(id, { name: 'caf?!' })]));
    bytes[bytes.indexOf('caf?!') + 3] = 0xe9;
    await accept(bytes);
    expect((await daemon.trace(id)).name).toBe('caf\uFFFD!');
  });

  test.each(['C:\\u0000', 'C:\\\\u0000\\ud83d', '{"a": NaN, "b": 12345678901234567890}', '😀\t\r\n\'"%'])(
    'the text %j is unchanged',
    async (text) => {
      const sent = { name: text, attributes: { [text]: text } };
      expect(await stored(sent)).toMatchObject(sent);
    },
  );

  test('numbers that JSON cannot hold come back as strings, digit for digit', async () => {
    const attributes = {
      nan: { doubleValue: 'NaN' },
      up: { doubleValue: 'Infinity' },
      down: { doubleValue: '-Infinity' },
      huge: { intValue: '9223372036854775200' },
      least: { intValue: '-9223372036854775808' },
      safe: { intValue: '9007199254740991' },
    };
    expect((await stored({ attributes })).attributes).toEqual({
      nan: 'NaN',
      up: 'Infinity',
      down: '-Infinity',
      huge: '9223372036854775200',
      least: '-9223372036854775808',
      safe: 9007199254740991,
    });
  });

  test.each([
    [{ intValue: '25' }, 25],
    [{ intValue: 25 }, 25],
    [{ stringValue: '25' }, 25],
    [{ doubleValue: 25 }, 25],
    [{ intValue: '-25' }, null],
    [{ stringValue: '-25' }, null],
    [{ doubleValue: 'NaN' }, null],
    [{ doubleValue: 'Infinity' }, null],
  ])('a token count of %j reads as %s', async (value, tokens) => {
    const attributes = chat({ 'gen_ai.usage.input_tokens': value });
    expect(await stored({ attributes })).toMatchObject({ input_tokens: tokens, output_tokens: 100 });
  });

  test.each(['', '0000000000000000'])('a parent of %j makes a root', async (parentSpanId) => {
    expect((await stored({ parentSpanId })).parent_span_id).toBeNull();
  });

  test('a batch of 6 MB is accepted', async () => {
    const id = newTraceId();
    const attributes = { padding: 'x'.repeat(60_000) };
    await accept(request(Array.from({ length: 100 }, (_, n) => span(id, { id: `s${n}`, attributes }))));
    expect((await daemon.trace(id)).span_count).toBe(100);
  });

  test.each([
    [{ traceId: 'abcd' }, 'the trace id must be 16 bytes, not 2'],
    [{ traceId: '0'.repeat(32) }, 'the trace id is all zeros'],
    [{ spanId: '' }, 'the span id is missing'],
    [{ parentSpanId: 'abcd' }, 'the parent span id must be 8 bytes, not 2'],
  ])('a span with %j is rejected alone, with count and reason', async (bad, reason) => {
    const id = newTraceId();
    const spans = [span(id), span(id, { id: 'bad', ...bad }), span(id, { id: 'good', parent: 'root' })];
    expect(await send(daemon, request(spans))).toEqual({
      status: statuses.ok,
      partialSuccess: { rejectedSpans: '1', errorMessage: `1 span rejected: ${reason}` },
    });
    expect((await daemon.spans(id)).map(({ name }) => name).sort()).toEqual(['good', 'root']);
  });

  test('a span that ends 1 ns before it starts is kept, with duration 0', async () => {
    const kept = await stored({ startTimeUnixNano: '1772442000000000000', endTimeUnixNano: '1772441999999999999' });
    expect(kept).toMatchObject({ duration_ms: 0, end_time: '2026-03-02T08:59:59.999999999Z' });
    expect((await daemon.trace(kept.trace_id)).duration_ms).toBe(0);
  });

  const listed = async (id) => (await daemon.get(`/v1/traces?q=${id}`)).body.traces;
  const call = (id, fields) => span(id, { id: 'call', attributes: chat(), ...fields });

  test('a trace is listed as running until its late root gives it a name and an outcome', async () => {
    const id = newTraceId();
    await accept(request([call(id, { parent: 'root' })]));
    expect(await listed(id)).toMatchObject([{ name: 'call', status: 'running', total_cost: 0.0035 }]);
    await accept(request([span(id)]));
    await expect
      .poll(() => listed(id))
      .toMatchObject([{ name: 'root', status: 'success', incomplete: false, span_count: 2, total_cost: 0.0035 }]);
  });

  test('a trace whose root never comes is listed under its topmost span, as incomplete', async () => {
    const id = newTraceId();
    const at = Date.now() - 3_600_000;
    await accept(request([call(id, { parent: 'step', at }), span(id, { id: 'step', parent: 'root', at })]));
    await expect
      .poll(() => listed(id))
      .toMatchObject([{ name: 'step', status: 'success', incomplete: true, span_count: 2, total_cost: 0.0035 }]);
  });

  test('a trace with parent loops is listed with right totals', async () => {
    const id = newTraceId();
    const loop = [call(id, { parent: 'step' }), span(id, { id: 'step', parent: 'call' })];
    await accept(request([...loop, call(id, { id: 'self', parent: 'self' })]));
    expect(await listed(id)).toMatchObject([{ span_count: 3, llm_call_count: 2, total_cost: 0.007 }]);
  });

  test('an attribute named __proto__ is an attribute like any other', async () => {
    const attributes = { ...chat(), ['__proto__']: { doubleValue: 1 }, constructor: 'plain' };
    const kept = await stored({ attributes });
    expect(Object.entries(kept.attributes)).toContainEqual(['__proto__', 1]);
    expect(Object.entries(kept.attributes)).toContainEqual(['constructor', 'plain']);
    expect(await listed(kept.trace_id)).toMatchObject([{ total_cost: 0.0035 }]);
  });

  test('the same batch three times at once is three successes and one copy', async () => {
    const id = newTraceId();
    const batch = request([span(id), call(id, { parent: 'root' })]);
    await Promise.all([accept(batch), accept(batch), accept(batch)]);
    const { trace, spans } = await daemon.read(id);
    expect(spans.map((each) => each.id).sort()).toEqual([spanId('call'), spanId('root')]);
    expect(trace).toMatchObject({ span_count: 2, total_cost: 0.0035 });
  });

  test('a body that does not parse is refused with the reason, and even its whole part is not written', async () => {
    const id = newTraceId();
    const resourceSpans = [id, newTraceId()].flatMap((each) => request([span(each)]).resourceSpans);
    expect(await send(daemon, encode({ resourceSpans }).subarray(0, -10))).toEqual({
      status: statuses.badData,
      code: 3,
      message: expect.stringMatching(/^The body is not an OTLP \w+ request: .*(past the end|JSON)/),
    });
    expect((await daemon.get(`/v1/traces/${id}`)).status).toBe(404);
  });
});
