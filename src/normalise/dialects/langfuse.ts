import { isJsonObject, type JsonObject } from '../../model/value.js';
import type { Dialect, Source } from '../dialect.js';
import { firstOf, inJson, isOneOf, sumOf, typeFrom, under } from '../sources.js';
import { asAmount, asCount, dig, type SpanView } from '../span-view.js';

const USAGE = 'langfuse.observation.usage_details';
const TIERED = /^(input|output)_(flex|priority|batch|scale|fast|ultrafast)(_.+)?$/;

const plainDetails = new WeakMap<JsonObject, JsonObject>();

/** On a tier, LangChain's keys become `input_flex_cache_read` and, for the rest of the input, `input_flex`. */
function withoutTier(sent: JsonObject): JsonObject {
  const count = (key: string) => asCount(sent[key]) ?? 0;
  const details = { ...sent };
  for (const key of Object.keys(sent)) {
    const [, side, , kind] = TIERED.exec(key) ?? [];
    if (side && kind) details[side + kind] = count(key);
    // Some versions take these keys off the plain count, and some do not.
    else if (side && count(side) < count(key)) details[side] = count(side) + count(key);
  }
  return details;
}

function detailsOf(view: SpanView): JsonObject | undefined {
  const sent = view.json(USAGE);
  if (!isJsonObject(sent)) return undefined;
  const details = plainDetails.get(sent) ?? withoutTier(sent);
  plainDetails.set(sent, details);
  return details;
}

const tier: Source = (view) => Object.keys(detailsOf(view) ?? {}).flatMap((key) => TIERED.exec(key)?.[2] ?? [])[0];
const flat = (...names: string[]) => names.map((name) => (view: SpanView) => dig(detailsOf(view), name));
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
  'input_cache_write_tokens',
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
    const details = detailsOf(view);
    if (details?.[side] === undefined) return undefined;
    const count = (key: string) => asCount(details[key]) ?? 0;
    const overlaps = details.total !== undefined && count('total') === count('input') + count('output');
    const others = overlaps ? [] : Object.keys(details).filter((key) => kind.test(key));
    return others.reduce((sum, key) => sum + count(key), count(side));
  };
}

function units(view: SpanView): Record<string, unknown> {
  const entries = Object.entries(detailsOf(view) ?? {}).flatMap(([key, count]) => {
    const tokens = /^(in|out)put_(audio|image|video)(?=(_tokens)?$)/.exec(key)?.[0];
    if (tokens) return [[`${tokens}_tokens`, count]];
    return /^web_search(es|_requests)$/.test(key) ? [['web_searches', count]] : [];
  });
  return Object.fromEntries(entries);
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
  provider: metadata('ls_provider').map((key) => inJson(key)),
  model: ['langfuse.observation.model.name', 'langfuse.observation.model'],
  agentId: [...metadata('agent_id'), ...metadata('lc_agent_name').map((key) => inJson(key))],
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
  serviceTier: [tier],
  reply: [USAGE, 'langfuse.observation.output'],
  units,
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
