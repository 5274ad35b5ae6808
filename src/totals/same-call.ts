// When two records are of one call.

import { remembering } from '../model/remember.js';
import type { Facts, Figures } from '../model/span.js';
import { hasTokens, type Usage } from '../model/usage.js';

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

/** Without the route, region, date and version, which one record has and the other has not. */
const bareModel = remembering((model: string) =>
  model
    .toLowerCase()
    .replace(/^.*\/|^([a-z-]+\.){1,2}(?=[a-z])/g, '')
    .replace(/([-@](\d{4}-\d\d-\d\d|\d{8}|\d{3,4}|latest))?(-v\d+:\d+)?(\[\w+\])?$/, '')
    .replaceAll('.', '-'),
);

const LONGEST_MODEL = 300;

const namesOf = ({ model, requestModel }: Facts) =>
  [model, requestModel].flatMap((name) => (name ? bareModel(name.slice(-LONGEST_MODEL)) : []));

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

/** For two records with one response id and overlapping times. Two costs without tokens have only their amounts. */
export function areTwins(a: Figures, b: Figures): boolean {
  const areBareCosts = [a, b].every((each) => hasUsage(each) && !hasTokens(each.usage));
  return mayBeOneModel(a, b) && (!areBareCosts || usageKey(a) === usageKey(b));
}
