// The events that arrive as OTLP log records.
import { entries } from './entry.js';

const STARTS_A_PROMPT = 'Starts a prompt, which is a trace';
const FAILED_CALL = 'A failed model call';
const DENIAL = 'A failed tool call in the class `policy`, if it is a denial';

export const claudeCodeEvents = entries({
  [STARTS_A_PROMPT]: ['claude_code.user_prompt'],
  'A model call, with its usage and cost': ['claude_code.api_request'],
  [FAILED_CALL]: ['claude_code.api_error'],
  "The model call's output": ['claude_code.assistant_response'],
  'A tool call': ['claude_code.tool_result'],
  [DENIAL]: ['claude_code.tool_decision'],
});

export const codexEvents = entries({
  'Names the provider': ['codex.conversation_starts'],
  [STARTS_A_PROMPT]: ['codex.user_prompt'],
  'Starts a model call, or is a failed one': ['codex.api_request', 'codex.websocket_request'],
  'Ends a model call, if it has counts or an error': ['codex.sse_event', 'codex.websocket_event'],
  'A tool call': ['codex.tool_result'],
  [DENIAL]: ['codex.tool_decision'],
});

export const geminiCliEvents = entries({
  [STARTS_A_PROMPT]: ['gemini_cli.user_prompt'],
  'A model call, with its usage and output': ['gemini_cli.api_response'],
  [FAILED_CALL]: ['gemini_cli.api_error'],
  'A tool call': ['gemini_cli.tool_call'],
});

export const genAiEvents = entries({
  "A message of its span's input": [
    'gen_ai.system.message',
    'gen_ai.user.message',
    'gen_ai.assistant.message',
    'gen_ai.tool.message',
  ],
  "Its span's output": ['gen_ai.choice', 'gen_ai.content.completion'],
  "Its span's input": ['gen_ai.content.prompt'],
  "Its span's input and output": ['gen_ai.client.inference.operation.details'],
});
