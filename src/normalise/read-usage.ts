import { recordOf } from '../model/record-of.js';
import { addTokens, NO_USAGE, TOKENS, type Usage } from '../model/usage.js';
import type { Dialect, SentCounts } from './dialect.js';
import type { Reading } from './recognise.js';
import { firstOf } from './sources.js';
import { asCount, type SpanView } from './span-view.js';

function ask(
  dialects: Dialect[],
  question: 'inputExcludesCache' | 'outputExcludesThinking',
  sent: SentCounts,
): boolean {
  for (const dialect of dialects) {
    const answer = dialect[question]?.(sent);
    if (answer !== undefined) return answer;
  }
  return false;
}

/** The numbers themselves outrank what is known of the emitter. */
function inputExcludesCache(sent: SentCounts, dialects: Dialect[]): boolean {
  const { input, output, cache, thinking, total } = sent;
  if (cache === 0) return false;
  if (cache > input) return true;
  // A total without the cache proves nothing: many emitters add up whatever they sent.
  const beyond = total - input - output;
  if (beyond === cache + thinking || (beyond === cache && cache !== thinking)) return true;
  return ask(dialects, 'inputExcludesCache', sent);
}

function outputExcludesThinking(sent: SentCounts, cacheApart: boolean, dialects: Dialect[]): boolean {
  const { input, output, cache, thinking, total } = sent;
  if (thinking === 0) return false;
  if (thinking > output) return true;
  const beyond = total - input - output;
  if (beyond === thinking || (cacheApart && beyond === cache + thinking)) return true;
  if (beyond === 0 || (cacheApart && beyond === cache)) return false;
  return ask(dialects, 'outputExcludesThinking', sent);
}

/** Gemini and Grok bill thoughts as output, and some emitters show them only as the gap in the total. */
function unlistedThinking({ model, input, output, total }: SentCounts, apartCache: number): number | undefined {
  const gap = total - input - output - apartCache;
  return gap > 0 && input > 0 && /gemini|grok/i.test(model) ? gap : undefined;
}

function finalUsage(view: SpanView, dialect: Dialect): Usage {
  return recordOf(TOKENS, 'kind', ({ kind }) => firstOf(dialect[`${kind}Tokens`] ?? [], view, asCount) ?? null);
}

/** A span's counts in the one meaning of `Usage`. Provider and model must be read first. */
export function readUsage(view: SpanView, { sources, dialects }: Reading): Usage {
  for (const dialect of dialects) if (dialect.countsAreFinal?.(view)) return finalUsage(view, dialect);
  const total = firstOf(sources.totalTokens, view, asCount);
  const output = firstOf(sources.outputTokens, view, asCount);
  // An embedding has no output, so its total is its input.
  const input = firstOf(sources.inputTokens, view, asCount) ?? (view.span.type === 'embedding' ? total : undefined);
  if (input === undefined && output === undefined && view.span.type !== 'llm_call') return NO_USAGE;

  const cacheRead = firstOf(sources.cacheReadTokens, view, asCount);
  const cacheWrite1h = firstOf(sources.cacheWrite1hTokens, view, asCount);
  const sentWrite = firstOf(sources.cacheWriteTokens, view, asCount);
  const timedWrite = addTokens(firstOf(sources.cacheWrite5mTokens, view, asCount) ?? 0, cacheWrite1h ?? 0);
  const cacheWrite = timedWrite > (sentWrite ?? 0) ? timedWrite : sentWrite;
  const thinking = firstOf(sources.thinkingTokens, view, asCount);
  const sent: SentCounts = {
    view,
    provider: view.span.provider ?? '',
    model: view.span.model ?? '',
    input: input ?? 0,
    output: output ?? 0,
    cache: addTokens(cacheRead ?? 0, cacheWrite ?? 0),
    thinking: thinking ?? 0,
    total: total ?? 0,
  };
  const cacheApart = inputExcludesCache(sent, dialects);
  const unlisted =
    thinking === undefined && output !== undefined ? unlistedThinking(sent, cacheApart ? sent.cache : 0) : undefined;
  const thinkingApart = unlisted ?? (outputExcludesThinking(sent, cacheApart, dialects) ? thinking : undefined);
  return {
    input: cacheApart ? addTokens(sent.input, sent.cache) : (input ?? null),
    output: thinkingApart === undefined ? (output ?? null) : addTokens(sent.output, thinkingApart),
    cacheRead: cacheRead ?? null,
    cacheWrite: cacheWrite ?? null,
    cacheWrite1h: cacheWrite1h ?? null,
    thinking: thinking ?? unlisted ?? null,
  };
}
