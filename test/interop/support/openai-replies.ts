import { ANSWER, TOOL } from './calls.js';

const CREATED = 1_767_225_600;
const toolCall = { name: TOOL.name, arguments: JSON.stringify(TOOL.input) };

export const chatCompletions = {
  reply: ({ id, usage: { fresh, read, output, thinking }, callsTool }) => ({
    id: `chatcmpl-${id}`,
    object: 'chat.completion',
    created: CREATED,
    model: 'gpt-4.1-2025-04-14',
    choices: [
      {
        index: 0,
        message: callsTool
          ? {
              role: 'assistant',
              content: null,
              tool_calls: [{ id: `call_${id}`, type: 'function', function: toolCall }],
            }
          : { role: 'assistant', content: ANSWER.join('') },
        finish_reason: callsTool ? 'tool_calls' : 'stop',
      },
    ],
    usage: {
      prompt_tokens: fresh + read,
      completion_tokens: output,
      total_tokens: fresh + read + output,
      prompt_tokens_details: { cached_tokens: read, audio_tokens: 0 },
      completion_tokens_details: { reasoning_tokens: thinking, audio_tokens: 0 },
    },
  }),

  *stream({ usage, ...reply }, request) {
    const chunk = (choices) => ({ ...reply, object: 'chat.completion.chunk', choices });
    yield chunk([{ index: 0, delta: { role: 'assistant', content: '' }, finish_reason: null }]);
    for (const content of ANSWER) yield chunk([{ index: 0, delta: { content }, finish_reason: null }]);
    yield chunk([{ index: 0, delta: {}, finish_reason: 'stop' }]);
    if (request.stream_options?.include_usage) yield { ...chunk([]), usage };
    yield '[DONE]';
  },
};

const outputText = (text) => ({ type: 'output_text', text, annotations: [], logprobs: [] });

export const responses = {
  reply: ({ id, usage: { fresh, read, output, thinking }, callsTool, request }) => ({
    id: `resp_${id}`,
    object: 'response',
    created_at: CREATED,
    status: 'completed',
    model: 'gpt-5-2025-08-07',
    // The API repeats these two, so an emitter that records the whole reply records a prompt.
    instructions: request.instructions ?? null,
    tools: request.tools ?? [],
    tool_choice: 'auto',
    parallel_tool_calls: true,
    output: [
      callsTool
        ? { type: 'function_call', id: `fc_${id}`, call_id: `call_${id}`, status: 'completed', ...toolCall }
        : {
            type: 'message',
            id: `msg_${id}`,
            role: 'assistant',
            status: 'completed',
            content: [outputText(ANSWER.join(''))],
          },
    ],
    usage: {
      input_tokens: fresh + read,
      input_tokens_details: { cached_tokens: read },
      output_tokens: output,
      output_tokens_details: { reasoning_tokens: thinking },
      total_tokens: fresh + read + output,
    },
  }),

  stream(response) {
    const [item] = response.output;
    const [part] = item.content;
    const begun = { ...response, status: 'in_progress', output: [], usage: null };
    const place = { item_id: item.id, output_index: 0, content_index: 0 };
    return [
      { type: 'response.created', response: begun },
      { type: 'response.in_progress', response: begun },
      { type: 'response.output_item.added', output_index: 0, item: { ...item, status: 'in_progress', content: [] } },
      { type: 'response.content_part.added', ...place, part: outputText('') },
      ...ANSWER.map((delta) => ({ type: 'response.output_text.delta', ...place, delta, logprobs: [] })),
      { type: 'response.output_text.done', ...place, text: part.text, logprobs: [] },
      { type: 'response.content_part.done', ...place, part },
      { type: 'response.output_item.done', output_index: 0, item },
      { type: 'response.completed', response },
    ].map((event, index) => ({ ...event, sequence_number: index }));
  },
};

export const embeddings = {
  reply({ usage: { fresh }, request }) {
    const vector = [0.25, -0.5, 0.75];
    const packed = Buffer.from(new Float32Array(vector).buffer).toString('base64');
    return {
      object: 'list',
      model: request.model,
      data: [{ object: 'embedding', index: 0, embedding: request.encoding_format === 'base64' ? packed : vector }],
      usage: { prompt_tokens: fresh, total_tokens: fresh },
    };
  },
};
