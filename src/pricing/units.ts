// The catalogue's units. How one is quoted and what it is part of follow from its name, so a new one needs no code.
import type { Term } from '../model/price.js';
import { remembering } from '../model/remember.js';

/** Rates by unit, each for as many as `quotedPer` says. */
export type Rates = Map<string, number>;

const QUOTES = [
  { key: '_mtok', unit: '_tokens', per: 1_000_000 },
  { key: '_hours', unit: '_seconds', per: 3600 },
  { key: '_mchars', unit: '_characters', per: 1_000_000 },
  { key: '_kpages', unit: '_pages', per: 1000 },
  { key: '_gpixels', unit: '_pixels', per: 1_000_000_000 },
  { key: '_kcount', unit: '', per: 1000 },
];

export const TERM_UNITS: Record<Term, string> = {
  input: 'input_tokens',
  output: 'output_tokens',
  cache_read: 'cache_read_tokens',
  cache_creation: 'cache_write_tokens',
  cache_creation_1h: 'cache_write_1h_tokens',
};
export const THINKING = 'output_reasoning_tokens';
/** Every call is one. */
export const REQUESTS = 'requests';

export function unitOfPriceKey(key: string): string {
  const quote = QUOTES.find((each) => key.endsWith(each.key));
  return quote ? key.slice(0, -quote.key.length) + quote.unit : key;
}

export const quotedPer = (unit: string): number => QUOTES.find((each) => unit.endsWith(each.unit))?.per ?? 1;

export const isTokens = (unit: string): boolean => unit.endsWith('_tokens');

const wordsOf = remembering((unit: string) => unit.replace(/^cache_/, 'input_cache_').split('_'));

/** `cache_audio_read_tokens` are among the cache reads, the audio input and the input. */
export function isPartOf(part: string, whole: string): boolean {
  if (part === whole || !/_(tokens|seconds|pages)$/.test(whole)) return false;
  return wordsOf(whole).every((word) => wordsOf(part).includes(word));
}

/** Parts before their wholes. */
export const narrowestFirst = (units: Iterable<string>): string[] =>
  Array.from(units).sort((a, b) => wordsOf(b).length - wordsOf(a).length);

/** A unit without a rate of its own costs what the narrowest whole that has one does. */
export function rateOf(unit: string, rates: Rates): number | undefined {
  return rates.get(unit) ?? rates.get(narrowestFirst(rates.keys()).find((whole) => isPartOf(unit, whole)) ?? '');
}

/** Without the noise of binary fractions, so that a stored rate reads as a price list would give it. */
export const scaled = (rate: number, factor: number): number => Number((rate * factor).toPrecision(13));
