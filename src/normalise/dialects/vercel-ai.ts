import type { Dialect, SentCounts, Source } from '../dialect.js';
import { eachParsed, inJson, readSource, sumOf, typeFrom, under } from '../sources.js';
import { asCount, type SpanView } from '../span-view.js';
import { lacksCache } from './omissions.js';

const usage = (...names: string[]) => under('ai.usage', ...names);
const metadata = (...names: string[]) => [
  ...under('ai.telemetry.metadata', ...names),
  ...under('ai.settings.context', ...names),
];
const ofProvider = (...path: string[]) => inJson('ai.response.providerMetadata', ...path);

const cacheCreation = (life: string) =>
  ofProvider('anthropic', 'usage', 'cache_creation', `ephemeral_${life}_input_tokens`);
const RAW_ANTHROPIC_INPUT = ofProvider('anthropic', 'usage', 'input_tokens');

/** The lowest major version that the span can come from. */
function majorVersion(view: SpanView): number {
  if (view.span.scope.name === 'gen_ai') return 7;
  const stated = /(?:^|\s)ai\/(\d+)/.exec(view.text('ai.request.headers.user-agent') ?? '')?.[1];
  if (stated) return Number(stated);
  return Array.from(view.span.attributes.keys()).some((key) => key.includes('TokenDetails.')) ? 6 : 4;
}

function inputExcludesCache({ view, model, input, cache }: SentCounts): boolean {
  const uncached =
    view.count('ai.usage.inputTokenDetails.noCacheTokens') ?? asCount(readSource(RAW_ANTHROPIC_INPUT, view));
  if (uncached === input) return true;
  if (uncached === input - cache) return false;
  const provider = view.text('ai.model.provider') ?? '';
  if (/bedrock/.test(provider) && !/anthropic/.test(provider)) return majorVersion(view) < 7 && uncached === undefined;
  return /anthropic/.test(provider === 'gateway' ? model : provider) && majorVersion(view) < 6;
}

/** As in `azure-openai.chat`, the API's name follows the provider's. */
const namedProvider: Source = (view) => {
  const name = view.text('ai.model.provider');
  return name && /^(google\.)?vertex/.test(name) ? 'vertex' : name?.split('.', 1)[0];
};

const response: Source = (view) => {
  const content = view.text('ai.response.text') ?? view.text('ai.response.object') ?? view.text('ai.result.text');
  const calls = view.json('ai.response.toolCalls') ?? view.json('ai.result.toolCalls');
  return (
    (content ?? calls) && {
      role: 'assistant',
      content,
      tool_calls: calls,
      reasoning: view.text('ai.response.reasoning'),
    }
  );
};

export const vercelAi: Dialect = {
  name: 'vercel-ai',
  markers: ['ai.operationId', 'ai.usage.*', 'ai.model.id', 'ai.settings.*', 'ai.response.providerMetadata'],
  origin: (scope) => scope.name === 'ai',
  spanType: [
    typeFrom(
      'ai.operationId',
      {
        'ai.generateText.doGenerate': 'llm_call',
        'ai.generateObject.doGenerate': 'llm_call',
        'ai.streamText.doStream': 'llm_call',
        'ai.streamObject.doStream': 'llm_call',
        'ai.generateText': 'agent',
        'ai.generateObject': 'agent',
        'ai.streamText': 'agent',
        'ai.streamObject': 'agent',
        'ai.embed.doEmbed': 'embedding',
        'ai.embedMany.doEmbed': 'embedding',
        'ai.embed': 'embedding',
        'ai.embedMany': 'embedding',
        'ai.toolCall': 'tool_call',
      },
      'other',
    ),
  ],
  provider: [namedProvider],
  model: ['ai.response.model'],
  requestModel: ['ai.model.id'],
  // Through Vercel's gateway, the SDK makes up an id, and the gateway's own trace has this one.
  responseId: [ofProvider('gateway', 'generationId'), 'ai.response.id'],
  finishReason: ['ai.response.finishReason', 'ai.finishReason'],
  toolName: ['ai.toolCall.name'],
  toolCallId: ['ai.toolCall.id'],
  agentId: [...metadata('agentId', 'agent_id'), 'ai.telemetry.functionId'],
  userId: metadata('userId', 'user_id'),
  sessionKey: metadata('sessionId', 'session_id', 'conversationId', 'threadId', 'chatId'),
  runId: metadata('runId', 'run_id'),
  channel: metadata('channel'),
  inputTokens: usage('inputTokens', 'promptTokens', 'tokens'),
  outputTokens: usage('outputTokens', 'completionTokens'),
  totalTokens: usage('totalTokens'),
  cacheReadTokens: [
    ...usage('inputTokenDetails.cacheReadTokens', 'cachedInputTokens'),
    ofProvider('anthropic', 'cacheReadInputTokens'),
    ofProvider('anthropic', 'usage', 'cache_read_input_tokens'),
    ofProvider('bedrock', 'usage', 'cacheReadInputTokens'),
    ofProvider('openai', 'cachedPromptTokens'),
    ofProvider('google', 'usageMetadata', 'cachedContentTokenCount'),
  ],
  cacheWriteTokens: [
    ...usage('inputTokenDetails.cacheWriteTokens'),
    ofProvider('anthropic', 'cacheCreationInputTokens'),
    ofProvider('anthropic', 'usage', 'cache_creation_input_tokens'),
    ofProvider('bedrock', 'usage', 'cacheWriteInputTokens'),
    sumOf(cacheCreation('5m'), cacheCreation('1h')),
  ],
  cacheWrite1hTokens: [cacheCreation('1h')],
  thinkingTokens: [
    ...usage('outputTokenDetails.reasoningTokens', 'reasoningTokens'),
    ofProvider('openai', 'reasoningTokens'),
    ofProvider('google', 'usageMetadata', 'thoughtsTokenCount'),
  ],
  reply: ['ai.response.providerMetadata', 'ai.response.body'],
  // Before version 6, `generateText` gave only two counts.
  caveats: ({ usage, attributes }) => [
    attributes.has('ai.usage.promptTokens') && lacksCache(usage) && 'no_cache_counts',
  ],
  inputExcludesCache,
  outputExcludesThinking: ({ view, provider, model }) =>
    /google|vertex|gateway/.test(provider) && /gemini/.test(model) && majorVersion(view) < 6,
  input: [
    ...under('ai', 'prompt.messages', 'prompt', 'toolCall.args', 'toolCall.input', 'value'),
    eachParsed('ai.values'),
  ],
  output: [...under('ai.toolCall', 'result', 'output'), response],
  content: [
    /^ai\.(prompt|schema|result|documents)(\.|$)/,
    /^ai\.(values?|response\.(text|object|toolCalls|reasoning|files|sources|body)|request\.body)$/,
    /^ai\.toolCall\.(args|input|result|output)$/,
  ],
  vectors: ['ai.embedding', 'ai.embeddings'],
};
