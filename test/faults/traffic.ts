import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { TRANSPORTS } from '../receive/transports.js';
import { serve, temporaryFile } from '../support/cli.js';
import { query } from '../support/database.js';
import { request } from '../support/otlp.js';
import { agentRun, call, PRICES, TOOL, usage } from '../support/usage.js';

const RETRY_MS = 50;
/** Long closed, so that the hour gets its snapshots. */
const AT = Date.now() - 3 * 3_600_000;
const PERIOD = { from: new Date(AT - 7_200_000).toISOString(), to: new Date(AT + 7_200_000).toISOString() };
const TRACES_PER_ROUND = 5;

/** A real process. `settings` is what its settings file holds. */
export async function serveWith(settings) {
  return serve({}, ['--config', await temporaryFile('settings.json', JSON.stringify({ ...PRICES, ...settings }))]);
}

export function kill({ child, ended }) {
  child.kill('SIGKILL');
  return ended;
}

/**
 * Sends traces of four spans without pause, each spread over three requests, transports and daemons. Like an SDK it
 * sends a request again until it is acknowledged. `daemons` may be changed meanwhile.
 */
export function startTraffic(daemons) {
  const traffic = { traceIds: [], spans: [], acknowledged: 0, retried: 0 };
  const surprises = [];
  let sending = true;
  let abandoned = false;

  async function deliver(spans, lane) {
    const { send, statuses } = TRANSPORTS[lane];
    for (let attempt = 0; !abandoned; attempt++) {
      const daemon = daemons[(lane + attempt) % daemons.length];
      // fetch throws where the connection is lost.
      const answer = await send(daemon, request(spans)).catch(() => ({ status: statuses.tryAgain }));
      if (answer.status === statuses.ok && !answer.partialSuccess) return traffic.acknowledged++;
      if (answer.status !== statuses.tryAgain) return surprises.push(answer);
      traffic.retried++;
      await sleep(RETRY_MS);
    }
  }

  function newTrace() {
    const spans = agentRun({ at: AT, steps: [call(), call(), TOOL] });
    traffic.traceIds.push(spans[0].traceId);
    traffic.spans.push(...spans);
    return spans;
  }

  async function sendRounds() {
    while (sending) {
      const traces = Array.from({ length: TRACES_PER_ROUND }, newTrace);
      const parts = [[0], [1], [2, 3]].map((places) => traces.flatMap((spans) => places.map((place) => spans[place])));
      await Promise.all(parts.map(deliver));
    }
  }

  const done = sendRounds();
  onTestFinished(() => {
    [sending, abandoned] = [false, true];
    return done;
  });
  return Object.assign(traffic, {
    /** A trace that counts as sent, for the test to send itself. */
    newTrace,
    /** Waits until more requests have been acknowledged. */
    async flows() {
      const before = traffic.acknowledged;
      await expect.poll(() => traffic.acknowledged).toBeGreaterThan(before + 6);
    },
    async isTurnedAway() {
      const before = traffic.retried;
      await expect.poll(() => traffic.retried).toBeGreaterThan(before);
    },
    /** Waits until all that was begun is acknowledged. */
    async stop() {
      sending = false;
      await done;
      expect(surprises).toEqual([]);
    },
  });
}

/** Every span is stored once, and counted once in its trace, in usage and in the snapshots. */
export async function expectCountedOnce({ traceIds, spans }, daemon, databaseUrl) {
  const count = traceIds.length;
  const stored = await query(
    databaseUrl,
    `SELECT replace(trace_id::text, '-', '') || encode(span_id, 'hex') AS id FROM spans`,
  );
  expect(stored.map(({ id }) => id).sort()).toEqual(spans.map((span) => span.traceId + span.spanId).sort());

  const totals = `SELECT count(*)::int, status, span_count::int, total_cost::float8 FROM traces GROUP BY 2, 3, 4`;
  await expect
    .poll(() => query(databaseUrl, totals))
    .toEqual([{ count, status: 'success', span_count: 4, total_cost: 0.006 }]);

  expect((await usage(daemon, 'summary', PERIOD)).current).toMatchObject({
    requests: count,
    llm_calls: 2 * count,
    tool_calls: count,
    input_tokens: 2000 * count,
    cost: (6 * count) / 1000,
  });
  await expect
    .poll(async () => (await usage(daemon, 'snapshots', PERIOD)).rows)
    .toMatchObject([
      { model: '', request_count: count, llm_call_count: 2 * count },
      { model: 'small', llm_call_count: 2 * count, total_cost: (6 * count) / 1000 },
    ]);
}

export async function expectDelivered({ spans }, backend) {
  const hex = (base64) => Buffer.from(base64, 'base64').toString('hex');
  const delivered = () => new Set(backend.items.map((span) => hex(span.traceId) + hex(span.spanId)));
  await expect.poll(() => delivered().size).toBe(spans.length);
  expect(delivered()).toEqual(new Set(spans.map((span) => span.traceId + span.spanId)));
}
