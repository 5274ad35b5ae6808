import { ANSWER, TOOL } from './calls.js';

export const anthropicMessages = {
  reply: ({ id, usage: { fresh, read, written, writtenForAnHour, output }, callsTool, request }) => ({
    id: `msg_${id}`,
    type: 'message',
    role: 'assistant',
    model: request.model,
    content: [callsTool ? { type: 'tool_use', id: `toolu_${id}`, ...TOOL } : { type: 'text', text: ANSWER.join('') }],
    stop_reason: callsTool ? 'tool_use' : 'end_turn',
    stop_sequence: null,
    usage: {
      input_tokens: fresh,
      cache_creation_input_tokens: written,
      cache_read_input_tokens: read,
      cache_creation: {
        ephemeral_5m_input_tokens: written - writtenForAnHour,
        ephemeral_1h_input_tokens: writtenForAnHour,
      },
      output_tokens: output,
      service_tier: 'standard',
    },
  }),

  stream(message) {
    // The counts at the end are running totals, and repeat those of the start.
    const { cache_creation: _byLifetime, service_tier: _tier, ...totals } = message.usage;
    const begun = { ...message, content: [], stop_reason: null, usage: { ...message.usage, output_tokens: 1 } };
    const [block] = message.content;
    const [emptyBlock, deltas] =
      block.type === 'text'
        ? [{ ...block, text: '' }, ANSWER.map((text) => ({ type: 'text_delta', text }))]
        : [{ ...block, input: {} }, [{ type: 'input_json_delta', partial_json: JSON.stringify(block.input) }]];
    return [
      { type: 'message_start', message: begun },
      { type: 'content_block_start', index: 0, content_block: emptyBlock },
      { type: 'ping' },
      ...deltas.map((delta) => ({ type: 'content_block_delta', index: 0, delta })),
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: message.stop_reason, stop_sequence: null }, usage: totals },
      { type: 'message_stop' },
    ];
  },
};
