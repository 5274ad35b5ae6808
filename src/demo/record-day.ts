import { resourceFromAttributes } from '@opentelemetry/resources';
import { AlwaysOnSampler, BasicTracerProvider, type ReadableSpan } from '@opentelemetry/sdk-trace-base';
import { DEMO_ID_SUFFIX, DEMO_SERVICE } from '../model/demo.js';
import { HOUR_MS } from '../model/time.js';
import { version } from '../package.js';
import { AgentRun } from './agent-run.js';
import { type Session, sessionsBetween } from './day.js';

/** A little short of a day, so that a look at the last 24 hours just afterwards finds it all. */
const LENGTH_MS = 24 * HOUR_MS - 10 * 60_000;
const PAUSE_BETWEEN_TURNS_MS = 50_000;

/** The session's traces that have ended by `nowMs`. */
function recordSession(session: Session, nowMs: number): ReadableSpan[][] {
  const { dice } = session;
  const ended: ReadableSpan[] = [];
  const done = async () => {};
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': DEMO_SERVICE, 'spanledger.demo': true }),
    sampler: new AlwaysOnSampler(),
    idGenerator: {
      generateTraceId: () => dice.hex(32 - DEMO_ID_SUFFIX.length) + DEMO_ID_SUFFIX,
      generateSpanId: () => dice.hex(16),
    },
    spanProcessors: [{ onStart() {}, onEnd: (span) => ended.push(span), forceFlush: done, shutdown: done }],
  });
  const run = new AgentRun(provider.getTracer(DEMO_SERVICE, version), session, session.agent, session.startMs);
  const traces: ReadableSpan[][] = [];
  for (const [index, turn] of session.turns.entries()) {
    const answered = run.play(turn, index === 0 ? session.mishap : undefined);
    if (run.nowMs > nowMs) break;
    traces.push(ended.splice(0));
    if (!answered) break;
    run.nowMs += dice.around(PAUSE_BETWEEN_TURNS_MS);
  }
  return traces;
}

/** The spans of each trace of the last 24 hours. Where two such days overlap, their traces are the same, ids too. */
export function recordDay(nowMs: number): ReadableSpan[][] {
  // Another version may tell other stories, which must not be mixed into this one's traces.
  const sessions = sessionsBetween(nowMs - LENGTH_MS, nowMs, version);
  return Array.from(sessions).flatMap((session) => recordSession(session, nowMs));
}
