import { beforeAll } from 'vitest';
import { testBills } from './support/bill-tests.js';
import { everyCall, isOneRequest, toAnthropic } from './support/calls.js';
import { NO_CACHE_LIFETIME, NO_CACHE_READS, NO_USAGE } from './support/gaps.js';
import { testLangfuse } from './support/product-tests.js';
import { COMMON_VALUES } from './support/sample-trace.js';
import { testSdk } from './support/sdk-tests.js';
import { cachePath, installNode } from './support/toolchains.js';

const node = (script, ...args) => [process.execPath, cachePath('node', script), ...args];

beforeAll(installNode);

testSdk({
  language: 'nodejs',
  command: node('sdk.js'),
  // Without a level the SDK keeps its failures to itself.
  env: { OTEL_LOG_LEVEL: 'warn' },
  protocols: ['grpc', 'http/protobuf', 'http/json'],
  values: COMMON_VALUES,
});

testLangfuse(node('langfuse-app.js'));

testBills('Vercel AI SDK 6', { command: node('vercel-ai.js', '6'), makes: everyCall });

testBills('Vercel AI SDK 5', {
  command: node('vercel-ai.js', '5'),
  makes: everyCall,
  gaps: { 'chat cached': NO_CACHE_READS.chat, 'responses cached': NO_CACHE_READS.responses },
});

testBills('OpenInference', {
  command: node('provider-clients.js', 'openinference'),
  makes: isOneRequest,
  gapsAlone: {},
});

testBills('OpenLLMetry', {
  command: node('provider-clients.js', 'openllmetry'),
  makes: isOneRequest,
  gaps: {
    'chat cached': NO_CACHE_READS.chat,
    'chat streamed': NO_USAGE,
    'responses cached': NO_CACHE_READS.responses,
    'responses streamed': { ...NO_USAGE, answer: null },
    // It makes no span.
    'embeddings plain': { input: 0, cost: 0 },
  },
  gapsAlone: NO_CACHE_LIFETIME,
});

testBills("Anthropic's client", {
  command: node('provider-clients.js'),
  makes: (call) => toAnthropic(call) && isOneRequest(call),
  sendsAnswers: false,
});
