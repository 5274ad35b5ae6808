import { trace } from '@opentelemetry/api';
import { NodeSDK } from '@opentelemetry/sdk-node';

const sdk = new NodeSDK();
sdk.start();

/** Makes each call of the variable CALLS in a trace that bears its name. */
export async function makeCalls(make) {
  for (const call of JSON.parse(process.env.CALLS)) {
    await trace.getTracer('shop').startActiveSpan(call.name, async (span) => {
      await make(call);
      span.end();
    });
  }
  await sdk.shutdown();
}
