import type { RunEvent } from '../../model/run-event.js';
import { addTokens, NO_USAGE } from '../../model/usage.js';
import { attributesOf, contentOf, countOf, millisecondsOf, textOf } from '../events/fields.js';
import { type Call, denied, failed, hasFailed, modelCall, toolCall } from './calls.js';

function request(event: RunEvent): Call {
  const provider = event.data.auth_type === 'vertex-ai' ? 'gcp.vertex_ai' : 'gcp.gemini';
  return { ...modelCall(event, provider), attributes: attributesOf('gemini_cli', event.data, ['role', 'auth_type']) };
}

/** The prompt's count holds the cache. Thoughts and the prompts of built-in tools come on top, unless the total says no. */
function answered(event: RunEvent): Call {
  const { data } = event;
  const count = (name: string) => countOf(data[`${name}_token_count`]);
  const sent = { input: count('input') ?? 0, output: count('output') ?? 0 };
  const [thoughts, tool] = [count('thoughts') ?? 0, count('tool') ?? 0];
  const beyond = (count('total') || Number.POSITIVE_INFINITY) - sent.input - sent.output;
  const holdsThoughts = beyond < thoughts + tool && beyond !== thoughts && thoughts <= sent.output;
  const holdsTool = beyond < tool + (holdsThoughts ? 0 : thoughts);
  const usage = {
    ...NO_USAGE,
    input: addTokens(sent.input, holdsTool ? 0 : tool),
    output: addTokens(sent.output, holdsThoughts ? 0 : thoughts),
    cacheRead: count('cached_content'),
    thinking: count('thoughts'),
  };
  const finishReason = textOf([data.finish_reasons].flat()[0]);
  const call = { ...request(event), usage, sentTokens: sent, finishReason, output: contentOf(data.response) };
  return textOf(data['error.message']) ? failed(call) : call;
}

function tool(event: RunEvent): Call {
  const { data } = event;
  const call = { ...toolCall(event, null), input: contentOf(data.function_args) };
  // The calls of a batch are logged together, when the last has ended.
  const [startNs, endNs] = [millisecondsOf(data.start_time), millisecondsOf(data.end_time)];
  if (startNs && endNs && startNs <= endNs && endNs <= event.timeNs) Object.assign(call, { startNs, endNs });
  if (data.decision === 'reject') return denied(call);
  return hasFailed(event) ? failed(call) : call;
}

export function geminiCliCalls(events: RunEvent[]): Call[] {
  return events.flatMap((event) => {
    if (event.type === 'gemini_cli.api_response') return answered(event);
    if (event.type === 'gemini_cli.api_error') return failed(request(event));
    return event.type === 'gemini_cli.tool_call' ? tool(event) : [];
  });
}
