import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { copyOf, rowOf } from '../../src/model/encoded-span.js';
import { Refusal } from '../../src/model/errors.js';
import { Decoder } from '../../src/pipeline/decoder.js';
import { DecoderThread } from '../../src/pipeline/decoder-thread.js';
import { Decoders } from '../../src/pipeline/decoders.js';
import { spansIn } from '../../src/pipeline/encoded-batch.js';
import { loadStages } from '../../src/pipeline/load-stages.js';
import { createLogger } from '../../src/runtime/logger.js';
import { daemonForTest } from '../support/daemon.js';
import { MODEL_CALL, nativeSpan, nativeStub, settledTrace } from '../support/native.js';
import { chat, newTraceId, request, span, spanId, toProtobuf } from '../support/otlp.js';
import { call } from '../support/usage.js';
import { damaged, requests } from '../wire/arbitraries.js';

const settings = settingsFrom({}, {});
const logs = [];
const log = createLogger({ level: 'debug', env: 'test' }, { write: (line) => logs.push(JSON.parse(line)) });
const stages = await loadStages(settings, 'key');
const contents = ['none', 'full'];

/** It makes a request large enough to start a thread. */
const PADDING = 'x'.repeat(1024 * 1024);
const large = (spans) => request(spans, { resource: { 'service.name': 'tests', padding: PADDING } });
const threadsStarted = (daemon) => daemon.logs.filter(({ msg }) => msg === 'started a decoding thread').length;
const protobuf = (json) => ({ format: 'protobuf', body: toProtobuf(json), contents });

const hexOf = (piece) => piece?.bytes.toString('hex', piece.start, piece.end);

/** All that the daemon learns from a decoder. */
async function outcome(decoding) {
  try {
    const { batch, rejected } = await decoding;
    const spans = spansIn(batch, 'default').map((each) => {
      const { batch: _, resource, scope, ...fields } = each;
      return {
        ...fields,
        row: hexOf(rowOf(each)),
        copies: contents.map((content) => copyOf(each, content)?.toString('hex')),
      };
    });
    return { spans, rejected };
  } catch (error) {
    return { refusal: error instanceof Refusal && error.code, message: error.message };
  }
}

test('a thread gives just what the main thread gives, for whole and for damaged requests', async () => {
  const here = new Decoder(settings.limits);
  const thread = new DecoderThread(stages, settings.limits, expect.unreachable);
  onTestFinished(() => thread.retire());
  const bodies = fc.oneof(
    requests.map((json) => ['json', Buffer.from(JSON.stringify(json))]),
    requests.map((json) => ['protobuf', toProtobuf(json)]),
    damaged(toProtobuf).map((body) => ['protobuf', body]),
  );
  const seen = new Set();
  const property = fc.asyncProperty(bodies, async ([format, body]) => {
    const expected = await outcome(here.decode({ format, body, contents }, stages));
    expect(await outcome(thread.decode({ format, body: Buffer.from(body), contents }))).toEqual(expected);
    seen.add(expected.refusal ?? (expected.spans.length > 0 ? 'spans' : 'none'));
  });
  await fc.assert(property, { seed: 4318, numRuns: 200 });
  expect([...seen].sort()).toEqual(['none', 'spans', 'validation.bad_request']);
});

test('a thread that is retired answers what it was given', async () => {
  const thread = new DecoderThread(stages, settings.limits, expect.unreachable);
  const decoding = thread.decode(protobuf(request([span(newTraceId(), { attributes: chat() })])));
  thread.retire();
  expect(spansIn((await decoding).batch, 'default')).toMatchObject([{ price: { cost: 3_500_000_000n } }]);
});

test('when a thread fails, its sender is told to try again, and the next try succeeds', async () => {
  const decoders = new Decoders(settings.limits, log);
  onTestFinished(() => decoders.stop());
  const noThreadCanMake = { ...stages, recipe: {} };
  const decode = () => outcome(decoders.decode(protobuf(large([span(newTraceId())])), noThreadCanMake));
  expect(await decode()).toMatchObject({ refusal: 'internal.unavailable' });
  expect(logs).toContainEqual(expect.objectContaining({ level: 'error', msg: expect.stringMatching(/thread failed/) }));
  expect(await decode()).toMatchObject({ spans: [{ id: spanId('root') }] });
});

test.each([
  [1, 1],
  [0, 0],
])('with %i decoding threads, large requests are redacted and priced on every route', async (allowed, started) => {
  const daemon = await daemonForTest({ limits: { decoding_threads: allowed } });
  const ids = [newTraceId(), newTraceId(), newTraceId()];
  const key = `sk-${'a1B2'.repeat(12)}`;
  const spans = (id) => [span(id, { attributes: chat({ note: `use ${key}` }) }), span('00'.repeat(16))];

  await daemon.export(request([span(newTraceId())]));
  expect(threadsStarted(daemon)).toBe(0);
  expect((await daemon.export(large(spans(ids[0])))).partialSuccess.errorMessage).toMatch(/trace id is all zeros/);
  expect((await daemon.exportGrpc(large(spans(ids[1])))).partialSuccess.rejectedSpans).toBe(1);
  await nativeStub(daemon).EmitSpans({
    spans: [nativeSpan(ids[2], 'plan', { ...MODEL_CALL, output: `use ${key} ${PADDING}` })],
  });

  expect(threadsStarted(daemon)).toBe(started);
  for (const id of ids) {
    const stored = await settledTrace(daemon, id);
    expect(stored.spans).toMatchObject([{ total_cost: 0.0035, redaction: { applied: true } }]);
    expect(JSON.stringify(stored)).not.toContain(key);
  }
});

test('threads follow a reload', async () => {
  const priced = (input_per_million) => ({
    pricing: { models: { own: { input_per_million, output_per_million: 0 } } },
  });
  const daemon = await daemonForTest(priced(1));
  async function costOf(wrap) {
    const id = newTraceId();
    const attributes = call('own', { 'gen_ai.usage.cache_read.input_tokens': 500 });
    await daemon.exportGrpc(wrap([span(id, { attributes })]));
    return (await daemon.trace(id)).total_cost;
  }
  // The 500 cached tokens cost what the other 500 do.
  expect([await costOf(large), await costOf(request)]).toEqual([0.001, 0.001]);

  await daemon.reload(settingsFrom(priced(4), {}));
  expect(await costOf(large)).toBe(0.004);
  expect(threadsStarted(daemon)).toBe(2);
});
