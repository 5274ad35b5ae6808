import { chat, newTraceId, request, span } from '../support/otlp.js';

export const tokens = (input, output) => ({ 'gen_ai.usage.input_tokens': input, 'gen_ai.usage.output_tokens': output });
export const answer = (id, more = {}) => chat({ 'gen_ai.response.id': id, ...more });
export const silentChat = { 'gen_ai.operation.name': 'chat', 'gen_ai.request.model': 'gpt-4o' };
export const tool = { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': 'lookup' };
export const agent = (more = {}) => ({ 'gen_ai.operation.name': 'invoke_agent', ...more });
/** An agent span that gives usage itself, at $2.50 and $10 a million. */
export const meteredAgent = (input, output) => chat(agent(tokens(input, output)));

/** Costs $0.00001: 500 × $0.02 a million. */
export const embedding = (more = {}) => ({
  'gen_ai.operation.name': 'embeddings',
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': 'text-embedding-3-small',
  'gen_ai.usage.input_tokens': 500,
  ...more,
});

/** With the response id and time of another test's call, a call would be that one's twin. */
export function withResponseOf(scope, each) {
  const id = each.attributes?.['gen_ai.response.id'];
  return id ? { ...each, attributes: { ...each.attributes, 'gen_ai.response.id': `${id}-${scope}` } } : each;
}

/** Sends each batch of span descriptions as a request of one trace, and reads that back once it has settled. */
export async function deliver(daemon, batches, id = newTraceId()) {
  for (const batch of batches) await daemon.export(request(batch.map((each) => span(id, withResponseOf(id, each)))));
  await daemon.settled();
  return daemon.read(id);
}
