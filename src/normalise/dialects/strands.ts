import { billerOf } from '../../model/providers.js';
import type { Span } from '../../model/span.js';
import type { Dialect, Source } from '../dialect.js';
import { isOneOf } from '../sources.js';

/** Strands names no provider. With a `bedrock/` before it, the id went through LiteLLM, which adds the cache in. */
const BEDROCK_MODEL =
  /^(arn:aws[\w-]*:bedrock:|([a-z-]+\.)?(anthropic|amazon|meta|mistral|cohere|deepseek|openai|qwen|writer|ai21)\.)/;

const toolFailed = isOneOf('gen_ai.tool.status', 'error');

/** In TypeScript, the service's name is both the scope's and the provider's. */
const isTypeScript = ({ attributes, scope }: Span) =>
  attributes.has('gen_ai.event.start_time') &&
  (attributes.get('gen_ai.provider.name') ?? attributes.get('gen_ai.system')) === scope.name;

const provider: Source = (view) => {
  const model = view.text('gen_ai.request.model') ?? '';
  if (BEDROCK_MODEL.test(model)) return 'aws.bedrock';
  return isTypeScript(view.span) ? billerOf(null, model) : undefined;
};

export const strands: Dialect = {
  name: 'strands',
  markers: ['gen_ai.event.start_time'],
  origin: (scope) => scope.name.startsWith('strands'),
  wornBy: ({ attributes }) =>
    (attributes.get('gen_ai.provider.name') ?? attributes.get('gen_ai.system')) === 'strands-agents',
  provider: [provider],
  // Older versions pass Bedrock's counts on, and its total with the cache. Newer ones add the cache to the input.
  inputExcludesCache: ({ view, model, input, output, total }) =>
    BEDROCK_MODEL.test(model) ? total !== input + output : model.startsWith('claude-') && isTypeScript(view.span),
  caveats: (span) => [
    span.provider === 'anthropic' && span.usage.cacheRead === null && !isTypeScript(span) && 'no_cache_counts',
  ],
  status: [(view) => toolFailed(view) && 'error'],
  systemInstructions: ['system_prompt'],
  plainContent: ['system_prompt', 'tool.result'],
};
