import type { Dialect } from '../dialect.js';
import { isOneOf, onEvent, onResource, reply, serviceOf, spanName, typeFrom, when } from '../sources.js';
import type { SpanView } from '../span-view.js';
import { lacksLifetime } from './omissions.js';

const isTool = (view: SpanView) => view.span.type === 'tool_call';

/** Its own `user.id` names an installation, so one person would be a user on each of their machines. */
export const PERSON_KEYS = ['enduser.id', 'user.email', 'user.account_uuid', 'user.account_id'];

export const claudeCode: Dialect = {
  name: 'claude-code',
  origin: (scope, resource) =>
    scope.name.startsWith('com.anthropic.claude_code') || /^claude-code(-desktop)?$/.test(serviceOf(resource)),
  wornBy: (span) => span.name.startsWith('claude_code.'),
  // `tool.execution` and `tool.blocked_on_user` are parts of a tool call, not further ones.
  spanType: [
    typeFrom('span.type', { interaction: 'agent', llm_request: 'llm_call', tool: 'tool_call' }, 'other'),
    typeFrom(spanName, {
      'claude_code.interaction': 'agent',
      'claude_code.llm_request': 'llm_call',
      'claude_code.tool': 'tool_call',
      'claude_code.tool.execution': 'other',
      'claude_code.tool.blocked_on_user': 'other',
      'claude_code.hook': 'other',
    }),
  ],
  provider: ['gen_ai.system', (view) => view.get('model') && 'anthropic'],
  requestModel: ['model'],
  // The log event of the same call carries it too.
  responseId: ['request_id'],
  finishReason: ['stop_reason'],
  toolName: ['tool_name'],
  toolCallId: ['tool_use_id'],
  userId: [...PERSON_KEYS.flatMap((key) => [key, onResource(key)]), 'user.id'],
  inputTokens: ['input_tokens'],
  outputTokens: ['output_tokens'],
  cacheReadTokens: ['cache_read_tokens'],
  cacheWriteTokens: ['cache_creation_tokens'],
  cacheWrite1hTokens: ['cache_creation_1h_tokens'],
  speed: ['speed'],
  caveats: ({ usage }) => [lacksLifetime(usage) && 'no_cache_lifetime'],
  inputExcludesCache: ({ view }) => view.get('input_tokens') !== undefined || undefined,
  status: [(view) => String(view.get('success')) === 'false' && 'error'],
  error: ['error'],
  systemInstructions: ['system_prompt_preview'],
  input: [
    'user_prompt',
    'tool_input',
    'tool_parameters',
    'full_command',
    'file_path',
    when((view) => !isTool(view), 'new_context'),
  ],
  output: [
    reply('response.model_output'),
    onEvent('output', 'tool.output'),
    // For the tools that write, `content` is an argument.
    when(isOneOf('tool_name', 'read'), onEvent('content', 'tool.output')),
    when(isTool, 'new_context'),
  ],
  content: ['user_prompt', 'response.model_output', 'full_command', 'tool_input', 'tool_parameters', 'new_context'],
  plainContent: [
    /^(bash_command|bash_argv0|file_path|tools|hook_definitions)$/,
    /^(system_prompt_preview|user_system_prompt|system_reminders|response\.thinking_output)$/,
  ],
  contentEvents: ['tool.output'],
};
