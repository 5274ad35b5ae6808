import { ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { OTLPLogExporter as GrpcExporter } from '@opentelemetry/exporter-logs-otlp-grpc';
import { OTLPLogExporter as JsonExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtobufExporter } from '@opentelemetry/exporter-logs-otlp-proto';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { UNDERSTOOD_EVENTS } from '../support/event-registry.js';
import { everythingKept } from '../support/everything-kept.js';
import { caughtUp } from '../support/logs.js';
import { chat, newTraceId, request, span, spanId } from '../support/otlp.js';

const normal = useDaemon();
const verbose = useDaemon({ capture: { verbose: true } });

const EXPORTERS = {
  grpc: (daemon) => new GrpcExporter({ url: `http://${daemon.grpcAddress}` }),
  json: (daemon) => new JsonExporter({ url: `${daemon.url}/v1/logs` }),
  protobuf: (daemon) => new ProtobufExporter({ url: `${daemon.url}/v1/logs` }),
};

/** Emits records through the real SDK, all at one instant, as instrumentations do. */
async function emit(daemon, traceId, records, transport = 'protobuf') {
  const provider = new LoggerProvider({
    processors: [new BatchLogRecordProcessor({ exporter: EXPORTERS[transport](daemon) })],
  });
  const context = trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId: spanId('root'), traceFlags: 1 });
  const timestamp = Date.now();
  for (const record of records) provider.getLogger('openai').emit({ timestamp, context, ...record });
  await provider.shutdown();
}

const sendSpan = (daemon, id) => daemon.export(request([span(id, { attributes: chat() })]));
const KEY = `sk-${'a1B2'.repeat(10)}`;
const CONVERSATION = [
  { eventName: 'gen_ai.system.message', body: { content: 'PLANTED rules' } },
  { eventName: 'gen_ai.user.message', body: { content: 'PLANTED question' } },
  { eventName: 'gen_ai.assistant.message', body: { content: 'PLANTED reply' } },
  { attributes: { 'event.name': 'gen_ai.user.message' }, body: { content: 'PLANTED again' } },
  {
    eventName: 'gen_ai.choice',
    body: {
      index: 0,
      finish_reason: 'tool_calls',
      message: {
        content: `Use ${KEY}`,
        tool_calls: [{ type: 'function', function: { name: 'find', arguments: '{"q":"PLANTED"}' } }],
      },
    },
  },
];

test.each(
  Object.keys(EXPORTERS).flatMap((transport) => [
    [transport, 'span'],
    [transport, 'content'],
  ]),
)('content over %s joins its span when the %s comes first', async (transport, first) => {
  const id = newTraceId();
  const steps = [() => sendSpan(verbose, id), () => emit(verbose, id, CONVERSATION, transport)];
  for (const send of first === 'span' ? steps : steps.toReversed()) {
    await send();
    await caughtUp(verbose);
  }
  const input_preview =
    'system: PLANTED rules\n\nuser: PLANTED question\n\nassistant: PLANTED reply\n\nuser: PLANTED again';
  const output_preview = 'Use [REDACTED]\n[tool call: find] {"q":"PLANTED"}';
  await expect
    .poll(() => verbose.read(id))
    .toMatchObject({
      trace: { span_count: 1, total_cost: 0.0035, input_preview, output_preview },
      spans: [
        {
          input_preview,
          output_preview,
          finish_reason: 'tool_calls',
          redaction: { applied: true, fields: ['output_preview'] },
        },
      ],
    });
  expect(await everythingKept(verbose)).not.toContain(KEY);
});

const said = (role, content) => [{ role, parts: [{ type: 'text', content }] }];
const SAMPLES = {
  'gen_ai.system.message': [{ body: { content: 'PLANTED' } }, 'system: PLANTED', null],
  'gen_ai.user.message': [{ body: { content: 'PLANTED' } }, 'PLANTED', null],
  'gen_ai.assistant.message': [{ body: '{"content":"PLANTED"}' }, 'assistant: PLANTED', null],
  'gen_ai.tool.message': [{ body: { id: 'call_1', content: 'PLANTED' } }, 'tool: PLANTED', null],
  'gen_ai.choice': [{ body: { message: { content: 'Yes' } } }, null, 'Yes'],
  'gen_ai.content.completion': [{ attributes: { 'gen_ai.completion': 'Yes' } }, null, 'Yes'],
  'gen_ai.content.prompt': [{ attributes: { 'gen_ai.prompt': 'PLANTED' } }, 'PLANTED', null],
  'gen_ai.client.inference.operation.details': [
    {
      attributes: {
        ...chat(),
        'gen_ai.input.messages': said('user', 'PLANTED'),
        'gen_ai.output.messages': JSON.stringify(said('assistant', 'Yes')),
      },
    },
    'PLANTED',
    'Yes',
  ],
};

test.each(UNDERSTOOD_EVENTS['gen-ai'].map(({ name }) => name))(
  '%s is joined as the capture mode allows',
  async (eventName) => {
    const [record, input, output_preview] = SAMPLES[eventName];
    for (const daemon of [normal, verbose]) {
      const id = newTraceId();
      await sendSpan(daemon, id);
      await emit(daemon, id, [{ eventName, ...record }]);
      await caughtUp(daemon);
      expect(await daemon.read(id)).toMatchObject({
        trace: { llm_call_count: 1, total_cost: 0.0035 },
        spans: [{ input_preview: daemon === verbose ? input : null, output_preview }],
      });
    }
    expect(await everythingKept(normal)).not.toContain('PLANTED');
  },
);

test('in normal mode an answer is kept without the arguments of its tool calls', async () => {
  const id = newTraceId();
  await emit(normal, id, CONVERSATION);
  await sendSpan(normal, id);
  await expect
    .poll(() => normal.spans(id))
    .toMatchObject([{ input_preview: null, output_preview: 'Use [REDACTED]\n[tool call: find]' }]);
  expect(await everythingKept(normal)).not.toMatch(/PLANTED|a1B2/);
});
