// An application written for Langfuse. It knows of Spanledger only through LANGFUSE_BASE_URL and its keys.
import { LangfuseClient } from '@langfuse/client';
import { LangfuseSpanProcessor } from '@langfuse/otel';
import { propagateAttributes, startActiveObservation, startObservation } from '@langfuse/tracing';
import { NodeSDK } from '@opentelemetry/sdk-node';

const sdk = new NodeSDK({ spanProcessors: [new LangfuseSpanProcessor()], metricReaders: [], logRecordProcessors: [] });
sdk.start();
const langfuse = new LangfuseClient();
const seen = { authenticated: (await langfuse.api.projects.get()).data.length > 0 };

await startActiveObservation('checkout', async (root) => {
  propagateAttributes({ userId: 'u-7', sessionId: 's-1' }, () => {
    const call = startObservation('answer', { model: 'gpt-4o', input: process.env.PROMPT }, { asType: 'generation' });
    call.update({ output: 'Done.', usageDetails: { input: 1000, output: 100 } }).end();
    langfuse.score.observation(call, { name: 'tone', value: 'polite', dataType: 'CATEGORICAL' });
  });
  langfuse.score.trace(root, { name: 'helpfulness', value: 0.9, comment: process.env.PROMPT });
  seen.link = await langfuse.getTraceUrl(root.traceId);
});

await langfuse.prompt.get('greeting').catch((error) => {
  seen.prompt = error.message;
});

await langfuse.shutdown();
await sdk.shutdown();
console.log(JSON.stringify(seen));
