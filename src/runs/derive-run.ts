import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Settings } from '../config/settings.js';
import { hashHex } from '../model/ids.js';
import { EVENT_SOURCES, type EventSource, type RunEvent } from '../model/run-event.js';
import type { SentSpan } from '../model/sent-span.js';
import type { Json } from '../model/value.js';
import { derivers } from '../normalise/events/derivers.js';
import type { Derived, SpanDraft } from '../normalise/events/draft.js';
import { inFixedOrder } from '../normalise/events/order.js';
import type { RunSpan } from '../store/runs/run-spans.js';

/** Requests get a turn after this many. */
const SPANS_AT_A_STRETCH = 1000;

export interface DerivedSpan extends RunSpan {
  source: EventSource;
  draft: SpanDraft;
  declaration: NonNullable<Derived['declarations']>[number] | undefined;
}

const withBigints = (_key: string, value: unknown) => (typeof value === 'bigint' ? String(value) : value);

/** All the spans that a run's events give, whatever their order. */
export async function deriveRun(
  runId: string,
  events: RunEvent[],
  settings: Settings['sources'],
  outlineOf: (runId: string) => Promise<Json>,
  sentSpans: SentSpan[] = [],
) {
  // The spans are by trace id and span id, joined.
  const derivation = {
    spans: new Map<string, DerivedSpan>(),
    parentRunId: null as string | null,
    outline: null as Json,
  };
  for (const source of EVENT_SOURCES) {
    const deriver = derivers[source];
    const own = events.filter((event) => event.source === source);
    if (!deriver || own.length === 0) continue;
    const ordered = inFixedOrder(own, deriver.usualOrder);
    const parentRunId = deriver.parentOf?.(ordered) ?? null;
    const parentOutline = parentRunId === null ? null : await outlineOf(parentRunId);
    const context = { runId, settings, parentOutline, sentSpans };
    const { spans, declarations = [], outline = null } = deriver.derive(ordered, context);
    derivation.parentRunId ??= parentRunId;
    derivation.outline ??= outline;
    const declared = new Map(declarations.map((declaration) => [declaration.traceId, declaration]));
    for (const draft of spans) {
      const { traceId, id } = draft;
      const declaration = declared.get(traceId);
      const digest = hashHex(JSON.stringify([draft, declaration], withBigints), 32);
      derivation.spans.set(traceId + id, { runId, traceId, id, digest, source, draft, declaration });
      if (derivation.spans.size % SPANS_AT_A_STRETCH === 0) await nextTurn();
    }
  }
  return derivation;
}
