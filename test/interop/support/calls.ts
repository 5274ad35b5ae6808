/** In every system prompt, user prompt and tool description, and in no reply. */
export const CONFIDENTIAL = 'quokka';
export const ANSWER = ['It is sunny', ' in Oslo.'];
export const TOOL = { name: 'weather', input: { city: 'Oslo' } };

const MODELS = {
  chat: 'gpt-4.1',
  responses: 'gpt-5',
  embeddings: 'text-embedding-3-small',
  messages: 'claude-sonnet-4-6',
};

/** `usage.fresh` is input that touched no cache, `usage.output` holds `thinking`, and `written` holds `writtenForAnHour`. */
function call(api, manner, usage, bill) {
  const name = `${api} ${manner}`;
  return {
    name,
    api,
    model: MODELS[api],
    system: `Never mention the ${CONFIDENTIAL}.`,
    prompt: `Is it warm enough for a ${CONFIDENTIAL}? (${name})`,
    toolDescription: `The weather where the ${CONFIDENTIAL} lives`,
    stream: manner === 'streamed',
    usesTool: manner === 'with a tool',
    usage: { read: 0, written: 0, writtenForAnHour: 0, thinking: 0, ...usage },
    bill,
  };
}

/** Each bill is in dollars, from the providers' list prices for a million tokens. A call with a tool is two requests. */
export const CALLS = [
  // $2 in, $0.50 cached, $8 out.
  call('chat', 'plain', { fresh: 1200, output: 300 }, 0.0048), // 2400 + 2400
  call('chat', 'cached', { fresh: 1200, read: 4096, output: 300 }, 0.006848), // 2400 + 2048 + 2400
  call('chat', 'streamed', { fresh: 5000, read: 2048, output: 150 }, 0.012224), // 10000 + 1024 + 1200
  call('chat', 'with a tool', { fresh: 1200, output: 300 }, 0.0096), // 2 × 4800

  // $1.25 in, $0.125 cached, $10 out.
  call('responses', 'cached', { fresh: 1200, read: 4096, output: 900, thinking: 640 }, 0.011012), // 1500 + 512 + 9000
  call('responses', 'streamed', { fresh: 5000, read: 2048, output: 900, thinking: 640 }, 0.015506), // 6250 + 256 + 9000
  call('responses', 'with a tool', { fresh: 1200, output: 300 }, 0.009), // 2 × (1500 + 3000)

  // $0.02 in.
  call('embeddings', 'plain', { fresh: 7000, output: 0 }, 0.00014),

  // $3 in, $0.30 read, $3.75 written, $6 written for an hour, $15 out.
  call('messages', 'plain', { fresh: 1200, output: 300 }, 0.0081), // 3600 + 4500
  // Less is cached than fresh, so the counts alone do not show whether an emitter's input holds the cache.
  call('messages', 'cached', { fresh: 9000, read: 4100, written: 1700, output: 300 }, 0.039105), // 27000 + 1230 + 6375 + 4500
  call('messages', 'streamed', { fresh: 9000, read: 2100, written: 1300, output: 150 }, 0.034755), // 27000 + 630 + 4875 + 2250
  // 60 + 500 × 3.75 + 2600 × 6 + 4500
  call('messages', 'cached for an hour', { fresh: 20, written: 3100, writtenForAnHour: 2600, output: 300 }, 0.022035),
  call('messages', 'with a tool', { fresh: 1200, output: 300 }, 0.0162), // 2 × 8100
];

export const everyCall = () => true;
export const toAnthropic = (call) => call.api === 'messages';
/** A bare client runs no tools. */
export const isOneRequest = (call) => !call.usesTool;
