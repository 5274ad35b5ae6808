// One exchange and one tool call, as each emitter records them. All that normal mode must drop says "planted".
import { chat } from '../support/otlp.js';
import { event, json, under } from './one-span.js';

export const [SYSTEM, QUESTION, ANSWER] = ['planted rule', 'planted question', 'It is 18 °C.'];
export const ARGUMENTS = json({ city: 'planted town' });
export const VECTOR = Array.from({ length: 40 }, () => 0.918273);

const MESSAGES = [
  { role: 'system', content: SYSTEM },
  { role: 'user', content: QUESTION },
];
const REPLY = { role: 'assistant', content: ANSWER };
const COMPLETION = json({ choices: [{ message: REPLY }] });
const TOOL = { name: 'weather', description: 'planted description', parameters: { properties: { planted: {} } } };
const TOOLS = json([TOOL]);
const inParts = ({ role, content }) => ({ role, parts: [{ type: 'text', content }] });
const numbered = (prefix, messages, inner = '') =>
  Object.assign({}, ...messages.map((message, index) => under(`${prefix}.${index}${inner}`, message)));
const STANDARD = {
  'gen_ai.system_instructions': json([{ type: 'text', content: SYSTEM }]),
  'gen_ai.input.messages': json([inParts(MESSAGES[1])]),
  'gen_ai.output.messages': json([inParts(REPLY)]),
  'gen_ai.tool.definitions': TOOLS,
};
const langChain = (type, content) => ({ lc: 1, type: 'constructor', id: ['messages', type], kwargs: { content } });

/** A name, the attributes, and the span's other fields. */
export const EXCHANGES = [
  [
    'Braintrust',
    under('braintrust', {
      metadata: json({ model: 'gpt-4o' }),
      input_json: json(MESSAGES),
      output_json: json([{ index: 0, message: REPLY }]),
    }),
    {},
  ],
  ['GenAI', chat(STANDARD), {}],
  ['GenAI in an event', chat(), { events: [event('gen_ai.client.inference.operation.details', STANDARD)] }],
  [
    'OpenInference',
    {
      'openinference.span.kind': 'LLM',
      'input.value': json({ messages: MESSAGES }),
      'output.value': COMPLETION,
      'llm.invocation_parameters': json({ temperature: 0, system: SYSTEM, tools: [TOOL] }),
      'llm.tools.0.tool.json_schema': json(TOOL),
      ...numbered('llm.input_messages', MESSAGES, '.message'),
      ...numbered('llm.output_messages', [REPLY], '.message'),
    },
    {},
  ],
  [
    'OpenLLMetry',
    {
      'llm.request.type': 'chat',
      ...numbered('gen_ai.prompt', MESSAGES),
      ...numbered('gen_ai.completion', [REPLY]),
      'llm.request.functions.0.description': TOOL.description,
    },
    {},
  ],
  [
    'an early OpenLLMetry',
    { 'llm.request.type': 'chat', ...numbered('llm.prompts', MESSAGES), ...numbered('llm.completions', [REPLY]) },
    {},
  ],
  [
    'OpenLIT',
    chat({ 'gen_ai.agent.description': SYSTEM }),
    {
      scope: 'openlit.instrumentation.openai',
      events: [
        event('gen_ai.content.prompt', { 'gen_ai.prompt': `system: ${SYSTEM}\n\nuser: ${QUESTION}` }),
        event('gen_ai.content.completion', { 'gen_ai.completion': ANSWER }),
      ],
    },
  ],
  [
    'Vercel',
    under('ai', {
      operationId: 'ai.generateText.doGenerate',
      'prompt.messages': json(MESSAGES),
      'prompt.tools': [json(TOOL)],
      'response.text': ANSWER,
    }),
    {},
  ],
  [
    'Pydantic AI',
    {
      'pydantic_ai.all_messages': json([...MESSAGES, REPLY].map(inParts)),
      model_request_parameters: json({ function_tools: [TOOL] }),
    },
    { name: 'agent run' },
  ],
  [
    'Langfuse',
    under('langfuse.observation', {
      type: 'generation',
      input: json({ messages: MESSAGES, tools: [TOOL] }),
      output: json(REPLY),
    }),
    {},
  ],
  [
    'LangSmith',
    {
      'langsmith.span.kind': 'llm',
      'gen_ai.prompt': json({ messages: [[langChain('SystemMessage', SYSTEM), langChain('HumanMessage', QUESTION)]] }),
      'gen_ai.completion': json({ generations: [[{ text: ANSWER, message: langChain('AIMessage', ANSWER) }]] }),
    },
    {},
  ],
  [
    'MLflow',
    under('mlflow', {
      spanType: '"CHAT_MODEL"',
      spanInputs: json({ messages: MESSAGES }),
      spanOutputs: COMPLETION,
      'chat.tools': TOOLS,
    }),
    {},
  ],
  [
    'LiteLLM',
    chat({ ...STANDARD, 'llm.openai.messages': json(MESSAGES), 'llm.openai.tools': TOOLS }),
    { name: 'litellm_request' },
  ],
  [
    'ADK',
    under('gcp.vertex.agent', {
      llm_request: json({
        config: { system_instruction: SYSTEM, tools: [TOOL] },
        contents: [{ role: 'user', parts: [{ text: QUESTION }] }],
      }),
      llm_response: json({ content: { role: 'model', parts: [{ text: ANSWER }] } }),
    }),
    { name: 'call_llm' },
  ],
  [
    'Strands',
    chat({ system_prompt: SYSTEM, 'gen_ai.agent.tools': TOOLS }),
    {
      scope: 'strands.telemetry.tracer',
      events: [
        event('gen_ai.user.message', { content: json([{ text: QUESTION }]) }),
        event('gen_ai.choice', { message: json([{ text: ANSWER }]) }),
      ],
    },
  ],
  [
    'Claude Code',
    { system_prompt_preview: SYSTEM, new_context: QUESTION, tools: TOOLS, 'response.model_output': ANSWER },
    { name: 'claude_code.llm_request' },
  ],
  ['Gemini CLI', { ...STANDARD, 'gen_ai.operation.name': 'llm_call' }, { scope: 'gemini-cli' }],
  ['GoClaw', under('goclaw', { span_type: 'llm_call', input_preview: json(MESSAGES), output_preview: ANSWER }), {}],
];

export const TOOL_CALLS = [
  [
    'GenAI',
    under('gen_ai', {
      'operation.name': 'execute_tool',
      'tool.call.arguments': ARGUMENTS,
      'tool.call.result': ANSWER,
      'tool.description': TOOL.description,
    }),
    {},
  ],
  [
    'OpenInference',
    {
      'openinference.span.kind': 'TOOL',
      'input.value': ARGUMENTS,
      'output.value': ANSWER,
      'tool.parameters': json(TOOL.parameters),
    },
    {},
  ],
  [
    'OpenLLMetry',
    under('traceloop', { 'span.kind': 'tool', 'entity.input': ARGUMENTS, 'entity.output': json(ANSWER) }),
    {},
  ],
  [
    'Vercel',
    under('ai', { operationId: 'ai.toolCall', 'toolCall.args': ARGUMENTS, 'toolCall.result': json(ANSWER) }),
    {},
  ],
  ['Pydantic AI', { tool_arguments: ARGUMENTS, tool_response: ANSWER }, { scope: 'pydantic-ai', name: 'running tool' }],
  [
    'ADK',
    {
      'gen_ai.operation.name': 'execute_tool',
      ...under('gcp.vertex.agent', {
        llm_request: '{}',
        llm_response: '{}',
        tool_call_args: ARGUMENTS,
        tool_response: ANSWER,
      }),
    },
    {},
  ],
  [
    'Strands',
    { 'gen_ai.operation.name': 'execute_tool' },
    {
      events: [
        event('gen_ai.tool.message', { content: ARGUMENTS }),
        event('gen_ai.choice', { message: json([{ text: ANSWER }]) }),
      ],
    },
  ],
  [
    'Spring AI',
    under('spring.ai', {
      kind: 'tool_call',
      'tool.call.arguments': ARGUMENTS,
      'tool.call.result': ANSWER,
      'tool.definition.schema': TOOLS,
    }),
    {},
  ],
  [
    'Claude Code',
    { tool_input: ARGUMENTS, file_path: '/planted' },
    { name: 'claude_code.tool', events: [event('tool.output', { output: ANSWER, bash_command: 'planted' })] },
  ],
  [
    'Codex',
    {},
    { events: [event('codex.tool_result', { tool_name: 'weather', arguments: ARGUMENTS, output: ANSWER })] },
  ],
];

const CUT_SHORT = json({ messages: [...MESSAGES, REPLY] }).slice(0, -20);
const agent = (output) => ({ 'openinference.span.kind': 'AGENT', 'input.value': QUESTION, 'output.value': output });

/** Outputs that hold the prompt, and vectors. */
export const ECHOES = [
  ['a state without a reply', agent(json({ messages: MESSAGES })), {}],
  ['a state that was cut short', agent(CUT_SHORT), {}],
  ['a state as Python prints it', agent(`messages=[HumanMessage(content='${QUESTION}')]`), {}],
  ['a state of an unknown shape', agent(json({ topic: QUESTION })), {}],
  ['a step that hands its input on', agent(QUESTION), {}],
  ['a transcript that was cut short', chat({ 'pydantic_ai.all_messages': CUT_SHORT.slice(14) }), {}],
  [
    "an agent's state from a verbose daemon",
    under('spanledger', {
      span_type: 'agent',
      input_preview: QUESTION,
      output_preview: `system: ${SYSTEM}\n\nuser: ${QUESTION}`,
    }),
    {},
  ],
  [
    "a raw stream at Cloudflare's gateway",
    {
      'gen_ai.request.model': 'gpt-5',
      'gen_ai.completion_json': `event: response.created\ndata: ${json({ response: { instructions: 'planted' } })}`,
    },
    {},
  ],
  ['a template', { 'openinference.span.kind': 'PROMPT', 'output.value': SYSTEM }, {}],
  ['a retriever', { 'langsmith.span.kind': 'retriever', 'gen_ai.completion': 'planted document' }, {}],
  [
    'an OpenInference embedding',
    {
      'openinference.span.kind': 'EMBEDDING',
      ...under('embedding.embeddings.0.embedding', { text: QUESTION, vector: VECTOR }),
      'output.value': json(VECTOR),
    },
    {},
  ],
  [
    'a Vercel embedding',
    under('ai', { operationId: 'ai.embedMany', values: [json(QUESTION)], embeddings: [json(VECTOR)] }),
    {},
  ],
  [
    "a short query in LlamaIndex's event",
    {},
    {
      scope: 'llamaindex.opentelemetry.tracer',
      events: [event('RetrievalStartEvent', { str_or_query_bundle: 'planted' })],
    },
  ],
  ['a vector store', {}, { events: [event('db.query.embeddings', { 'db.query.embeddings.vector': VECTOR })] }],
];
