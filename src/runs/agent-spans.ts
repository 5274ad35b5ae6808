// A coding agent may send a call both as a span and as a log event, so its run is derived with its spans in view.

import type { EncodedSpan } from '../model/encoded-span.js';
import type { RunEvent, RunKey } from '../model/run-event.js';
import type { SentSpan } from '../model/sent-span.js';
import { isSent } from '../model/span-source.js';
import { CODING_AGENTS } from '../normalise/logs/agent-log.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { addSpanNews, passOnSpanNews, readSentSpans, readSpanNews, type SpanNews } from '../store/runs/sent-spans.js';

const TIMEOUT_MS = 30_000;
const TRACE_ID = /^[0-9a-f]{32}$/;

export async function sentSpansOf(client: Client, run: RunKey, events: RunEvent[]): Promise<SentSpan[]> {
  const logged = events.filter((event) => CODING_AGENTS.some(({ source }) => source === event.source));
  if (logged.length === 0) return [];
  const traceIds = new Set(logged.map(({ data }) => String(data.trace_id)).filter((id) => TRACE_ID.test(id)));
  return readSentSpans(client, run, Array.from(traceIds));
}

const isFromAnAgent = (span: EncodedSpan) =>
  CODING_AGENTS.some(({ dialect }) => dialect.origin?.(span.scope, span.resource));

/** Runs in every transaction that stores spans. For those of other senders it sends no statement. */
export async function noteAgentSpans(client: Client, stored: EncodedSpan[]): Promise<void> {
  const news = new Map<string, SpanNews>();
  let before: EncodedSpan | undefined;
  let isAgent = false;
  for (const span of stored) {
    if (span.scope !== before?.scope || span.resource !== before.resource) isAgent = isFromAnAgent(span);
    before = span;
    if (!(isAgent || span.name.startsWith('claude_code.')) || !isSent(span)) continue;
    const { org, traceId, sessionKey } = span;
    news.set(`${traceId}${org}\0${sessionKey}`, { org, traceId, sessionKey });
  }
  if (news.size > 0) await addSpanNews(client, Array.from(news.values()));
}

/** Under the lock, because a pass that began before the spans came would unmark their run as it ends. */
export function markRunsWithNewSpans(pool: Pool): Promise<void> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const news = await readSpanNews(client);
    if (news.length > 0 && (await tryLock(client, 'runs'))) await passOnSpanNews(client, news);
  });
}
