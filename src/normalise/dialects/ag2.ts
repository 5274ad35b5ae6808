import type { Dialect } from '../dialect.js';
import { typeFrom } from '../sources.js';

export const ag2: Dialect = {
  name: 'ag2',
  markers: ['ag2.span.type'],
  // A `usage` span repeats a call or a subtask, or is the only record of a compaction.
  spanType: [typeFrom('ag2.span.type', { usage: 'other' })],
  inputExcludesCache: ({ provider }) => /anthropic|bedrock/.test(provider),
  outputExcludesThinking: ({ provider, model }) => provider !== 'openai' && /gemini/.test(model),
};
