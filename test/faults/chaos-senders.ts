import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { TRANSPORTS } from '../receive/transports.js';
import { query } from '../support/database.js';
import { request } from '../support/otlp.js';
import { agentRun, call, TOOL, usage } from '../support/usage.js';

const SENDERS = 8;
const OPEN_TRACES = 6;
const MOST_STEPS = 12;
const FLUSH_MS = 100;
/** After this a sender tries again, though its first request may yet be committed. */
const REQUEST_TIMEOUT_MS = 2000;
/** Long closed, so that the hours get their snapshots. */
const AT = Date.now() - 6 * 3_600_000;
const PERIOD = { from: new Date(AT - 7_200_000).toISOString(), to: new Date(AT + 4 * 3_600_000).toISOString() };
/** With what each costs by `PRICES`, in thousandths of a dollar. */
const STEPS = [
  { attributes: call('small'), calls: 1, mills: 3 },
  { attributes: call('large'), calls: 1, mills: 30 },
  { attributes: TOOL, calls: 0, mills: 0 },
];

/** Gives whole numbers below its argument, the same ones for the same seed. */
export function seeded(seed) {
  let state = seed >>> 0;
  return (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);

/**
 * Senders that each keep several traces open, and flush a span or two of each at a time, the root last. A request goes
 * to any daemon by any transport, until it is acknowledged. `daemons` may be changed meanwhile.
 */
export function startSenders(daemons, seed, signal) {
  const sent = { traces: [], spans: [], acknowledged: 0, retried: 0 };
  const surprises = [];
  let opening = true;

  function openTrace(random) {
    const steps = Array.from({ length: 1 + random(MOST_STEPS) }, () => STEPS[random(STEPS.length)]);
    const [root, ...children] = agentRun({
      at: AT + random(3 * 3_600_000),
      agent: `agent-${random(3)}`,
      user: `user-${random(20)}`,
      steps: steps.map((step) => step.attributes),
    });
    sent.traces.push({
      id: root.traceId,
      spans: steps.length + 1,
      calls: sum(steps, (step) => step.calls),
      mills: sum(steps, (step) => step.mills),
    });
    return [...children, root];
  }

  async function deliver(spans, random) {
    const { send, statuses } = TRANSPORTS[random(TRANSPORTS.length)];
    const tryAgain = { status: statuses.tryAgain };
    for (let turn = random(daemons.length); !signal.aborted; turn++) {
      const sending = send(daemons[turn % daemons.length], request(spans)).catch(() => tryAgain);
      const answer = await Promise.race([sending, sleep(REQUEST_TIMEOUT_MS, tryAgain)]);
      if (answer.status === statuses.ok && !answer.partialSuccess) {
        sent.spans.push(...spans.map(({ traceId, spanId }) => ({ traceId, spanId })));
        return sent.acknowledged++;
      }
      if (answer.status !== statuses.tryAgain) return surprises.push(answer);
      sent.retried++;
      await sleep(2 * FLUSH_MS);
    }
  }

  async function runSender(random) {
    let open = [];
    while (!signal.aborted && (opening || open.length > 0)) {
      while (opening && open.length < OPEN_TRACES) open.push(openTrace(random));
      const spans = open.flatMap((waiting) => waiting.splice(0, 1 + random(2)));
      open = open.filter((waiting) => waiting.length > 0);
      await deliver(spans, random);
      await sleep(random(2 * FLUSH_MS));
    }
  }

  const done = Promise.all(Array.from({ length: SENDERS }, (_, index) => runSender(seeded(seed + index))));
  return Object.assign(sent, {
    /** Waits until every open trace has been acknowledged whole. */
    async finish() {
      opening = false;
      await done;
      expect(surprises).toEqual([]);
    },
  });
}

/** Every span is stored once, and each trace's totals, the usage and its snapshots are what the senders worked out. */
export async function expectExact({ traces, spans }, daemon, databaseUrl) {
  const ids = `SELECT replace(trace_id::text, '-', '') || encode(span_id, 'hex') AS id FROM spans`;
  const stored = (await query(databaseUrl, ids)).map(({ id }) => id);
  expect(stored.sort()).toEqual(spans.map((span) => span.traceId + span.spanId).sort());

  await expect.poll(() => query(databaseUrl, 'SELECT id FROM trace_marks WHERE settle_at IS NOT NULL')).toEqual([]);
  const totals = `SELECT replace(id::text, '-', '') AS id, span_count::int AS spans, llm_call_count::int AS calls,
    (total_cost * 1000)::float8 AS mills FROM traces WHERE status = 'success' AND NOT incomplete ORDER BY traces.id`;
  expect(await query(databaseUrl, totals)).toEqual(traces.toSorted((a, b) => (a.id < b.id ? -1 : 1)));

  const [calls, mills] = [sum(traces, (trace) => trace.calls), sum(traces, (trace) => trace.mills)];
  expect((await usage(daemon, 'summary', PERIOD)).current).toMatchObject({
    requests: traces.length,
    llm_calls: calls,
    tool_calls: spans.length - traces.length - calls,
    input_tokens: 1000 * calls,
    output_tokens: 100 * calls,
    cost: mills / 1000,
  });
  const snapshots = `SELECT sum(request_count)::int AS requests, sum(llm_call_count)::int AS calls,
    (sum(total_cost) * 1000)::float8 AS mills FROM usage_snapshots WHERE model = ''`;
  await expect.poll(() => query(databaseUrl, snapshots)).toEqual([{ requests: traces.length, calls, mills }]);
  expect((await daemon.get('/v1/traces?limit=1')).body.total).toBe(traces.length);
}
