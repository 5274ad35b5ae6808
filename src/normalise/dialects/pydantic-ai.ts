import type { Dialect, Source } from '../dialect.js';
import { inJson, reply, spanName, typeFrom, under, usage, when } from '../sources.js';
import { dig } from '../span-view.js';

/** An agent's span repeats the sums of its calls under a name of their own. */
const aggregated = (...names: string[]) => under('gen_ai.aggregated_usage', ...names);
const counts = (...names: string[]) => [...usage(...names), ...aggregated(...names)];

/** These hold a whole exchange, with the reply last. */
const TRANSCRIPTS = ['pydantic_ai.all_messages', 'all_messages_events', 'events'];

/** In one that cannot be parsed, the reply cannot be told from the prompt. */
const wholeTranscript = (key: string) => when((view) => Array.isArray(view.json(key)), key);

function beforeReply(key: string): Source {
  return (view) => {
    const messages = view.json(key);
    if (!Array.isArray(messages)) return undefined;
    const last = messages.at(-1);
    return (dig(last, 'role') ?? dig(last, 'message', 'role')) === 'assistant' ? messages.slice(0, -1) : messages;
  };
}

/** Pydantic AI, and Logfire's wrappers of the providers' clients. */
export const pydanticAi: Dialect = {
  name: 'pydantic-ai',
  markers: ['pydantic_ai.*', 'gen_ai.aggregated_usage.*', 'gen_ai.usage.details.*', 'operation.cost'],
  origin: ({ name }) => name === 'pydantic-ai' || name.startsWith('logfire.'),
  spanType: [typeFrom(spanName, { 'agent run': 'agent', 'running tool': 'tool_call', 'running tools': 'other' })],
  requestModel: [
    'gen_ai.request.model',
    when((view) => view.get('agent_name') ?? view.get('gen_ai.agent.name'), 'model_name'),
    inJson('request_data', 'model'),
  ],
  runId: ['gen_ai.agent.call.id'],
  inputTokens: [...counts('input_tokens'), inJson('response_data', 'usage', 'prompt_tokens')],
  outputTokens: [...counts('output_tokens'), inJson('response_data', 'usage', 'completion_tokens')],
  // The same counts come under several names.
  cacheReadTokens: counts(
    'cache_read.input_tokens',
    ...under('details', 'cache_read_tokens', 'cache_read_input_tokens', 'cached_tokens', 'cached_content_tokens'),
  ),
  cacheWriteTokens: counts(
    'cache_creation.input_tokens',
    ...under('details', 'cache_write_tokens', 'cache_creation_input_tokens'),
  ),
  cacheWrite1hTokens: counts('details.ephemeral_1h_input_tokens'),
  thinkingTokens: counts(...under('details', 'reasoning_tokens', 'thoughts_tokens', 'thinking_tokens')),
  parameters: [when((view) => view.text('request_data')?.includes('"service_tier"'), inJson('request_data'))],
  cost: ['operation.cost'],
  inputExcludesCache: () => false,
  outputExcludesThinking: () => false,
  input: [
    'gen_ai.input.messages',
    'tool_arguments',
    ...TRANSCRIPTS.map(beforeReply),
    'inputs',
    'request_data',
    'input',
  ],
  output: [
    'gen_ai.output.messages',
    'tool_response',
    reply('final_result'),
    ...TRANSCRIPTS.map(wholeTranscript),
    'response_data',
    'output',
  ],
  content: ['pydantic_ai.all_messages', 'all_messages_events', 'final_result', 'tool_arguments', 'tool_response'],
  plainContent: [
    'events',
    'all_messages',
    'prompt',
    'request_data',
    'response_data',
    'input',
    'raw_input',
    'output',
    'response',
    'inputs',
    'embeddings',
  ],
};
