import { TOOL_UNITS } from '../billing/reply.js';
import type { Dialect, SentCounts } from '../dialect.js';
import { typeFrom } from '../sources.js';
import type { SpanView } from '../span-view.js';

const OWN_TOTAL = 'gen_ai.client.token.usage';

/** The instrumentation that made the span, or else its provider: OpenLIT's LiteLLM spans also say `anthropic`. */
function library({ view, provider }: SentCounts): string | undefined {
  const { name } = view.span.scope;
  // OpenLIT's resource is also on the spans of other instrumentations in the process.
  if (/^(opentelemetry|openinference)\.|^@(?!openlit)/.test(name) && view.get(OWN_TOTAL) === undefined)
    return undefined;
  return /instrumentation[.-](.+)/.exec(name)?.[1] ?? provider;
}

function units(view: SpanView): Record<string, unknown> {
  // It names one of OpenAI's own tools again for each use.
  const used = view.text('openai.response.built_in_tools')?.split(', ');
  const tools = used
    ? Array.from(TOOL_UNITS, ([tool, unit]) => [unit, used.filter((each) => each === tool).length])
    : [];
  // Models that bill a transcript by its tokens give its length too.
  const seconds = !view.span.usage.input && view.get('gen_ai.response.audio.duration');
  return { ...Object.fromEntries(tools), input_audio_seconds: seconds };
}

export const openLit: Dialect = {
  name: 'openlit',
  markers: ['openlit.*', OWN_TOTAL],
  origin: (scope, resource) =>
    /^@?openlit/.test(scope.name) || resource.attributes.get('telemetry.sdk.name') === 'openlit',
  spanType: [
    typeFrom('gen_ai.operation.name', { batch: 'other', fine_tuning: 'other', file: 'other', conversation: 'other' }),
  ],
  userId: ['user.id', 'gen_ai.request.user'],
  sessionKey: ['gen_ai.session.id'],
  inputExcludesCache: (sent) => /^anthropic|bedrock/.test(library(sent) ?? ''),
  outputExcludesThinking: (sent) => /google.ai|gemini|gen_?ai/.test(library(sent) ?? ''),
  units,
  input: ['gen_ai.input.messages', 'gen_ai.tool.call.arguments', 'gen_ai.tool.args', 'gen_ai.content.prompt'],
  output: ['gen_ai.content.completion'],
  // For several frameworks, an agent's description is its instructions.
  plainContent: ['gen_ai.agent.description', 'gen_ai.task.description'],
};
