import { isJsonObject } from '../../model/value.js';
import type { Dialect, Source } from '../dialect.js';
import { firstOf, inJson, isOneOf, sumOf, typeFrom, under } from '../sources.js';
import { asAmount, asCount } from '../span-view.js';

const USAGE = 'langfuse.observation.usage_details';
const flat = (...names: string[]) => names.map((name) => inJson(USAGE, name));
const nested = (name: string, ...sides: string[]) => sides.map((side) => inJson(USAGE, `${side}_tokens_details`, name));
const metadata = (name: string) => [`langfuse.observation.metadata.${name}`, `langfuse.trace.metadata.${name}`];

const READS = flat(
  'input_cached_tokens',
  'input_cache_read',
  'cache_read_input_tokens',
  'cache_read_tokens',
  'cached_tokens',
);
const UNTIMED_WRITES = flat(
  'input_cache_creation',
  'cache_creation_input_tokens',
  'input_cache_write',
  'cache_write_tokens',
);
const LONG_WRITES = flat('input_cache_creation_1h', 'input_ephemeral_1h_input_tokens');
const TIMED_WRITES = [sumOf(...flat('input_cache_creation_5m', 'input_ephemeral_5m_input_tokens'), ...LONG_WRITES)];
const THINKING = flat('output_reasoning_tokens', 'output_reasoning', 'reasoning_tokens');

/** The plain key is what the keys with a lifetime leave over, unless it is just their sum. */
const writes: Source = (view) => {
  const untimed = firstOf(UNTIMED_WRITES, view, asCount);
  const timed = firstOf(TIMED_WRITES, view, asCount);
  return timed === undefined || timed === untimed ? untimed : timed + (untimed ?? 0);
};

/** Flat keys do not overlap, so tokens of another kind, such as `input_audio`, are not in the plain count. */
function withOtherKinds(side: 'input' | 'output'): Source {
  const kind = new RegExp(`^${side}_(audio|image|video|text|modality|(accepted|rejected)_prediction)`);
  return (view) => {
    const details = view.json(USAGE);
    if (!isJsonObject(details) || details[side] === undefined) return undefined;
    const count = (key: string) => asCount(details[key]) ?? 0;
    const overlaps = details.total !== undefined && count('total') === count('input') + count('output');
    const others = overlaps ? [] : Object.keys(details).filter((key) => kind.test(key));
    return others.reduce((sum, key) => sum + count(key), count(side));
  };
}

/** `span` is its default, and says nothing against what another instrumentation knows. */
const observationType: Source = (view) => {
  const type = view.get('langfuse.observation.type');
  const isKnown =
    view.get('gen_ai.operation.name') ?? view.get('openinference.span.kind') ?? view.get('ai.operationId');
  return type === 'span' && isKnown ? undefined : type;
};

const cost: Source = (view) => {
  const details = view.json('langfuse.observation.cost_details');
  if (!isJsonObject(details)) return undefined;
  const amounts = Object.values(details).flatMap((amount) => asAmount(amount) ?? []);
  return details.total ?? (amounts.length > 0 ? amounts.reduce((sum, amount) => sum + amount) : undefined);
};

export const langfuse: Dialect = {
  name: 'langfuse',
  markers: ['langfuse.*'],
  spanType: [
    typeFrom(
      observationType,
      { generation: 'llm_call', embedding: 'embedding', tool: 'tool_call', agent: 'agent', event: 'event' },
      'other',
    ),
  ],
  provider: metadata('ls_provider'),
  model: ['langfuse.observation.model.name', 'langfuse.observation.model'],
  agentId: metadata('agent_id'),
  userId: ['langfuse.user.id'],
  sessionKey: ['langfuse.session.id'],
  runId: metadata('run_id'),
  channel: metadata('channel'),
  inputTokens: [withOtherKinds('input'), ...flat('input_tokens', 'prompt_tokens', 'promptTokens')],
  outputTokens: [withOtherKinds('output'), ...flat('output_tokens', 'completion_tokens', 'completionTokens')],
  totalTokens: flat('total', 'total_tokens', 'totalTokens'),
  cacheReadTokens: [...READS, ...nested('cached_tokens', 'prompt', 'input')],
  cacheWriteTokens: [writes],
  cacheWrite1hTokens: [...LONG_WRITES, inJson(USAGE, 'cache_creation', 'ephemeral_1h_input_tokens')],
  thinkingTokens: [...THINKING, ...nested('reasoning_tokens', 'completion', 'output')],
  trustedCost: [cost],
  // Flat keys do not overlap, but some senders break that rule, and then their total shows it.
  inputExcludesCache({ view, input, output, thinking, total }) {
    if (view.get(USAGE) === undefined) return undefined;
    const isFlat = firstOf([...READS, writes], view, asCount) !== undefined;
    return isFlat && total !== input + output && total !== input + output + thinking;
  },
  outputExcludesThinking: ({ view }) =>
    view.get(USAGE) === undefined ? undefined : firstOf(THINKING, view, asCount) !== undefined,
  status: [(view) => isOneOf('langfuse.observation.level', 'error')(view) && 'error'],
  error: ['langfuse.observation.status_message'],
  echoesInput: [isOneOf('langfuse.observation.type', 'retriever', 'guardrail')],
  input: under('langfuse', 'observation.input', 'trace.input'),
  output: under('langfuse', 'observation.output', 'trace.output'),
  content: [/^langfuse\.(observation|trace)\.(input|output|metadata\.(tools|functions|system|instructions))(\.|$)/],
};
