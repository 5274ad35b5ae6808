// Sends the sample trace, a log record and a metric through the Node SDK, as the OTEL_* variables direct.
import { metrics, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { NodeSDK } from '@opentelemetry/sdk-node';

const sdk = new NodeSDK();
sdk.start();

const tracer = trace.getTracer('shop', '1.2.3');
const earlier = { traceId: '0123456789abcdef0123456789abcdef', spanId: '0123456789abcdef', traceFlags: 0 };
const options = {
  kind: SpanKind.SERVER,
  links: [{ context: earlier, attributes: { why: 'retry' } }],
  attributes: {
    unicode: 'naïve 日本語 🙂',
    flag: true,
    count: -42,
    ratio: 0.25,
    texts: ['a', ''],
    flags: [true, false],
    counts: [0, 7],
    ratios: [0.5, -1.5],
  },
};
tracer.startActiveSpan('checkout', options, (root) => {
  root.addEvent('queued', { position: 3 });
  const attributes = {
    'gen_ai.operation.name': 'chat',
    'gen_ai.provider.name': 'openai',
    'gen_ai.request.model': 'gpt-4o',
    'gen_ai.usage.input_tokens': 1000,
    'gen_ai.usage.output_tokens': 100,
  };
  tracer.startSpan('chat gpt-4o', { kind: SpanKind.CLIENT, attributes }).end();

  const charge = tracer.startSpan('charge');
  charge.recordException(new Error('card declined'));
  charge.setStatus({ code: SpanStatusCode.ERROR, message: 'card declined' }).end();
  root.end();
});
logs.getLogger('shop').emit({ body: 'order placed' });
metrics.getMeter('shop').createCounter('orders.placed').add(1);

await sdk.shutdown();
