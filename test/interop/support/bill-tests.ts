import { describe, expect, test } from 'vitest';
import { everythingKept } from '../../support/everything-kept.js';
import { ANSWER, CALLS, CONFIDENTIAL, toAnthropic } from './calls.js';
import { modelServer } from './model-server.js';
import { builtDaemon, PROTOCOLS, send } from './senders.js';

const requestsOf = (call) => (call.usesTool ? 2 : 1);

/** What the ledger must say of a call, from the usage that the model server gives it. */
function owed(call, sendsAnswers) {
  const { fresh, read, written, output, thinking } = call.usage;
  if (call.api === 'embeddings') return { cost: call.bill, calls: 0, input: fresh };
  const requests = requestsOf(call);
  return {
    cost: call.bill,
    calls: requests,
    input: requests * (fresh + read + written),
    output: requests * output,
    read,
    written,
    thinking,
    tools: requests - 1,
    answer: sendsAnswers ? ANSWER.join('') : null,
  };
}

function recorded(call, { trace, spans }) {
  const cost = trace.total_cost + trace.embedding_cost;
  const calls = trace.llm_call_count;
  if (call.api === 'embeddings') return { cost, calls, input: trace.embedding_tokens };
  return {
    cost,
    calls,
    input: trace.total_input_tokens,
    output: trace.total_output_tokens,
    read: trace.total_cache_read_tokens,
    written: trace.total_cache_creation_tokens,
    thinking: trace.total_thinking_tokens,
    tools: trace.tool_call_count,
    answer: spans.findLast((span) => span.span_type === 'llm_call' && span.output_preview)?.output_preview ?? null,
  };
}

async function expectBills({ command, env, sendsAnswers = true }, protocol, calls, gaps) {
  const [daemon, models] = await Promise.all([builtDaemon(), modelServer()]);

  const printed = await send(command, daemon.endpoint(protocol), protocol, {
    CALLS: JSON.stringify(calls),
    OPENAI_BASE_URL: `${models.url}/v1`,
    OPENAI_API_KEY: 'not-a-key',
    ANTHROPIC_BASE_URL: models.url,
    ANTHROPIC_API_KEY: 'not-a-key',
    ...env,
  });
  expect(models.served, printed).toEqual(calls.flatMap((call) => Array(requestsOf(call)).fill(call.name)));

  const kept = await everythingKept({ ...daemon, logs: daemon.logs() });
  expect.soft(kept.match(new RegExp(`.{0,120}${CONFIDENTIAL}`, 'g'))).toBeNull();

  const { traces } = (await daemon.get('/v1/traces')).body;
  expect(traces.map(({ name }) => name).sort(), printed).toEqual(calls.map(({ name }) => name).sort());
  for (const call of calls) {
    const stored = await daemon.read(traces.find(({ name }) => name === call.name).id);
    expect.soft(recorded(call, stored), call.name).toEqual({ ...owed(call, sendsAnswers), ...gaps[call.name] });
  }
}

/**
 * `command` makes the calls that `makes` picks, each in a trace that bears its name. `gaps` gives, by call, where the
 * ledger differs from the bill. Anthropic's client adds spans of its own, which would hide the emitter's faults, so an
 * emitter that wraps it is also tried with those off, where `gapsAlone` applies.
 */
export function testBills(name, { makes, gaps = {}, gapsAlone, ...emitter }) {
  const calls = CALLS.filter(makes);

  describe(name, () => {
    test.each(PROTOCOLS)('over %s is billed by the counts that it sends, and leaves no prompt', (protocol) =>
      expectBills(emitter, protocol, calls, gaps),
    );

    if (!gapsAlone) return;
    test("is billed by its own counts when Anthropic's client makes no spans", () => {
      const env = { ...emitter.env, ANTHROPIC_OPEN_TELEMETRY: 'false' };
      return expectBills({ ...emitter, env }, 'grpc', calls.filter(toAnthropic), gapsAlone);
    });
  });
}
