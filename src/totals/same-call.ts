// When two records are of one call.

import { bareModel } from '../model/providers.js';
import { recordOf } from '../model/record-of.js';
import type { Facts, Figures } from '../model/span.js';
import { hasTokens, TOKENS, type Usage } from '../model/usage.js';

export interface Period {
  startNs: bigint;
  endNs: bigint | null;
}

export const overlap = (a: Period, b: Period): boolean =>
  a.startNs <= (b.endNs ?? b.startNs) && b.startNs <= (a.endNs ?? a.startNs);

export const encloses = (outer: Period, inner: Period): boolean =>
  outer.startNs < inner.startNs && outer.endNs !== null && inner.endNs !== null && inner.endNs <= outer.endNs;

/** A cost without tokens is usage too. */
export function hasUsage({ usage, price }: Pick<Figures, 'usage' | 'price'>): boolean {
  return hasTokens(usage) || (price !== null && price.cost > 0n);
}

/** Its tokens, or its cost where that is all it has. */
export function usageKey({ usage, price }: Figures): string {
  return hasTokens(usage) ? `${usage.input ?? 0}+${usage.output ?? 0}` : String(price?.cost ?? 0n);
}

const namesOf = ({ model, requestModel }: Facts) =>
  [model, requestModel].flatMap((name) => (name ? bareModel(name) : []));

/** A record that names no model may be of any. */
export function mayBeOneModel(a: Facts, b: Facts): boolean {
  if (a.model === null || b.model === null || a.model === b.model) return true;
  const names = namesOf(a);
  return namesOf(b).some((name) => names.includes(name));
}

export const cachedOf = ({ cacheRead, cacheWrite }: Usage): number => (cacheRead ?? 0) + (cacheWrite ?? 0);

/** Emitters differ on whether the input holds the cache. */
export function inputsAgree(a: Usage, b: Usage): boolean {
  const gap = (a.input ?? 0) - (b.input ?? 0);
  return gap === 0 || gap === cachedOf(a) || -gap === cachedOf(b);
}

/** And on whether the output holds the thinking. */
export function outputsAgree(a: Usage, b: Usage): boolean {
  const gap = (a.output ?? 0) - (b.output ?? 0);
  return gap === 0 || gap === a.thinking || -gap === b.thinking;
}

/** Whether a span's tokens are those of these calls together, on the one side or the other, or on both. */
export function addsUp({ usage }: Facts, calls: Facts[], sides: 'some' | 'every'): boolean {
  const sum = recordOf(TOKENS, 'kind', ({ kind }) => calls.reduce((all, call) => all + (call.usage[kind] ?? 0), 0));
  return [inputsAgree(usage, sum), outputsAgree(usage, sum)][sides](Boolean);
}

/** For two records with one response id and overlapping times. Two costs without tokens have only their amounts. */
export function areTwins(a: Figures, b: Figures): boolean {
  const areBareCosts = [a, b].every((each) => hasUsage(each) && !hasTokens(each.usage));
  return mayBeOneModel(a, b) && (!areBareCosts || usageKey(a) === usageKey(b));
}
