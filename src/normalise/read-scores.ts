// Scores as telemetry carries them: OpenTelemetry's evaluation events, and OpenInference's annotations.

import { hashHex } from '../model/ids.js';
import type { LogRecord } from '../model/log-record.js';
import { type Judgement, MAX_SCORE, type ResponseScore, type Score } from '../model/score.js';
import type { Span } from '../model/span.js';
import { nsToMs } from '../model/time.js';
import type { Attributes } from '../model/value.js';
import { asText } from './span-view.js';

const EVENT = 'gen_ai.evaluation.result';

type Keys = Record<keyof Judgement, string>;

const IN_EVENT: Keys = {
  name: 'gen_ai.evaluation.name',
  value: 'gen_ai.evaluation.score.value',
  label: 'gen_ai.evaluation.score.label',
};

function asScore(found: unknown): number | null {
  const isNumeric = ['number', 'bigint', 'boolean'].includes(typeof found) || /\d/.test(asText(found) ?? '');
  return isNumeric && Math.abs(Number(found)) <= MAX_SCORE ? Number(found) : null;
}

function judgementIn(attributes: Attributes, keys: Keys): Judgement | undefined {
  const name = asText(attributes.get(keys.name));
  const value = asScore(attributes.get(keys.value));
  const label = asText(attributes.get(keys.label)) ?? null;
  return name !== undefined && (value ?? label) !== null ? { name, value, label } : undefined;
}

/** The same whenever the same telemetry is sent again. */
const idOf = (...facts: unknown[]) => hashHex(facts.join('\0'), 32);

const ANNOTATIONS = ['', 'trace.', 'session.'].flatMap((scope) =>
  ['annotation', 'evaluation'].map((word) => {
    const keysAt = (index: number): Keys => {
      const prefix = `${scope}${word}s.${index}.${word}`;
      return { name: `${prefix}.name`, value: `${prefix}.score`, label: `${prefix}.label` };
    };
    return { isOfSpan: scope === '', firstKey: keysAt(0).name, keysAt };
  }),
);

/** A result that comes late rides a span of its own, whose one link is what it judges. */
function annotationsOn(span: Span): Score[] {
  const [link] = span.links.length === 1 ? span.links : [];
  const target = link && span.type !== 'llm_call' ? link : { traceId: span.traceId, spanId: span.id };
  const scores: Score[] = [];
  for (const { isOfSpan, keysAt } of ANNOTATIONS) {
    for (let index = 0; span.attributes.has(keysAt(index).name); index++) {
      const judgement = judgementIn(span.attributes, keysAt(index));
      const id = idOf(span.traceId, span.id, keysAt(index).name);
      if (judgement)
        scores.push({ ...judgement, id, traceId: target.traceId, spanId: isOfSpan ? target.spanId : null });
    }
  }
  return scores;
}

/** Null for the usual span, which has none. */
export function scoresOn(span: Span): Score[] | null {
  const isAnnotated = ANNOTATIONS.some(({ firstKey }) => span.attributes.has(firstKey));
  if (!isAnnotated && span.events.length === 0) return null;
  const { traceId, id: spanId } = span;
  const scores = span.events.flatMap((event, index): Score[] => {
    const judgement = event.name === EVENT && judgementIn(event.attributes, IN_EVENT);
    return judgement ? [{ ...judgement, id: idOf(traceId, spanId, index), traceId, spanId }] : [];
  });
  if (isAnnotated) scores.push(...annotationsOn(span));
  return scores.length > 0 ? scores : null;
}

export const isEvaluation = ({ eventName, attributes }: LogRecord): boolean =>
  eventName === EVENT || attributes.get('event.name') === EVENT;

/** It judges the span under which it was written, or else the call with its response id, or else its trace. */
export function scoreIn(record: LogRecord): Score | ResponseScore | undefined {
  const { traceId, spanId, body } = record;
  const attributes = new Map([...(body instanceof Map ? body : []), ...record.attributes]);
  const judgement = judgementIn(attributes, IN_EVENT);
  if (!judgement) return undefined;
  const responseId = asText(attributes.get('gen_ai.response.id'));
  const timeNs = record.timeNs || record.observedNs;
  const id = idOf(traceId, spanId, responseId, timeNs, ...Object.values(judgement));
  if (responseId !== undefined && (traceId === null || spanId === null)) {
    return { ...judgement, id, responseId, judgedAtMs: nsToMs(timeNs) || Date.now() };
  }
  return traceId === null ? undefined : { ...judgement, id, traceId, spanId };
}
