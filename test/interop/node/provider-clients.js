// The providers' own clients, under the instrumentation that the argument names, if any.
import OpenAI from 'openai';
import { makeCalls } from './make-calls.js';

const PACKAGE_PREFIXES = { openinference: '@arizeai/openinference-', openllmetry: '@traceloop/' };
const instrumentation = process.argv[2];
// OpenLLMetry patches the Completions API, which version 1 of Anthropic's client no longer has.
const anthropicModule = await import(instrumentation === 'openllmetry' ? '@anthropic-ai/sdk-v0' : '@anthropic-ai/sdk');

const prefix = PACKAGE_PREFIXES[instrumentation];
if (prefix) {
  const { OpenAIInstrumentation } = await import(`${prefix}instrumentation-openai`);
  const { AnthropicInstrumentation } = await import(`${prefix}instrumentation-anthropic`);
  new OpenAIInstrumentation().manuallyInstrument(OpenAI);
  new AnthropicInstrumentation().manuallyInstrument(anthropicModule);
}

const openai = new OpenAI();
const anthropic = new anthropicModule.Anthropic();
const schema = { type: 'object', properties: { city: { type: 'string' } } };

const APIS = {
  chat: ({ model, system, prompt, toolDescription, stream }) =>
    openai.chat.completions.create({
      model,
      messages: [
        { role: 'system', content: system },
        { role: 'user', content: prompt },
      ],
      tools: [{ type: 'function', function: { name: 'weather', description: toolDescription, parameters: schema } }],
      ...(stream && { stream, stream_options: { include_usage: true } }),
    }),
  responses: ({ model, system, prompt, toolDescription, stream }) =>
    openai.responses.create({
      model,
      instructions: system,
      input: prompt,
      tools: [{ type: 'function', name: 'weather', description: toolDescription, parameters: schema }],
      stream,
    }),
  embeddings: ({ model, prompt }) => openai.embeddings.create({ model, input: prompt }),
  messages: ({ model, system, prompt, toolDescription, stream }) =>
    anthropic.messages.create({
      model,
      max_tokens: 1024,
      system,
      messages: [{ role: 'user', content: prompt }],
      tools: [{ name: 'weather', description: toolDescription, input_schema: schema }],
      stream,
    }),
};

await makeCalls(async (call) => {
  const reply = await APIS[call.api](call);
  if (call.stream) for await (const _event of reply);
});
