import type { Dialect } from '../dialect.js';

/** Microsoft's Agent Framework for Python. Its names are standard, and its Gemini output is the candidates alone. */
export const agentFramework: Dialect = {
  name: 'agent-framework',
  origin: ({ name }) => name === 'agent_framework',
  outputExcludesThinking: ({ provider, model }) => provider !== 'openai' && /gemini/.test(model),
};
