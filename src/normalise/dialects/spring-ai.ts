import type { Dialect } from '../dialect.js';
import { typeFrom, under } from '../sources.js';

const spring = (...names: string[]) => under('spring.ai', ...names);

export const springAi: Dialect = {
  name: 'spring-ai',
  markers: ['spring.ai.*'],
  origin: (scope) => /springframework|micrometer/.test(scope.name),
  // Its model spans may have no attribute of its own, but it alone sends its total as a string.
  wornBy: ({ attributes }) =>
    typeof attributes.get('gen_ai.usage.total_tokens') === 'string' ||
    attributes.get('gen_ai.system') === 'bedrock_converse',
  spanType: [typeFrom('spring.ai.kind', { tool_call: 'tool_call', chat_client: 'agent' }, 'other')],
  toolName: spring('tool.definition.name'),
  toolCallId: spring('tool.call.id'),
  sessionKey: spring('chat.client.conversation.id'),
  inputExcludesCache: ({ provider }) => /anthropic|bedrock/.test(provider),
  // Only versions before 2 lack the cache counts, and 1.0.0 adds a tool loop's earlier rounds to each call.
  caveats: ({ usage }) => (usage.cacheRead === null ? ['no_cache_counts', 'cumulative_usage'] : []),
  input: spring('tool.call.arguments', 'chat.client.user.text'),
  output: spring('tool.call.result'),
  content: [
    ...spring('tool.call.arguments', 'tool.call.result', 'tool.definition.description', 'tool.definition.schema'),
    ...spring('chat.client.user.*', 'chat.client.system.*', 'chat.client.advisor.params'),
  ],
};
