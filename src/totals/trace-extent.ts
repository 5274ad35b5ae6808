// When a trace began and ended. One span with a wrong clock, or an unset time, must not move it.
import type { Declaration } from '../model/declaration.js';
import { msToNs } from '../model/time.js';
import { STRAY_AFTER_MS } from '../model/timeline.js';
import type { SpanSummary } from '../model/trace.js';

const BELIEVABLE = { fromNs: msToNs(Date.UTC(2010, 0)), toNs: msToNs(Date.UTC(2100, 0)) };
/** How long before its root a span may start, and how far past both its root and its arrival it may lie. */
const SLACK_NS = msToNs(STRAY_AFTER_MS);

export interface Extent {
  startNs: bigint;
  endNs: bigint;
  /** The latest start or end. */
  lastActiveNs: bigint;
}

type Times = Pick<SpanSummary, 'startNs' | 'endNs'>;

export const isBelievable = (ns: bigint): boolean => ns >= BELIEVABLE.fromNs && ns < BELIEVABLE.toNs;

const earlier = (a: bigint, b: bigint) => (a < b ? a : b);
const later = (a: bigint, b: bigint) => (a > b ? a : b);

/** `spans` is in start order. */
function plainExtent(spans: readonly Times[], { opened, finished }: Declaration): Extent {
  let startNs = spans[0]?.startNs ?? opened?.startNs ?? finished?.endNs ?? 0n;
  if (opened && opened.startNs < startNs) startNs = opened.startNs;
  let endNs = finished?.endNs ?? opened?.startNs ?? 0n;
  for (const span of spans) endNs = later(endNs, span.endNs ?? span.startNs);
  return { startNs, endNs, lastActiveNs: later(endNs, spans.at(-1)?.startNs ?? startNs) };
}

const believableOf = (times: (bigint | null | undefined)[]): bigint[] =>
  times.filter((ns): ns is bigint => typeof ns === 'bigint' && isBelievable(ns));

const timesOf = (spans: readonly Times[], { opened, finished }: Declaration): bigint[] =>
  believableOf([...spans.flatMap((span) => [span.startNs, span.endNs]), opened?.startNs, finished?.endNs]);

/** From the first start to the last end, without stray times. `spans` is in start order. */
export function extentOf(spans: readonly SpanSummary[], declared: Declaration, receivedAtMs: number): Extent {
  const plain = plainExtent(spans, declared);
  if (plain.lastActiveNs - plain.startNs <= SLACK_NS) return plain;
  const all = timesOf(spans, declared);
  if (all.length === 0) return plain;

  const roots = spans.filter((span) => span.parentId === null);
  const rootStarts = believableOf([...roots.map((span) => span.startNs), declared.opened?.startNs]);
  const firstNs = (rootStarts.length > 0 ? rootStarts : all).reduce(earlier);
  // Work may go on long after its root has ended, but it cannot be reported before it happens.
  const lastNs = [firstNs, msToNs(receivedAtMs), ...timesOf(roots, declared)].reduce(later);
  const isInPlace = (ns: bigint) => ns >= firstNs - SLACK_NS && ns <= lastNs + SLACK_NS;

  const times = all.filter(isInPlace);
  const starts = believableOf([...spans.map((span) => span.startNs), declared.opened?.startNs]).filter(isInPlace);
  const endNs = times.reduce(later);
  return { startNs: (starts.length > 0 ? starts : times).reduce(earlier), endNs, lastActiveNs: endNs };
}
