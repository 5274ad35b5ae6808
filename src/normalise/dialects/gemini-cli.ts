import type { Dialect } from '../dialect.js';
import { isOneOf, onResource, serviceOf, typeFrom } from '../sources.js';

export const geminiCli: Dialect = {
  name: 'gemini-cli',
  origin: (scope, resource) => scope.name === 'gemini-cli' || serviceOf(resource) === 'gemini-cli',
  spanType: [
    typeFrom('gen_ai.operation.name', {
      llm_call: 'llm_call',
      tool_call: 'tool_call',
      agent_call: 'agent',
      user_prompt: 'other',
      system_prompt: 'other',
      schedule_tool_calls: 'other',
    }),
  ],
  userId: ['user.id', 'installation.id', onResource('installation.id')],
  outputExcludesThinking: () => true,
  caveats: ({ usage }) => [
    usage.cacheRead === null && 'no_cache_counts',
    usage.thinking === null && 'no_thinking_count',
  ],
  echoesInput: [isOneOf('gen_ai.operation.name', 'system_prompt', 'schedule_tool_calls')],
  plainContent: ['prompt', 'request_text', 'response_text', 'function_args'],
};
