import { randomBytes, randomInt } from 'node:crypto';

export const SPANS_PER_TRACE = 10;
export const MODEL_CALLS_PER_TRACE = 4;
export const SESSION_PREFIX = 'session-';
export const RESPONSE_PREFIX = 'chatcmpl-';
const STEP_MS = 400;
const OUTPUT_CHARACTERS = 300;
const PROMPT_CHARACTERS = 20_000;
const [INTERNAL, CLIENT] = [1, 3];
const TOOLS = ['search_orders', 'read_policy', 'check_stock', 'draft_reply'];

/** The list prices of gpt-4o and text-embedding-3-small, in pico-dollars a token. */
const RATES = { input: 2_500_000n, output: 10_000_000n, embedding: 20_000n };

const WORDS = `the order was sent on Monday and should arrive within three days but our records show that one item
  is still waiting at a warehouse so we can offer either a refund or free delivery of its replacement`.split(/\s+/);
const PROSE = Array.from({ length: 20_000 }, () => WORDS[randomInt(WORDS.length)]).join(' ');

function prose(characters) {
  const from = randomInt(PROSE.length - characters);
  return PROSE.slice(from, from + characters);
}

const output = () => prose(OUTPUT_CHARACTERS);

/** A model call gains a prompt of 20 KB. */
export function withPrompt(span) {
  if (span.attributes['gen_ai.operation.name'] !== 'chat') return span;
  const messages = JSON.stringify([{ role: 'user', parts: [{ type: 'text', content: prose(PROMPT_CHARACTERS) }] }]);
  return { ...span, attributes: { ...span.attributes, 'gen_ai.input.messages': messages } };
}

const reply = () =>
  JSON.stringify([{ role: 'assistant', parts: [{ type: 'text', content: output() }], finish_reason: 'stop' }]);

const openAi = (operation, model, inputTokens) => ({
  'gen_ai.operation.name': operation,
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': model,
  'gen_ai.usage.input_tokens': inputTokens,
  'server.address': 'api.openai.com',
});

/** One agent, four model calls, four tool calls and one embedding, in the order they end, with the bill. */
export function agentTrace(nowMs) {
  const ids = randomBytes(16 + 8 * SPANS_PER_TRACE);
  const traceId = ids.subarray(0, 16);
  const spanId = (index) => ids.subarray(16 + 8 * index, 24 + 8 * index);
  const rootId = spanId(SPANS_PER_TRACE - 1);
  const startMs = nowMs - SPANS_PER_TRACE * STEP_MS;
  const spans = [];
  function add(name, kind, attributes) {
    const fromMs = startMs + spans.length * STEP_MS;
    const times = { startMs: fromMs, endMs: fromMs + STEP_MS };
    spans.push({ traceId, spanId: spanId(spans.length), parentSpanId: rootId, name, kind, ...times, attributes });
    return spans.at(-1);
  }

  const embeddingTokens = randomInt(10, 200);
  add('embeddings text-embedding-3-small', CLIENT, openAi('embeddings', 'text-embedding-3-small', embeddingTokens));

  let cost = 0n;
  for (let step = 0; step < MODEL_CALLS_PER_TRACE; step++) {
    const [inputTokens, outputTokens] = [randomInt(200, 4000), randomInt(20, 400)];
    const callId = randomBytes(12).toString('hex');
    cost += BigInt(inputTokens) * RATES.input + BigInt(outputTokens) * RATES.output;
    add('chat gpt-4o', CLIENT, {
      ...openAi('chat', 'gpt-4o', inputTokens),
      'gen_ai.usage.output_tokens': outputTokens,
      'gen_ai.request.temperature': 0.2,
      'gen_ai.response.model': 'gpt-4o-2024-08-06',
      'gen_ai.response.id': RESPONSE_PREFIX + callId,
      'gen_ai.response.finish_reasons': ['stop'],
      'gen_ai.output.messages': reply(),
    });
    add(`execute_tool ${TOOLS[step]}`, INTERNAL, {
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.name': TOOLS[step],
      'gen_ai.tool.type': 'function',
      'gen_ai.tool.description': 'Looks up an order in the records of the shop',
      'gen_ai.tool.call.id': `call_${callId}`,
      'gen_ai.tool.call.arguments': JSON.stringify({ order_id: randomInt(1e9), include: ['items', 'delivery'] }),
      'gen_ai.tool.call.result': output(),
    });
  }

  const root = add('invoke_agent support', INTERNAL, {
    'gen_ai.operation.name': 'invoke_agent',
    'gen_ai.agent.name': 'support',
    'gen_ai.agent.id': `agent-${randomInt(20)}`,
    'gen_ai.conversation.id': `${SESSION_PREFIX}${randomBytes(4).toString('hex')}`,
    'customer.id': `customer-${randomInt(100)}`,
    metadata: JSON.stringify({ feature: `feature-${randomInt(5)}` }),
    'user.id': `user-${randomInt(5000)}`,
    'gen_ai.output.messages': reply(),
  });
  Object.assign(root, { parentSpanId: undefined, startMs });
  return { id: traceId.toString('hex'), spans, cost, embeddingCost: BigInt(embeddingTokens) * RATES.embedding };
}
