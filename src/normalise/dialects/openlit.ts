import type { Dialect, SentCounts } from '../dialect.js';

/** The instrumentation that made the span, or else its provider: OpenLIT's LiteLLM spans also say `anthropic`. */
function library({ view, provider }: SentCounts): string {
  return /instrumentation[.-](.+)/.exec(view.span.scope.name)?.[1] ?? provider;
}

export const openLit: Dialect = {
  name: 'openlit',
  markers: ['openlit.*', 'gen_ai.client.token.usage'],
  origin: (scope, resource) =>
    /^@?openlit/.test(scope.name) || resource.attributes.get('telemetry.sdk.name') === 'openlit',
  userId: ['user.id', 'gen_ai.request.user'],
  sessionKey: ['gen_ai.session.id'],
  inputExcludesCache: (sent) => library(sent).startsWith('anthropic'),
  outputExcludesThinking: (sent) => /google.ai|gemini|gen_?ai/.test(library(sent)),
  input: ['gen_ai.input.messages', 'gen_ai.tool.call.arguments', 'gen_ai.tool.args', 'gen_ai.content.prompt'],
  output: ['gen_ai.content.completion'],
};
