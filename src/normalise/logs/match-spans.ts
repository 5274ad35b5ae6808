// Finds the span that a coding agent sent for a call that it also logged.

import { groupBy } from '../../model/group-by.js';
import type { SentSpan } from '../../model/sent-span.js';
import { hasTokens, NO_USAGE } from '../../model/usage.js';
import { compare, distance } from '../events/order.js';
import type { Call } from './calls.js';

const SECOND_NS = 1_000_000_000n;
/** Bounds the work where a great many calls look alike and end at once. */
const MAX_CANDIDATES = 64;

/** Two records are of one call if they give the same key, and end within `slackNs` of each other. */
interface Likeness {
  ofCall(call: Call): string | null | undefined;
  ofSpan(span: SentSpan): string | null;
  slackNs: bigint;
}

const idOf = (record: Call | SentSpan) => (record.type === 'tool_call' ? record.toolCallId : record.responseId);
const tokensKey = (input: number | null, output: number | null) =>
  input || output ? `${input ?? 0}+${output ?? 0}` : null;
const spanTokens = (span: SentSpan) => tokensKey(span.inputTokens, span.outputTokens);
const outcomeOf = ({ type, status }: Call | SentSpan) => (type === 'llm_call' ? String(status === 'error') : null);

/** The surest first. Gateways drop request ids, and Gemini CLI's spans have no counts unless it is told to add them. */
const LIKENESSES: Likeness[] = [
  { ofCall: idOf, ofSpan: (span) => idOf(span) ?? null, slackNs: 2n ** 64n },
  {
    ofCall: ({ sentTokens, usage = NO_USAGE }) => tokensKey((sentTokens ?? usage).input, (sentTokens ?? usage).output),
    ofSpan: spanTokens,
    slackNs: 60n * SECOND_NS,
  },
  {
    ofCall: ({ usage = NO_USAGE }) => tokensKey(usage.input, usage.output),
    ofSpan: spanTokens,
    slackNs: 60n * SECOND_NS,
  },
  { ofCall: (call) => call.toolName, ofSpan: (span) => span.toolName, slackNs: 60n * SECOND_NS },
  { ofCall: outcomeOf, ofSpan: (span) => (spanTokens(span) ? null : outcomeOf(span)), slackNs: 2n * SECOND_NS },
];

function candidates(calls: Call[], spans: SentSpan[], { ofCall, ofSpan, slackNs }: Likeness) {
  const keyed = spans.filter(ofSpan);
  const buckets = groupBy(keyed, (span) => `${span.type} ${span.endNs / slackNs} ${ofSpan(span)}`);
  return calls.flatMap((call) => {
    const key = ofCall(call);
    if (!key) return [];
    return [-1n, 0n, 1n]
      .flatMap((step) => buckets.get(`${call.type} ${call.endNs / slackNs + step} ${key}`) ?? [])
      .filter(
        (span) =>
          distance(span.endNs, call.endNs) <= slackNs && (!idOf(call) || !idOf(span) || idOf(call) === idOf(span)),
      )
      .map((span) => ({ call, span, apartNs: distance(span.endNs, call.endNs) + distance(span.startNs, call.startNs) }))
      .sort((a, b) => compare(a.apartNs, b.apartNs))
      .slice(0, MAX_CANDIDATES);
  });
}

/** One span to a call at most, and the closest in time where several would do. */
export function matchSpans(calls: Call[], sent: SentSpan[]): Map<Call, SentSpan> {
  const matches = new Map<Call, SentSpan>();
  const free = new Set(sent.filter(({ type }) => type === 'llm_call' || type === 'tool_call'));
  for (const likeness of LIKENESSES) {
    const unmatched = calls.filter((call) => !matches.has(call));
    const pairs = candidates(unmatched, Array.from(free), likeness);
    for (const { call, span } of pairs.sort((a, b) => compare(a.apartNs, b.apartNs))) {
      if (!matches.has(call) && free.delete(span)) matches.set(call, span);
    }
  }
  return matches;
}

/**
 * The call as it stands beneath its own span. With usage it is the one that counts, since logs know the cost, the
 * cache and the thoughts, and the span becomes its wrapper. Otherwise it is kept only for its content.
 */
export function beneathItsSpan(call: Call): Call | undefined {
  if (hasTokens(call.usage ?? NO_USAGE) || call.reportedCost) return call;
  const { event, id, endNs, input, output, redactedFields } = call;
  if (!input && !output) return undefined;
  return {
    event,
    id,
    name: event.type,
    type: 'event',
    status: 'success',
    startNs: endNs,
    endNs,
    input,
    output,
    redactedFields,
  };
}
