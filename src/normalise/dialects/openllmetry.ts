import type { Dialect, Source } from '../dialect.js';
import { flattened, inDict, isOneOf, typeFrom, under, when } from '../sources.js';
import { dig } from '../span-view.js';

const association = (...names: string[]) => under('traceloop.association.properties', ...names);
const nameOf = (kind: string) => when(isOneOf('traceloop.span.kind', kind), 'traceloop.entity.name');

const CREW_USAGE = 'crewai.crew.usage_metrics';
const ofCrew = (name: string) => inDict(CREW_USAGE, name);

/** A crew's usage is often all that is told of its calls. It has a price if its agents share one model. */
const crewModel: Source = (view) => {
  const agents = view.get(CREW_USAGE) && view.json('crewai.crew.agents');
  const models = new Set(Array.isArray(agents) ? agents.map((agent) => dig(agent, 'llm')) : []);
  return models.size === 1 ? Array.from(models)[0] : undefined;
};

/** OpenLLMetry, by Traceloop. */
export const openLlmetry: Dialect = {
  name: 'openllmetry',
  markers: ['traceloop.*', 'llm.request.type', 'llm.usage.*', CREW_USAGE],
  origin: ({ name }) => /^(@traceloop\/|traceloop\.|opentelemetry\.instrumentation\.(bedrock|llamaindex))/.test(name),
  spanType: [
    typeFrom('llm.request.type', { chat: 'llm_call', completion: 'llm_call', embedding: 'embedding', rerank: 'other' }),
    typeFrom('traceloop.span.kind', { workflow: 'agent', agent: 'agent', tool: 'tool_call', task: 'other' }),
  ],
  finishReason: ['llm.response.finish_reason', 'llm.response.stop_reason'],
  toolName: ['gen_ai.tool.name', nameOf('tool')],
  agentId: [
    'gen_ai.agent.id',
    'gen_ai.agent.name',
    nameOf('agent'),
    ...association('lc_agent_name'),
    'traceloop.workflow.name',
  ],
  userId: [...association('user_id'), 'llm.user'],
  sessionKey: association('session_id', 'thread_id', 'chat_id'),
  runId: association('run_id'),
  channel: association('channel'),
  requestModel: [crewModel],
  inputTokens: [ofCrew('prompt_tokens')],
  outputTokens: [ofCrew('completion_tokens')],
  cacheReadTokens: [ofCrew('cached_prompt_tokens')],
  cacheWriteTokens: [ofCrew('cache_creation_tokens')],
  totalTokens: ['llm.usage.total_tokens'],
  thinkingTokens: ['llm.usage.reasoning_tokens'],
  inputExcludesCache({ view, provider }) {
    const scope = view.span.scope.name;
    if (scope === '@traceloop/instrumentation-anthropic' || /instrumentation.bedrock/.test(scope)) return true;
    if (scope === 'opentelemetry.instrumentation.llamaindex') return provider === 'anthropic';
    // Any other framework's instrumentation reports the framework's counts, which hold the cache.
    return (/^aws|bedrock/.test(provider) && !/instrumentation/.test(scope)) || undefined;
  },
  input: ['traceloop.entity.input', flattened('llm.prompts')],
  output: ['traceloop.entity.output', flattened('llm.completions')],
  content: [
    ...under('traceloop', 'entity.input', 'entity.output', 'prompt.template', 'prompt.template_variables*'),
    'llm.request.functions*',
    'llm.completions.*',
    'pinecone.query.queries',
    /^crewai\.(agent\.(goal|backstory|tools)|task\.(description|expected_output|output|tools)|crew\.(agents|tasks|result|tasks_output))$/,
  ],
  // For several frameworks, an agent's description is its instructions.
  plainContent: ['gen_ai.agent.description'],
};
