import type { RunEvent } from '../../model/run-event.js';
import type { Usage } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import { contentOf, countOf, textOf } from '../events/fields.js';
import { type Call, failed, hasFailed, modelCall, toolCall, withDenials } from './calls.js';

const REQUESTS = ['codex.api_request', 'codex.websocket_request'];
const STREAMS = ['codex.sse_event', 'codex.websocket_event'];
/** The same event tells of requests that call no model, such as for the list of models. */
const MODEL_ENDPOINT = /responses|completions|^unknown$/;
const REFUSAL = /^(denied|abort)/;

/** Input holds the cache and output the reasoning. `tool_token_count` is, despite its name, the total. */
function usageOf(data: JsonObject): Usage {
  return {
    input: countOf(data.input_token_count),
    output: countOf(data.output_token_count),
    cacheRead: countOf(data.cached_token_count),
    cacheWrite: countOf(data.cache_write_token_count),
    cacheWrite1h: null,
    thinking: countOf(data.reasoning_token_count),
  };
}

function isFailure(event: RunEvent): boolean {
  const { data } = event;
  return (
    hasFailed(event) ||
    textOf(data['error.message']) !== null ||
    (countOf(data['http.response.status_code']) ?? 0) >= 400
  );
}

function modelCalls(events: RunEvent[]): Call[] {
  const calls: Call[] = [];
  let provider = 'openai';
  let open: Call | undefined;
  // A failure is told by the stream, and again when the response is given up.
  let isFailureTold = false;
  for (const event of events) {
    const { type, data } = event;
    const isRequest = REQUESTS.includes(type) && MODEL_ENDPOINT.test(textOf(data.endpoint) ?? 'unknown');
    if (type === 'codex.conversation_starts') provider = textOf(data.provider_name)?.toLowerCase() ?? provider;
    if (isRequest || type === 'codex.user_prompt') {
      open = isRequest ? modelCall(event, provider) : undefined;
      isFailureTold = false;
    }
    if (!isRequest && !STREAMS.includes(type)) continue;
    // `response.completed` comes twice, and only one has the counts.
    const hasCounts = (data.input_token_count ?? data.output_token_count) !== undefined;
    if (!hasCounts && (isFailureTold || !isFailure(event))) continue;
    const call = modelCall(event, provider);
    call.startNs = open?.startNs ?? call.startNs;
    calls.push(hasCounts ? { ...call, usage: usageOf(data) } : failed(call));
    [open, isFailureTold] = [undefined, !hasCounts];
  }
  return calls;
}

function tool(event: RunEvent): Call {
  const { data } = event;
  const call = {
    ...toolCall(event, textOf(data.call_id)),
    input: contentOf(data.arguments),
    output: contentOf(data.output),
  };
  return hasFailed(event) ? failed(call, call.output) : call;
}

export function codexCalls(events: RunEvent[]): Call[] {
  const results = events.filter(({ type }) => type === 'codex.tool_result');
  const denials = events.filter(
    ({ type, data }) => type === 'codex.tool_decision' && REFUSAL.test(String(data.decision)),
  );
  return [...modelCalls(events), ...withDenials(results.map(tool), denials.map(tool))];
}
