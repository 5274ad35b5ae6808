import type { PicoUsd } from './money.js';
import { recordOf } from './record-of.js';

/**
 * The units of a bill that every call has. Spans, totals, sums, routes, exports and the terminal follow this list.
 * A count includes those that are `partOf` it, whatever the emitter meant. `column` is a span's, in SQL and in the API.
 */
export const TOKENS = [
  {
    kind: 'input',
    name: 'input',
    column: 'input_tokens',
    title: 'in',
    partOf: null,
    attribute: 'gen_ai.usage.input_tokens',
    sums: { field: 'inputTokens', trace: 'total_input_tokens', usage: 'input_tokens' },
  },
  {
    kind: 'output',
    name: 'output',
    column: 'output_tokens',
    title: 'out',
    partOf: null,
    attribute: 'gen_ai.usage.output_tokens',
    sums: { field: 'outputTokens', trace: 'total_output_tokens', usage: 'output_tokens' },
  },
  {
    kind: 'cacheRead',
    name: 'cache_read',
    column: 'cache_read_tokens',
    title: 'cached',
    partOf: 'input',
    attribute: 'gen_ai.usage.cache_read.input_tokens',
    sums: { field: 'cacheReadTokens', trace: 'total_cache_read_tokens', usage: 'cache_read_tokens' },
  },
  {
    kind: 'cacheWrite',
    name: 'cache_creation',
    column: 'cache_creation_tokens',
    title: 'written to cache',
    partOf: 'input',
    attribute: 'gen_ai.usage.cache_creation.input_tokens',
    sums: { field: 'cacheWriteTokens', trace: 'total_cache_creation_tokens', usage: 'cache_create_tokens' },
  },
  {
    kind: 'thinking',
    name: 'thinking',
    column: 'thinking_tokens',
    title: 'thinking',
    partOf: 'output',
    attribute: 'gen_ai.usage.reasoning.output_tokens',
    sums: { field: 'thinkingTokens', trace: 'total_thinking_tokens', usage: 'thinking_tokens' },
  },
  {
    kind: 'cacheWrite1h',
    name: 'cache_creation_1h',
    column: 'cache_creation_1h_tokens',
    title: 'for an hour',
    partOf: 'cacheWrite',
    attribute: 'spanledger.usage.cache_creation_1h_tokens',
    sums: null,
  },
] as const;
export type TokenKind = (typeof TOKENS)[number]['kind'];

/** Those that traces and usage add up. */
export const SUMMED_TOKENS = TOKENS.flatMap((token) => (token.sums ? [{ ...token, ...token.sums }] : []));
export type SummedToken = (typeof SUMMED_TOKENS)[number];

/** A span's counts. Null is unknown. */
export type Usage = Readonly<Record<TokenKind, number | null>>;

export const NO_USAGE: Usage = recordOf(TOKENS, 'kind', () => null);

/** All zeros is what emitters write when they have no counts, so it is not usage. */
export function hasTokens(usage: Usage): boolean {
  return Boolean(usage.input || usage.output);
}

/** What one span may claim: a thousand times the largest context window, and a million dollars. */
export const PLAUSIBLE = { tokens: 10_000_000_000, cost: 10n ** 18n };

/** The parts are asked too, because a sender may declare its counts final whatever they are. */
export function isImplausible(usage: Usage, cost: PicoUsd | undefined): boolean {
  if (cost !== undefined && cost > PLAUSIBLE.cost) return true;
  return usage !== NO_USAGE && TOKENS.some(({ kind }) => (usage[kind] ?? 0) > PLAUSIBLE.tokens);
}

/** A sum that stays a whole number however absurd its terms. */
export function addTokens(sum: number, count: number | null): number {
  return count === null ? sum : Math.min(sum + count, Number.MAX_SAFE_INTEGER);
}
