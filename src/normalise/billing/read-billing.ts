// Who bills a call, and all beside its tokens that the bill depends on.
import { type Billing, type Caveat, STANDARD_TIER } from '../../model/billing.js';
import { usdToPico } from '../../model/money.js';
import { billerAt, billerOf } from '../../model/providers.js';
import { hasTokens } from '../../model/usage.js';
import type { Json } from '../../model/value.js';
import { openLit } from '../dialects/openlit.js';
import type { Reading } from '../recognise.js';
import { firstOf } from '../sources.js';
import { asAmount, asText, type SpanView } from '../span-view.js';
import { asBilling, asTier, asUnits } from './facts.js';
import { type Reply, readReply } from './reply.js';
import { completeUsage, isOfCall, listAt, pick, type UsageBlock } from './usage-block.js';

type Facts = Partial<Record<keyof Billing, unknown>>;

/** OpenTelemetry's threshold for sampling. Zero keeps every trace. */
const SAMPLED = /(?:^|,)\s*ot=(?:[^,]*;)?th:0*[1-9a-f]/;

const CHARGES = ['gen_ai.usage.cost', 'llm.cost.total'];

const BILLED_WORK = /transcri|speech|audio|\b(stt|tts|ocr)\b/i;

function asKnownHost(found: unknown): ReturnType<typeof billerAt> | undefined {
  const known = billerAt(asText(found) ?? '');
  return known.provider ? known : undefined;
}

/** LangChain and Logfire's gateway replay a reply from their own caches with the old counts, and a cost of zero. */
function cacheOf({ json, cost }: UsageBlock): string | undefined {
  if (cost === 0 && json.logfire_ai_gateway) return 'gateway';
  return json.total_cost === 0 && json.input_tokens && json.input_cost === undefined ? 'langchain' : undefined;
}

/** The blocks of the reply that are this call's, whose counts it takes. */
function takeUsage({ span }: SpanView, reply: Reply): UsageBlock[] {
  const blocks = reply.blocks.filter((block) => {
    if (!isOfCall(block, span.usage)) return false;
    span.usage = completeUsage(span.usage, block);
    return true;
  });
  const charged = reply.cost || blocks.find((block) => block.cost)?.cost;
  if (charged) [span.reportedCost, span.reportedCostTrusted] = [usdToPico(charged), true];
  if (blocks.some(({ json }) => pick(json, 'is_byok') !== undefined)) span.provider = 'openrouter';
  const cache = blocks.map(cacheOf).find(Boolean);
  if (cache) {
    span.uncounted = 'unbilled';
    // The reply is withheld, so a reprice and an export need another sign.
    span.attributes.set(`${cache}.cache_hit`, true);
  }
  return blocks;
}

function readUnits(view: SpanView, { dialects }: Reading, found: Record<string, unknown>[], facts: Facts): void {
  for (const dialect of dialects) if (dialect.units) found.push(dialect.units(view));
  if (found.length === 0) return;
  // A count may be told twice, and a zero may only mean that one teller did not know.
  const units: Record<string, number> = Object.create(null);
  for (const [unit, value] of found.flatMap((each) => Object.entries(each))) {
    const quantity = asAmount(value);
    if (quantity !== undefined) units[unit] = Math.max(units[unit] ?? 0, quantity);
  }
  const { span } = view;
  span.units = asUnits(units, span.usage);
  if (span.units && span.usage.cacheRead && Object.keys(units).some((unit) => /^cache_\w+_read_/.test(unit))) {
    facts.cache_by_modality = true;
  }
}

/** What was asked for counts only where the reply does not say what was done. */
function readRequest(view: SpanView, { sources }: Reading, facts: Facts): void {
  const { span } = view;
  let tier = firstOf(sources.requestedTier, view, asTier);
  for (const source of sources.parameters) {
    const sent = (typeof source === 'string' ? view.json(source) : source(view)) as Json | undefined;
    for (const json of sent ? [sent, pick(sent, 'extra_body')] : []) {
      tier ??= asTier(pick(json, 'service_tier.type', 'service_tier'));
      facts.speed ??= pick(json, 'speed');
      facts.region ??= pick(json, 'inference_geo');
      facts.search_context ??=
        span.provider === 'perplexity' ? pick(json, 'web_search_options.search_context_size') : null;
      const routes = listAt(json, 'provider.only');
      if (routes.length === 1) facts.route ??= routes[0];
    }
  }
  if (span.serviceTier !== null || tier === undefined) return;
  span.serviceTier = tier;
  if (tier !== STANDARD_TIER) facts.tier_requested = true;
}

function caveatsOf(view: SpanView, { dialects }: Reading, isConfirmed: boolean): Caveat[] {
  const { span } = view;
  const caveats: Caveat[] = SAMPLED.test(span.traceState) ? ['sampled'] : [];
  // The provider's own account leaves nothing out.
  if (isConfirmed || span.type !== 'llm_call' || !hasTokens(span.usage)) return caveats;
  for (const dialect of dialects) for (const caveat of dialect.caveats?.(span) ?? []) if (caveat) caveats.push(caveat);
  return caveats;
}

/** Usage and the reported cost must be read first, since the provider's reply completes them. */
export function readBilling(view: SpanView, reading: Reading): void {
  const { span } = view;
  const { sources, dialects } = reading;
  const isCall = span.type === 'llm_call' || span.type === 'embedding';
  if (!isCall && span.model === null && !hasTokens(span.usage) && span.reportedCost === null) {
    span.provider &&= billerOf(span.provider, null);
    return;
  }
  const isFinal = dialects.some((dialect) => dialect.countsAreFinal?.(view));
  // The output of an agent or a chain holds the replies of the calls beneath it.
  const hasOwnReply =
    isCall || (span.type === 'other' && BILLED_WORK.test(view.text('gen_ai.operation.name') ?? span.name));
  const reply = hasOwnReply && !isFinal ? readReply(sources.reply, view) : undefined;
  const blocks = reply ? takeUsage(view, reply) : [];

  const host = span.model === null ? undefined : firstOf(sources.host, view, asKnownHost);
  span.provider = host?.provider ?? billerOf(span.provider, span.model, span.requestModel);
  // Every reply of OpenRouter's has its charge. Only OpenLIT writes an estimate under these names.
  if (span.provider === 'openrouter' && CHARGES.some((key) => view.get(key)) && !dialects.includes(openLit))
    span.reportedCostTrusted = true;
  const facts: Facts = {};
  let tier = firstOf(sources.serviceTier, view, asTier) ?? asTier(reply?.tier);
  for (const { json, advisors, tier: served } of blocks) {
    tier ??= asTier(served);
    facts.speed ??= pick(json, 'speed');
    facts.region ??= pick(json, 'inference_geo');
    facts.search_context ??= pick(json, 'search_context_size');
    if (advisors.length > 0) facts.advisors = advisors;
  }
  span.serviceTier = tier ?? null;
  facts.speed ??= firstOf(sources.speed, view, asText);
  facts.region ??= firstOf(sources.region, view, asText) ?? host?.region;
  readRequest(view, reading, facts);
  readUnits(view, reading, reply ? [reply.units, ...blocks.map(({ units }) => units)] : [], facts);
  const isConfirmed = isFinal || blocks.some(({ cacheApart, json }) => cacheApart || pick(json, 'prompt_token_count'));
  const caveats = caveatsOf(view, reading, isConfirmed);
  if (caveats.length > 0) facts.caveats = caveats;
  for (const dialect of dialects) if (dialect.billing) Object.assign(facts, dialect.billing(view));
  if (Object.values(facts).some(Boolean)) span.billing = asBilling(facts);
}
