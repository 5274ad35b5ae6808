import { beforeAll } from 'vitest';
import { testBills } from './support/bill-tests.js';
import { everyCall, isOneRequest, toAnthropic } from './support/calls.js';
import { NO_CACHE_LIFETIME, NO_CACHE_READS } from './support/gaps.js';
import { testJaegerClient } from './support/jaeger-tests.js';
import { testLangfuse, testLangSmith } from './support/product-tests.js';
import { testSdk } from './support/sdk-tests.js';
import { cachePath, installPython } from './support/toolchains.js';

const python = (script, ...args) => ({
  command: [
    cachePath('python/venv/bin/opentelemetry-instrument'),
    cachePath('python/venv/bin/python'),
    cachePath('python', script),
    ...args,
  ],
  // Several instrumentations of each client are installed, and a script turns on its own.
  env: { OTEL_PYTHON_DISABLED_INSTRUMENTATIONS: '*', LANGSMITH_TRACING: 'false' },
});
const clientsUnder = (prefix) =>
  python('provider_clients.py', `${prefix}.openai:OpenAIInstrumentor`, `${prefix}.anthropic:AnthropicInstrumentor`);

beforeAll(installPython);

testSdk({ language: 'python', ...python('sdk.py') });

testLangfuse([cachePath('python/venv/bin/python'), cachePath('python/langfuse_app.py')]);

testLangSmith([cachePath('python/venv/bin/python'), cachePath('python/langsmith_app.py')]);

testBills('OpenInference', { ...clientsUnder('openinference.instrumentation'), makes: isOneRequest, gapsAlone: {} });

testBills('OpenLLMetry', {
  ...clientsUnder('opentelemetry.instrumentation'),
  makes: isOneRequest,
  // It adds the output token of a stream's first event to the total of its last.
  gapsAlone: { ...NO_CACHE_LIFETIME, 'messages streamed': { output: 151, cost: 0.03477 } },
});

testBills('OpenTelemetry GenAI', {
  ...clientsUnder('opentelemetry.instrumentation.genai'),
  makes: isOneRequest,
  sendsAnswers: false,
  gapsAlone: NO_CACHE_LIFETIME,
});

testBills("Anthropic's client", {
  ...python('provider_clients.py'),
  makes: (call) => toAnthropic(call) && isOneRequest(call),
  sendsAnswers: false,
});

testBills('Pydantic AI', { ...python('pydantic_agent.py'), makes: everyCall, gapsAlone: {} });

testBills('the OpenAI Agents SDK under OpenInference', {
  ...python('openai_agent.py'),
  makes: ({ api }) => api === 'chat' || api === 'responses',
  gaps: { 'chat cached': NO_CACHE_READS.chat },
});

testBills('LangChain under OpenInference', {
  ...python('langchain_models.py'),
  makes: (call) => isOneRequest(call) && call.api !== 'embeddings',
  gapsAlone: {},
});

testJaegerClient();
