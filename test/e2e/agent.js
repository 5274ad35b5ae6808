// An agent as a user writes it: the OpenTelemetry SDK, set up by OTEL_ variables, and the exporter that is named.
import { trace } from '@opentelemetry/api';
import { NodeSDK } from '@opentelemetry/sdk-node';

const { OTLPTraceExporter } = await import(process.argv[2]);
const sdk = new NodeSDK({ traceExporter: new OTLPTraceExporter(), autoDetectResources: false, serviceName: 'shop' });
sdk.start();
const tracer = trace.getTracer('shop');

function chat(model, inputTokens, outputTokens) {
  const attributes = {
    'gen_ai.operation.name': 'chat',
    'gen_ai.provider.name': 'openai',
    'gen_ai.request.model': model,
    'gen_ai.usage.input_tokens': inputTokens,
    'gen_ai.usage.output_tokens': outputTokens,
  };
  tracer.startSpan(`chat ${model}`, { attributes }).end();
}

tracer.startActiveSpan('support', { attributes: { 'gen_ai.operation.name': 'invoke_agent' } }, (root) => {
  chat('gpt-4o', 1000, 100);
  tracer.startSpan('search', { attributes: { 'gen_ai.operation.name': 'execute_tool' } }).end();
  chat('gpt-4.1', 2000, 500);
  root.end();
  console.log(root.spanContext().traceId);
});
await sdk.shutdown();
