import type { SpanEvent } from '../../model/span.js';
import { attributesToJson, type Json } from '../../model/value.js';
import type { Dialect, Source } from '../dialect.js';
import { everywhere, flattened, isOneOf, onEvent, onSpanOrEvent, under } from '../sources.js';
import { embeddedJson } from '../span-view.js';

const MESSAGE_EVENT = /^gen_ai\.(system|user|assistant|tool)s?\.message$/;

function messageOf({ name, attributes }: SpanEvent): Json[] {
  const role = MESSAGE_EVENT.exec(name)?.[1];
  if (!role) return [];
  const whole = attributes.get('gen_ai.event.content');
  return [whole ? embeddedJson(whole) : { ...attributesToJson(attributes), role }];
}

const messageEvents: Source = ({ span }) => {
  // A tool's span sends its arguments as the one message.
  if (span.type === 'tool_call')
    return span.events.find(({ name }) => MESSAGE_EVENT.test(name))?.attributes.get('content');
  return span.events.flatMap(messageOf);
};

/** Where the GenAI conventions have put content over the years, and where their neighbours do. */
export const genAiContent: Dialect = {
  name: 'gen-ai-content',
  origin: everywhere,
  echoesInput: [isOneOf('gen_ai.operation.name', 'retrieval', 'rerank', 'vectordb')],
  systemInstructions: onSpanOrEvent('gen_ai.system_instructions'),
  input: [
    ...onSpanOrEvent('gen_ai.input.messages'),
    ...under('gen_ai', 'tool.call.arguments', 'tool.input', 'retrieval.query.text', 'prompt_json'),
    ...onSpanOrEvent('gen_ai.prompt'),
    (view) =>
      (view.get('gen_ai.prompt.0.role') || view.get('gen_ai.prompt.0.content')) && view.unflatten('gen_ai.prompt'),
    messageEvents,
    'input.value',
  ],
  output: [
    (view) => (view.span.type === 'tool_call' ? view.get('gen_ai.tool.call.result') : undefined),
    ...onSpanOrEvent('gen_ai.output.messages'),
    ...under('gen_ai', 'tool.call.result', 'tool.output', 'response.text', 'completion_json'),
    ...onSpanOrEvent('gen_ai.completion'),
    flattened('gen_ai.completion'),
    onEvent('message', 'gen_ai.choice'),
    onEvent('gen_ai.event.content', 'gen_ai.choice'),
    'output.value',
  ],
  content: [
    /^gen_ai\.(input\.messages|output\.messages|system_instructions|completion|(prompt|completion)_json|content)(\.|$)/,
    /^gen_ai\.prompt(?!\.(name|version|id)$)(\.|$)/,
    /^gen_ai\.tool\.(call\.)?(arguments|args|input|output|result|parameters|definitions|description|json_schema)(\.|$)/,
    /^gen_ai\.request\.(messages|prompt|input|instructions|system|tools|available_tools|structured_output_schema)(\.|$)/,
    /^gen_ai\.response\.(text|tool_calls|reasoning)(\.|$)/,
    /^gen_ai\.(agent|task|workflow)\.(input|(expected_|actual_)?output|instructions?|tools|goal|backstory)(\.|$)/,
    /^gen_ai\.agent\.(task|context|params|schema|tool_results)$/,
    /^gen_ai\.retrieval\.(query|documents)(\.|$)/,
    ...under(
      'gen_ai',
      'event.content',
      'system.message',
      'user.message',
      'assistant.message',
      'tool.message',
      'choice',
    ),
    /^mcp\.(request\.(argument|params|payload)|response\.(value|payload)|tool\.(arguments|result))/,
    // Vector stores.
    /^db\.(query\.(retrieved_documents|result)|search\.(query|result)|vector\.query\.(content|response))/,
    /^db\.(chroma|pinecone|qdrant|milvus|weaviate)\.\w+\.(documents?|query_texts|queries|data)$/,
  ],
  vectors: [/^(gen_ai|db)\..*(\.|_)(embeddings?|vectors?)(\.\d+)?$/],
  contentEvents: [
    MESSAGE_EVENT,
    'gen_ai.choice',
    'gen_ai.content.*',
    /^db\.(query|search)\.(result|embeddings)$/,
    /^(llm\.content\.completion\.chunk|new_token)$/,
  ],
};
