import type { Dialect } from '../dialect.js';
import { inJson, readSource, sumOf, under, when } from '../sources.js';
import type { SpanView } from '../span-view.js';

const adk = (...names: string[]) => under('gcp.vertex.agent', ...names);
const inResponse = (name: string) => inJson('gcp.vertex.agent.llm_response', 'usage_metadata', `${name}_token_count`);

const OLD_THINKING = 'gen_ai.usage.experimental.reasoning_tokens';
const [PROMPT, CANDIDATES, TOTAL] = [inResponse('prompt'), inResponse('candidates'), inResponse('total')];

/** What the attributes include has changed between versions, so the model's own counts are better where whole. */
const hasOwnCounts = (view: SpanView) => [PROMPT, CANDIDATES, TOTAL].every((count) => readSource(count, view));

export const googleAdk: Dialect = {
  name: 'google-adk',
  markers: ['gcp.vertex.agent.*', OLD_THINKING],
  origin: (scope) => scope.name === 'gcp.vertex.agent',
  spanType: [
    // It stands for parallel calls, each of which has a span of its own.
    (view) => (view.get('gen_ai.tool.name') === '(merged tools)' ? 'other' : undefined),
    (view) => (view.span.name === 'call_llm' ? 'llm_call' : undefined),
  ],
  sessionKey: ['gen_ai.conversation.id', ...adk('session_id')],
  runId: adk('invocation_id'),
  inputTokens: [when(hasOwnCounts, sumOf(PROMPT, inResponse('tool_use_prompt')))],
  outputTokens: [when(hasOwnCounts, CANDIDATES)],
  totalTokens: [when(hasOwnCounts, TOTAL)],
  cacheReadTokens: [inResponse('cached_content')],
  thinkingTokens: [OLD_THINKING, inResponse('thoughts')],
  reply: adk('llm_response'),
  inputExcludesCache: () => false,
  outputExcludesThinking: ({ view }) => view.get('gen_ai.usage.reasoning.output_tokens') === undefined,
  input: adk('tool_call_args', 'llm_request'),
  output: adk('tool_response', 'llm_response'),
  content: adk('llm_request', 'llm_response', 'tool_call_args', 'tool_response', 'data'),
};
