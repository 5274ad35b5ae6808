import type { Dialect } from '../dialect.js';

/** The server's span of a request, which may name no model. */
export const vllm: Dialect = {
  name: 'vllm',
  markers: ['gen_ai.latency.time_in_queue'],
  spanType: [({ span }) => span.name === 'llm_request' && 'llm_call'],
  responseId: ['gen_ai.request.id'],
};
