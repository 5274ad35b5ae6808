// The Vercel AI SDK, in the major version that the argument names.
import { z } from 'zod';
import { makeCalls } from './make-calls.js';

const PACKAGES = {
  5: ['ai-v5', '@ai-sdk/openai-v2', '@ai-sdk/anthropic-v2'],
  6: ['ai', '@ai-sdk/openai', '@ai-sdk/anthropic'],
};
const [ai, { openai }, { createAnthropic }] = await Promise.all(PACKAGES[process.argv[2]].map((name) => import(name)));

const models = {
  chat: openai.chat,
  responses: openai.responses,
  embeddings: openai.embedding,
  messages: createAnthropic({ baseURL: `${process.env.ANTHROPIC_BASE_URL}/v1` }),
};

await makeCalls(async ({ api, model, system, prompt, toolDescription, stream }) => {
  const common = { model: models[api](model), experimental_telemetry: { isEnabled: true } };
  if (api === 'embeddings') return ai.embed({ ...common, value: prompt });

  const weather = ai.tool({
    description: toolDescription,
    inputSchema: z.object({ city: z.string() }),
    execute: () => 'sunny',
  });
  const request = { ...common, system, prompt, tools: { weather }, stopWhen: ai.stepCountIs(2) };
  return stream ? ai.streamText(request).consumeStream() : ai.generateText(request);
});
