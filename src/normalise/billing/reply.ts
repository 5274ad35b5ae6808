// Many emitters record the provider's whole reply, which says more of the bill than their own attributes do.
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import type { Source } from '../dialect.js';
import { asAmount, asText, parseEmbedded, type SpanView } from '../span-view.js';
import { parsePrinted } from './printed.js';
import { listAt, pick, readUsageBlock, type UsageBlock } from './usage-block.js';

export interface Reply {
  blocks: UsageBlock[];
  tier?: unknown;
  /** What a gateway charged, in US dollars. */
  cost?: number;
  units: Record<string, number | undefined>;
}

/** What frameworks wrap a reply in, and a reply its usage. Nothing that the model wrote lies on this way. */
const WRAPPERS = new Set([
  ...['usage', 'usage_metadata', 'usageMetadata', 'token_usage', 'tokenUsage', 'usage_info'],
  ...['llm_output', 'llmOutput', 'generations', 'generation_info', 'message', 'kwargs', 'response_metadata'],
  ...['raw', 'raw_response', 'response', 'replies', 'meta', '_meta', 'candidates', 'providerMetadata'],
  ...['openai', 'azure', 'anthropic', 'google', 'vertex', 'bedrock', 'openrouter', 'perplexity', 'xai', 'groq'],
]);
const DEEPEST = 8;

/** Saves parsing a reply that says nothing of its bill. */
const WORTH_READING = /[tT]oken|[tT]ier["'=]|"cost"|_call"|rounding|"seconds"|pages_processed/;

/** The provider's own tools that have a fee, as items of its output. */
export const TOOL_UNITS = new Map([
  ['web_search', 'web_searches'],
  ['file_search', 'storage_searches'],
  ['code_interpreter', 'code_executions'],
  ['image_generation', 'image_generations'],
]);

function addToolCalls(json: JsonObject, { units }: Reply): void {
  const counts: Record<string, number> = {};
  for (const item of listAt(json, 'output', 'content', 'parts')) {
    const type = asText(pick(item, 'type')) ?? '';
    const tool = type === 'server_tool_call' ? pick(item, 'name') : /^(\w+)_call$/.exec(type)?.[1];
    const unit = TOOL_UNITS.get(asText(tool) ?? '');
    // Opening a page that a search found is free.
    const isFree = (pick(item, 'action.type') ?? 'search') !== 'search' || pick(item, 'status') === 'failed';
    if (unit && !isFree) counts[unit] = (counts[unit] ?? 0) + 1;
  }
  Object.assign(units, counts);
}

function readFacts(json: JsonObject, reply: Reply, model: string): void {
  reply.tier ??= pick(json, 'service_tier.type', 'service_tier');
  reply.cost ??= asAmount(pick(json, 'gateway.cost'));
  const queries = listAt(json, 'grounding_metadata.web_search_queries').filter(Boolean).length;
  // Before Gemini 3, a prompt that searched is billed once.
  if (queries > 0) reply.units.web_searches = /gemini-[12]/.test(model) ? 1 : queries;
  if (json.type === 'duration') reply.units.input_audio_seconds = asAmount(json.seconds);
  reply.units.input_document_pages ??= asAmount(pick(json, 'pages_processed'));
}

/** A structured answer may have any key, so the top of a reply speaks only if it looks like a provider's. */
const isProviders = (json: JsonObject) =>
  pick(json, 'usage', 'object', 'system_fingerprint', 'model_name', 'gateway.cost') !== undefined;

function walk(found: Json | undefined, reply: Reply, model: string, depth: number, isWrapped: boolean): void {
  const json = typeof found === 'string' && WORTH_READING.test(found) ? parsePrinted(found) : found;
  if (depth > DEEPEST) return;
  if (Array.isArray(json)) walk(json.at(-1), reply, model, depth + 1, isWrapped);
  if (!isJsonObject(json)) return;
  const block = readUsageBlock(json);
  if (block) reply.blocks.push(block);
  else if (isWrapped || isProviders(json)) readFacts(json, reply, model);
  addToolCalls(json, reply);
  for (const key in json) if (WRAPPERS.has(key)) walk(json[key], reply, model, depth + 1, true);
}

function jsonAt(source: Source, view: SpanView): Json | undefined {
  if (typeof source !== 'string') {
    const found = source(view) as Json | undefined;
    return typeof found === 'string' ? parseEmbedded(found) : found;
  }
  const value = view.get(source);
  return typeof value === 'string' && !WORTH_READING.test(value) ? undefined : view.json(source);
}

export function readReply(sources: Source[], view: SpanView): Reply | undefined {
  let reply: Reply | undefined;
  for (const source of sources) {
    const json = jsonAt(source, view);
    if (json === undefined) continue;
    reply ??= { blocks: [], units: {} };
    walk(json, reply, view.span.model ?? '', 0, false);
  }
  return reply;
}
