import { expect, test } from 'vitest';
import { ANSWER, ECHOES, EXCHANGES, TOOL_CALLS, VECTOR } from '../normalise/exchanges.js';
import { sendSpan } from '../normalise/one-span.js';
import { daemonForTest } from '../support/daemon.js';
import { everythingKept } from '../support/everything-kept.js';
import { chat, keyValues, nanos, newTraceId, request, span } from '../support/otlp.js';

/** What marks each emitter's spans, and the attributes in which it sends prompts, instructions and tool arguments. */
const EMITTERS = {
  GenAI: [chat(), 'gen_ai.input.messages gen_ai.system_instructions gen_ai.tool.call.arguments'],
  OpenInference: [
    { 'openinference.span.kind': 'LLM' },
    'input.value llm.input_messages.0.message.content llm.prompt_template.variables llm.prompts ' +
      'embedding.embeddings.0.embedding.text embedding.embeddings.0.embedding.vector',
  ],
  OpenLLMetry: [{ 'traceloop.span.kind': 'task' }, 'traceloop.entity.input gen_ai.prompt.0.content'],
  Vercel: [
    { 'ai.operationId': 'ai.generateText.doGenerate' },
    'ai.prompt ai.prompt.messages ai.toolCall.args ai.value ai.values ai.embedding ai.embeddings',
  ],
  Pydantic: [chat(), 'pydantic_ai.all_messages tool_arguments'],
  Langfuse: [{ 'langfuse.observation.type': 'generation' }, 'langfuse.observation.input langfuse.trace.input'],
  LangSmith: [{ 'langsmith.span.kind': 'llm' }, 'gen_ai.prompt'],
  MLflow: [{ 'mlflow.spanType': '"LLM"' }, 'mlflow.spanInputs'],
  ADK: [{ 'gen_ai.system': 'gcp.vertex.agent' }, 'gcp.vertex.agent.llm_request gcp.vertex.agent.tool_call_args'],
  Spring: [{ 'spring.ai.kind': 'tool_call' }, 'spring.ai.tool.call.arguments'],
  ClaudeCode: [{ 'span.type': 'tool' }, 'user_prompt full_command tool_input tool_parameters new_context'],
  GoClaw: [{ 'goclaw.span_type': 'llm_call' }, 'goclaw.input_preview'],
};

const EVENTS = {
  'gen_ai.system.message': 'content',
  'gen_ai.user.message': 'content',
  'gen_ai.content.prompt': 'gen_ai.prompt',
  'gen_ai.client.inference.operation.details': 'gen_ai.input.messages',
};

test('in normal mode no prompt of any emitter is in the database or the log', async () => {
  const daemon = await daemonForTest();
  const traceId = newTraceId();
  const spans = Object.entries(EMITTERS).map(([emitter, [marks, keys]], index) => {
    const prompts = Object.fromEntries(keys.split(' ').map((key) => [key, `planted:${emitter}:${key}`]));
    return span(traceId, { id: `s${index}`, attributes: { ...marks, ...prompts } });
  });
  const events = Object.entries(EVENTS).map(([name, key]) => ({
    name,
    timeUnixNano: nanos(Date.now()),
    attributes: keyValues({ [key]: `planted:${name}` }),
  }));
  await daemon.export(request([...spans, span(traceId, { attributes: chat({ note: 'landmark' }), events })]));

  expect(await daemon.spans(traceId)).toHaveLength(spans.length + 1);
  const kept = await everythingKept(daemon);
  expect(kept).toContain('landmark');
  expect([...new Set(kept.match(/planted:[\w.:]+/g))]).toEqual([]);
});

test.each([
  [false, []],
  [true, ['planted']],
])('with verbose %s, whole exchanges leave %j of their prompts, and never a vector', async (verbose, left) => {
  const daemon = await daemonForTest({ capture: { verbose } });
  for (const [, attributes, fields] of [...EXCHANGES, ...TOOL_CALLS, ...ECHOES])
    await sendSpan(daemon, attributes, fields);
  const kept = await everythingKept(daemon);
  expect(kept).toContain(ANSWER);
  expect(kept).not.toContain(String(VECTOR[0]));
  expect([...new Set(kept.match(/planted/g))]).toEqual(left);
});
