// What instrumentations are known to leave out or get wrong, where that changes the bill.
import type { Caveat } from '../../model/billing.js';
import { remembering } from '../../model/remember.js';
import type { Span } from '../../model/span.js';
import type { Usage } from '../../model/usage.js';

/** OpenAI caches no shorter prompt. */
const LEAST_CACHED = 1024;

export const lacksCache = (usage: Usage): boolean => usage.cacheRead === null && (usage.input ?? 0) >= LEAST_CACHED;

/** Anthropic's cache is written for five minutes or, at a higher rate, for an hour. */
export const lacksLifetime = (usage: Usage): boolean => Boolean(usage.cacheWrite) && usage.cacheWrite1h === null;

/** For an emitter whose input from Anthropic once left the cache out, and now holds it. */
export function mayLackCache({ provider, usage }: Span): boolean {
  const cache = (usage.cacheRead ?? 0) + (usage.cacheWrite ?? 0);
  return provider === 'anthropic' && cache > 0 && (usage.input ?? 0) > cache;
}

/** Those that have no dialect of their own, by the name of their scope. */
const OMISSIONS: [scope: RegExp, caveat: Caveat, applies: (span: Span) => boolean][] = [
  [/^(semantic_kernel|Microsoft\.SemanticKernel)\./, 'no_cache_counts', ({ usage }) => usage.cacheRead === null],
  [
    /^(@(traceloop|opentelemetry)\/instrumentation-openai|@traceloop\/instrumentation-langchain|openinference\.instrumentation\.openai_agents|io\.quarkus\.opentelemetry)$/,
    'no_cache_counts',
    ({ usage }) => lacksCache(usage),
  ],
  [
    /^openinference\.instrumentation\.(llama_index|vertexai)$/,
    'no_cache_counts',
    ({ usage, model }) => lacksCache(usage) && /gemini/.test(model ?? ''),
  ],
  [
    /instrumentation[.-](agno|google.generativeai)$|^openlit\.instrumentation\.vertexai$/,
    'no_thinking_count',
    // A total would have shown the thoughts as a gap.
    ({ usage, model, attributes }) =>
      usage.thinking === null &&
      /gemini-(2\.5|[3-9])/.test(model ?? '') &&
      !attributes.has('gen_ai.usage.total_tokens'),
  ],
  [
    /^(@traceloop\/instrumentation-|opentelemetry\.instrumentation\.(genai\.)?)anthropic/,
    'no_cache_lifetime',
    ({ usage }) => lacksLifetime(usage),
  ],
  [
    // It adds the output of a stream's first event to the total of its last.
    /^opentelemetry\.instrumentation\.anthropic$/,
    'inexact_output',
    ({ attributes }) => (attributes.get('gen_ai.is_streaming') ?? attributes.get('llm.is_streaming')) === true,
  ],
];

const omissionsIn = remembering((scope) => OMISSIONS.filter(([pattern]) => pattern.test(scope)));

export const omissionsOf = (span: Span): (Caveat | false)[] =>
  omissionsIn(span.scope.name).map(([, caveat, applies]) => applies(span) && caveat);
