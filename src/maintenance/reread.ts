// A stored span, read by today's dialects. Its prompts and replies are gone, so what they told stays as it was stored.

import { ownFigures } from '../model/figures.js';
import { billerOf } from '../model/providers.js';
import { recordOf } from '../model/record-of.js';
import { blankSpan, type Facts, type Span } from '../model/span.js';
import { sourceOf } from '../model/span-source.js';
import { TOKENS, type Usage } from '../model/usage.js';
import type { Normaliser } from '../normalise/normaliser.js';
import { doubtsLeft, isClientName, mergeBilling, mergeUnits, tierRank } from '../totals/merge-facts.js';
import { cachedOf } from '../totals/same-call.js';

export type Reading = Facts & Pick<Span, 'type' | 'responseId' | 'ttftMs'> & { isUnbilled: boolean };

function readAfresh(span: Span, normalise: Normaliser): Span {
  const { traceId, id, parentId, name, kind, startNs, endNs, statusCode, statusMessage, traceState, flags } = span;
  const sent = { traceId, id, parentId, name, kind, startNs, endNs, statusCode, statusMessage, traceState, flags };
  const fresh = {
    ...blankSpan(span.resource, span.scope),
    ...sent,
    events: span.events,
    attributes: new Map(span.attributes),
  };
  normalise(fresh);
  return fresh;
}

/** These record Anthropic's reply, which alone shows whether their input holds the cache. */
const isToldByReply = ({ attributes, model }: Span) =>
  /claude/i.test(model ?? '') && (attributes.has('openinference.span.kind') || attributes.has('langsmith.span.kind'));

/** Each side is today's, unless the stored one is larger by something that today's reading cannot explain. */
function keepCounts(stored: Usage, span: Span): Usage {
  const fresh = span.usage;
  const inputGap = (stored.input ?? 0) - (fresh.input ?? 0);
  const outputGap = (stored.output ?? 0) - (fresh.output ?? 0);
  const keepsInput =
    cachedOf(stored) > cachedOf(fresh) ||
    (Math.abs(inputGap) === cachedOf(stored) && inputGap !== 0 ? isToldByReply(span) : inputGap > 0);
  const keepsOutput = outputGap > 0 && outputGap !== fresh.thinking;
  return recordOf(TOKENS, 'kind', ({ kind }) => {
    const keeps = kind === 'output' || kind === 'thinking' ? keepsOutput : keepsInput;
    const [first, second] = keeps ? [stored[kind], fresh[kind]] : [fresh[kind], stored[kind]];
    return kind === 'cacheWrite1h' || kind === 'thinking' ? first || (second ?? first) : (first ?? second);
  });
}

function keepFacts(stored: Facts, fresh: Span): Facts {
  const model = fresh.model === fresh.requestModel ? (stored.model ?? fresh.model) : fresh.model;
  const tiered = tierRank(stored) > tierRank(fresh) ? stored : fresh;
  const caveats = [
    ...doubtsLeft(stored.billing?.caveats ?? [], [fresh]),
    ...doubtsLeft(fresh.billing?.caveats ?? [], [stored]),
  ];
  const keepsCost = fresh.reportedCost === null || (stored.reportedCostTrusted && !fresh.reportedCostTrusted);
  const { reportedCost, reportedCostTrusted } = keepsCost ? stored : fresh;
  const biller = billerOf(stored.provider, model);
  return {
    provider: isClientName(fresh.provider) && !isClientName(biller) ? biller : (fresh.provider ?? biller),
    model,
    requestModel: fresh.requestModel ?? stored.requestModel,
    usage: keepCounts(stored.usage, fresh),
    serviceTier: tiered.serviceTier,
    units: mergeUnits([stored, fresh]),
    billing: mergeBilling([stored, fresh], tiered, Array.from(new Set(caveats))),
    reportedCost,
    reportedCostTrusted,
  };
}

export function reread(span: Span, normalise: Normaliser): Reading {
  const stored = ownFigures(span);
  const { type, responseId, ttftMs } = span;
  // No dialect reads a native span or a run's, and an erased one has nothing left to read.
  if (sourceOf(span) !== 'otlp' || span.attributes.size === 0) {
    const provider = billerOf(stored.provider, stored.model);
    return { ...stored, provider, type, responseId, ttftMs, isUnbilled: span.uncounted === 'unbilled' };
  }
  const fresh = readAfresh(span, normalise);
  // Format 1 did not list what it withheld, but a preview shows that there was a reply.
  const hadContent = span.withheldKeys.length > 0 || span.output !== null;
  return {
    ...(hadContent ? keepFacts(stored, fresh) : fresh),
    type: hadContent && fresh.type === 'other' && fresh.model === null && stored.model !== null ? type : fresh.type,
    responseId: responseId ?? fresh.responseId,
    ttftMs: fresh.ttftMs ?? ttftMs,
    isUnbilled: fresh.uncounted === 'unbilled',
  };
}
