import type { Dialect } from '../dialect.js';
import { isOneOf } from '../sources.js';

/** Strands names no provider. With a `bedrock/` before it, the id went through LiteLLM, which adds the cache in. */
const BEDROCK_MODEL =
  /^(arn:aws[\w-]*:bedrock:|([a-z-]+\.)?(anthropic|amazon|meta|mistral|cohere|deepseek|openai|qwen|writer|ai21)\.)/;

const toolFailed = isOneOf('gen_ai.tool.status', 'error');

export const strands: Dialect = {
  name: 'strands',
  origin: (scope) => scope.name.startsWith('strands'),
  wornBy: ({ attributes }) =>
    (attributes.get('gen_ai.provider.name') ?? attributes.get('gen_ai.system')) === 'strands-agents',
  provider: [(view) => (BEDROCK_MODEL.test(view.text('gen_ai.request.model') ?? '') ? 'aws.bedrock' : undefined)],
  // Older versions pass Bedrock's counts on, and its total with the cache. Newer ones add the cache to the input.
  inputExcludesCache: ({ model, input, output, total }) => BEDROCK_MODEL.test(model) && total !== input + output,
  caveats: ({ provider, usage }) => [provider === 'anthropic' && usage.cacheRead === null && 'no_cache_counts'],
  status: [(view) => toolFailed(view) && 'error'],
  systemInstructions: ['system_prompt'],
  plainContent: ['system_prompt', 'tool.result'],
};
