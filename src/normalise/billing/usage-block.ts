// A provider's own account of a call: the `usage` of OpenAI, Anthropic, Gemini, Bedrock, the routers and LangChain.
import type { Advisor } from '../../model/billing.js';
import { remembering } from '../../model/remember.js';
import { addTokens, type Usage } from '../../model/usage.js';
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import { asAmount, asCount, asText, dig } from '../span-view.js';

export interface UsageBlock {
  /** The top-level counts, as they were written. */
  written: { input: number; output: number };
  /** All that is billed. */
  usage: Usage;
  /** Whether the cache is known to lie outside the written input. */
  cacheApart: boolean;
  units: Record<string, number | undefined>;
  advisors: Advisor[];
  tier: Json | undefined;
  /** What the provider or router charged, in US dollars. */
  cost: number | undefined;
  json: JsonObject;
}

const camelCase = remembering((name) => name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase()));

/** The first of these dotted paths that leads anywhere, in snake or camel case. */
export function pick(json: Json | undefined, ...paths: string[]): Json | undefined {
  if (!isJsonObject(json)) return undefined;
  const step = (from: Json | undefined, name: string) => dig(from, name) ?? dig(from, camelCase(name));
  for (const path of paths) {
    const found = path.split('.').reduce(step, json);
    if (found !== undefined && found !== null) return found;
  }
  return undefined;
}

const count = (json: Json | undefined, ...paths: string[]) => asCount(pick(json, ...paths));
export const listAt = (json: Json | undefined, ...paths: string[]): Json[] => {
  const found = pick(json, ...paths);
  return Array.isArray(found) ? found : [];
};

const TIERED = /^(flex|priority|batch|scale|fast|ultrafast)(?:_(.+))?$/;

/** On a tier, LangChain writes `flex_cache_read` for `cache_read`, and `flex` for the rest. */
function withoutTier(details: Json | undefined): { details: Json | undefined; tier?: string } {
  if (!isJsonObject(details)) return { details };
  const tier = Object.keys(details).flatMap((key) => TIERED.exec(key)?.[1] ?? [])[0];
  if (!tier) return { details };
  const entries = Object.entries(details).map(([key, value]) => [TIERED.exec(key)?.[2] ?? key, value]);
  return { details: Object.fromEntries(entries), tier };
}

/** Gemini lists its modalities, where the others name them. */
function ofModality(details: Json | undefined, modality: string): number | undefined {
  if (!Array.isArray(details)) return count(details, `${modality}_tokens`, modality);
  const entry = details.find((each) => asText(pick(each, 'modality'))?.toLowerCase().endsWith(modality));
  return count(entry, 'token_count') ?? 0;
}

function unitsOf(json: JsonObject, input: Json | undefined, output: Json | undefined): UsageBlock['units'] {
  const cached = pick(input, 'cached_tokens_details') ?? pick(json, 'cache_tokens_details');
  const units: UsageBlock['units'] = {
    cache_write_12h_tokens: count(input, 'cache_write_tokens_details.ttl_12h_tokens'),
    output_citation_tokens: count(json, 'citation_tokens'),
    web_searches:
      count(json, 'server_tool_use.web_search_requests', 'server_side_tool_usage_details.web_search_calls') ??
      // Perplexity's other models have their searches in the fee for the request.
      (count(json, 'citation_tokens') && count(json, 'num_search_queries')),
    code_executions: count(json, 'server_tool_use.code_execution_requests'),
  };
  for (const modality of ['audio', 'image', 'video']) {
    units[`input_${modality}_tokens`] = ofModality(input, modality) ?? count(json, `input_${modality}_tokens`);
    units[`output_${modality}_tokens`] = ofModality(output, modality) ?? count(json, `output_${modality}_tokens`);
    units[`cache_${modality}_read_tokens`] = ofModality(cached, modality);
  }
  return units;
}

function cacheWritesOf(json: JsonObject, details: Json | undefined) {
  const lifetimes = pick(json, 'cache_creation') ?? pick(details, 'cache_creation_token_details') ?? details;
  const ofBedrock = listAt(json, 'cache_details').find((each) => pick(each, 'ttl') === '1h');
  const long = count(lifetimes, 'ephemeral_1h_input_tokens') ?? count(ofBedrock, 'input_tokens');
  const timed = addTokens(count(lifetimes, 'ephemeral_5m_input_tokens') ?? 0, long ?? 0);
  const all =
    count(
      json,
      'cache_creation_input_tokens',
      'cache_write_input_tokens',
      'cache_write_tokens',
      'cache_creation_tokens',
    ) ?? count(details, 'cache_write_tokens', 'cache_creation_tokens', 'cache_creation', 'cache_write');
  return { all: timed > (all ?? 0) ? timed : all, long };
}

/** Anthropic bills its compactions and advisors, and leaves them out of the top-level counts. */
function furtherSteps(json: JsonObject): (Advisor & { isAdvisor: boolean })[] {
  return listAt(json, 'iterations').flatMap((step) => {
    const type = pick(step, 'type');
    if (type !== 'compaction' && type !== 'advisor_message') return [];
    const [input = 0, output = 0, cache_read = 0, cache_creation = 0] = [
      ...['input_tokens', 'output_tokens', 'cache_read_input_tokens', 'cache_creation_input_tokens'],
    ].map((key) => count(step, key));
    const counts = { input: addTokens(input, cache_read + cache_creation), output, cache_read, cache_creation };
    return { model: asText(pick(step, 'model')) ?? '', ...counts, isAdvisor: type !== 'compaction' };
  });
}

function costOf(json: JsonObject): number | undefined {
  const charged = asAmount(pick(json, 'cost.total_cost', 'cost', 'logfire_ai_gateway.cost'));
  // With the user's own key, OpenRouter charges a fee and the upstream bills the call.
  const upstream = pick(json, 'is_byok') === true && asAmount(pick(json, 'cost_details.upstream_inference_cost'));
  return upstream ? (charged ?? 0) + upstream : charged;
}

const INPUT_DETAILS = ['prompt_tokens_details', 'input_tokens_details', 'input_token_details'];
const OUTPUT_DETAILS = [
  ...['completion_tokens_details', 'output_tokens_details', 'output_token_details'],
  ...['candidates_tokens_details', 'response_tokens_details'],
];
const CACHE_READS = [
  ...['cache_read_input_tokens', 'cached_content_token_count', 'prompt_cache_hit_tokens'],
  ...['prompt_cached_tokens', 'cache_read_tokens', 'cached_input_tokens'],
];

/** Undefined for an object that is no usage. */
export function readUsageBlock(json: JsonObject): UsageBlock | undefined {
  const input = count(json, 'prompt_tokens', 'input_tokens', 'prompt_token_count');
  if (input === undefined) return undefined;
  const output = count(json, 'completion_tokens', 'output_tokens', 'candidates_token_count', 'response_token_count');
  const total = count(json, 'total_tokens', 'total_token_count');
  const { details, tier } = withoutTier(pick(json, ...INPUT_DETAILS));
  const outputDetails = withoutTier(pick(json, ...OUTPUT_DETAILS)).details;
  const reads = count(details, 'cached_tokens', 'cache_read') ?? count(json, ...CACHE_READS);
  const writes = cacheWritesOf(json, details);
  const cache = addTokens(reads ?? 0, writes.all ?? 0);
  const readByTools = count(json, 'tool_use_prompt_token_count') ?? 0;
  const thoughts = count(json, 'thoughts_token_count');
  const thinking =
    thoughts ??
    count(outputDetails, 'reasoning_tokens', 'reasoning', 'thinking_tokens') ??
    count(json, 'reasoning_tokens');
  const citations = count(json, 'citation_tokens');

  const beyond = total === undefined ? undefined : total - input - (output ?? 0) - readByTools;
  const isAnthropics =
    details === undefined &&
    pick(json, 'cache_read_input_tokens', 'cache_creation_input_tokens', 'cache_write_input_tokens') !== undefined;
  const cacheApart = cache > input || (isAnthropics && (beyond ?? cache) === cache);
  // Gemini, Grok and Perplexity count thinking beside the output.
  const thinkingApart = citations !== undefined || (beyond === undefined ? Boolean(thoughts) : beyond === thinking);

  const steps = furtherSteps(json);
  const withSteps = (own: number | undefined, kind: 'input' | 'output' | 'cache_read' | 'cache_creation') =>
    steps.reduce<number | null>((sum, step) => addTokens(sum ?? 0, step[kind]), own ?? null);
  const furtherOutput = (thinkingApart ? (thinking ?? 0) : 0) + (citations ?? 0);
  return {
    written: { input, output: output ?? 0 },
    usage: {
      input: withSteps(addTokens(input, (cacheApart ? cache : 0) + readByTools), 'input'),
      output: withSteps(furtherOutput ? addTokens(furtherOutput, output ?? 0) : output, 'output'),
      cacheRead: withSteps(reads, 'cache_read'),
      cacheWrite: withSteps(writes.all, 'cache_creation'),
      cacheWrite1h: writes.long ?? null,
      thinking: thinking ?? null,
    },
    cacheApart,
    units: unitsOf(json, details, outputDetails),
    advisors: steps.flatMap(({ isAdvisor, ...advisor }) => (isAdvisor ? advisor : [])),
    tier: pick(json, 'service_tier', 'traffic_type') ?? tier,
    cost: costOf(json),
    json,
  };
}

/** An emitter's count is the written one, the whole, or between. Anything else is not this call's usage. */
export function isOfCall({ written, usage }: UsageBlock, sent: Usage): boolean {
  const agrees = (side: 'input' | 'output') => {
    const tokens = sent[side] ?? 0;
    return tokens > 0 && tokens >= written[side] && tokens <= (usage[side] ?? 0);
  };
  return (!sent.input && !sent.output) || agrees('input') || agrees('output');
}

/** The emitter's counts, with what it left out. */
export function completeUsage(sent: Usage, { usage, cacheApart }: UsageBlock): Usage {
  const whole = { ...sent };
  for (const kind of Object.keys(usage) as (keyof Usage)[]) {
    if ((usage[kind] ?? 0) > (whole[kind] ?? 0)) whole[kind] = usage[kind];
  }
  // The provider said that nothing was cached, which is more than not knowing.
  whole.cacheRead ??= usage.cacheRead;
  // This version of the emitter had added the cache already.
  const cache = (usage.cacheRead ?? 0) + (usage.cacheWrite ?? 0);
  if (cacheApart && sent.input === (usage.input ?? 0) + cache) whole.input = usage.input;
  return whole;
}
