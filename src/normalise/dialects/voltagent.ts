import type { Dialect } from '../dialect.js';
import { typeFrom, when } from '../sources.js';
import type { SpanView } from '../span-view.js';

const isRun = (view: SpanView) => view.get('agent.state') && view.get('ai.model.name');
const ofRun = (key: string) => [when(isRun, key)];

/** Its `llm` span covers a whole tool loop with the last step's usage, so the run's span stands for the calls. */
export const voltAgent: Dialect = {
  name: 'voltagent',
  origin: ({ name }) => name.startsWith('@voltagent/'),
  spanType: [typeFrom('span.type', { tool: 'tool_call' }, 'other'), (view) => isRun(view) && 'llm_call'],
  provider: ofRun('ai.model.provider'),
  requestModel: ofRun('ai.model.name'),
  toolName: ['tool.name'],
  toolCallId: ['tool.call.id'],
  agentId: ['subagent.name', 'entity.name'],
  inputTokens: ofRun('usage.prompt_tokens'),
  outputTokens: ofRun('usage.completion_tokens'),
  cacheReadTokens: ofRun('usage.cached_tokens'),
  thinkingTokens: ofRun('usage.reasoning_tokens'),
  trustedCost: ofRun('usage.cost'),
};
