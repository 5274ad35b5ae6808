import type { Dialect } from '../dialect.js';
import { reply } from '../sources.js';

/** Pipecat passes each provider's counts on as they came. */
export const pipecat: Dialect = {
  name: 'pipecat',
  origin: ({ name }) => /^pipecat(\.|$)/.test(name),
  spanType: [(view) => view.get('tool.function_name') && view.get('tool.arguments') && 'tool_call'],
  toolName: ['tool.function_name'],
  toolCallId: ['tool.call_id'],
  inputExcludesCache: ({ provider }) => /anthropic|bedrock/.test(provider),
  outputExcludesThinking: ({ provider }) => /gcp|google/.test(provider),
  units: (view) => ({
    input_characters: view.get('metrics.character_count'),
    input_audio_seconds: view.get('metrics.audio_seconds'),
  }),
  input: ['input', 'tool.arguments'],
  output: [reply('output'), 'tool.result'],
  plainContent: ['input', 'output', 'text', 'text_output', 'tool.arguments', 'tool.result'],
};
