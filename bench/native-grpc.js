import { messageType } from '../dist/wire/protos.js';
import { keyValues } from '../scripts/sandbox/attributes.js';
import { otlpGrpc } from './otlp-grpc.js';

const Request = messageType('spanledger.v1.EmitSpansRequest');
const TYPES = { chat: 1, execute_tool: 2, invoke_agent: 3, embeddings: 4 };

/** What has a typed field goes there, and the rest stay attributes. */
function toNative({ traceId, spanId, parentSpanId, name, startMs, endMs, attributes }) {
  const {
    'gen_ai.operation.name': operation,
    'gen_ai.agent.id': agentId,
    'gen_ai.provider.name': provider,
    'gen_ai.request.model': requestModel,
    'gen_ai.response.model': model = requestModel,
    'gen_ai.response.id': responseId,
    'gen_ai.response.finish_reasons': finishReasons,
    'gen_ai.usage.input_tokens': inputTokens,
    'gen_ai.usage.output_tokens': outputTokens,
    'gen_ai.output.messages': messages,
    'gen_ai.tool.name': toolName,
    'gen_ai.tool.call.id': toolCallId,
    'gen_ai.tool.call.arguments': input,
    'gen_ai.tool.call.result': result,
    ...others
  } = attributes;
  return {
    traceId: traceId.toString('hex'),
    spanId: spanId.toString('hex'),
    parentSpanId: parentSpanId?.toString('hex'),
    type: TYPES[operation],
    startTimeUnixNano: `${startMs}000000`,
    endTimeUnixNano: `${endMs}000000`,
    ...{ name, agentId, provider, model, responseId, toolName, toolCallId, input },
    finishReason: finishReasons?.[0],
    usage: inputTokens && { inputTokens, outputTokens },
    output: messages ? JSON.parse(messages)[0].parts[0].content : result,
    attributes: Object.fromEntries(keyValues(others).map(({ key, value }) => [key, value])),
  };
}

export const nativeGrpc = {
  encode: (batch) => Request.encode({ serviceName: 'support-desk', spans: batch.map(toNative) }).finish(),
  connect: (daemon, cleanup) => otlpGrpc.connect(daemon, cleanup, '/spanledger.v1.TraceService/EmitSpans'),
};
