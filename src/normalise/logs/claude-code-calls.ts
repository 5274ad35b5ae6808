import type { RunEvent } from '../../model/run-event.js';
import { addTokens, type Usage } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import { asBilling } from '../billing/facts.js';
import { lacksLifetime } from '../dialects/omissions.js';
import { amountOf, attributesOf, contentOf, countOf, dollarsOf, textOf } from '../events/fields.js';
import { type Call, failed, hasFailed, modelCall, toolCall, withDenials } from './calls.js';

const OF_A_REQUEST = ['query_source', 'speed', 'effort', 'ttft_ms', 'attempt', 'agent.name', 'skill.name'];

/** The counts are the API's, whose input leaves the cache out. */
function usageOf(data: JsonObject): Usage {
  const input = countOf(data.input_tokens);
  const cacheRead = countOf(data.cache_read_tokens);
  const cacheWrite1h = countOf(data.cache_creation_1h_tokens);
  const written = countOf(data.cache_creation_tokens);
  const cacheWrite = cacheWrite1h ? Math.max(written ?? 0, cacheWrite1h) : written;
  const cache = addTokens(cacheRead ?? 0, cacheWrite);
  return {
    input: cache > 0 ? addTokens(cache, input) : input,
    output: countOf(data.output_tokens),
    cacheRead,
    cacheWrite,
    cacheWrite1h,
    thinking: null,
  };
}

function request(event: RunEvent): Call {
  const { data } = event;
  const attributes = attributesOf('claude_code', data, OF_A_REQUEST);
  const ttftMs = amountOf(data.ttft_ms) || null;
  return { ...modelCall(event, 'anthropic'), responseId: textOf(data.request_id), ttftMs, attributes };
}

function answered(event: RunEvent): Call {
  const { data } = event;
  const micros = amountOf(data.cost_usd_micros);
  const reportedCost = dollarsOf(data.cost_usd) ?? dollarsOf(micros === null ? null : micros / 1e6);
  const usage = usageOf(data);
  const billing = asBilling({
    speed: data.speed,
    caveats: [lacksLifetime(usage) && 'no_cache_lifetime'].filter(Boolean),
  });
  return {
    ...request(event),
    usage,
    billing: billing ?? undefined,
    reportedCost,
    reportedCostTrusted: reportedCost !== null,
  };
}

function tool(event: RunEvent): Call {
  const { data } = event;
  return { ...toolCall(event, textOf(data.tool_use_id)), input: contentOf(data.tool_input ?? data.tool_parameters) };
}

export function claudeCodeCalls(events: RunEvent[]): Call[] {
  const calls: Call[] = [];
  const denials: Call[] = [];
  const replies: { event: RunEvent; latest: Call | undefined }[] = [];
  const byRequestId = new Map<string | null | undefined, Call>();
  let latest: Call | undefined;
  for (const event of events) {
    const { type, data } = event;
    if (type === 'claude_code.api_request') {
      latest = answered(event);
      calls.push(latest);
      if (latest.responseId) byRequestId.set(latest.responseId, latest);
    } else if (type === 'claude_code.api_error') calls.push(failed(request(event)));
    else if (type === 'claude_code.assistant_response') replies.push({ event, latest });
    else if (type === 'claude_code.tool_result') calls.push(hasFailed(event) ? failed(tool(event)) : tool(event));
    else if (type === 'claude_code.tool_decision' && data.decision === 'reject') denials.push(tool(event));
  }
  for (const { event, latest } of replies) {
    const requestId = textOf(event.data.request_id);
    const call = requestId === null ? latest : byRequestId.get(requestId);
    if (!call) continue;
    call.output = contentOf(event.data.response);
    call.redactedFields = [...(call.redactedFields ?? []), ...event.redactedFields];
  }
  return withDenials(calls, denials);
}
