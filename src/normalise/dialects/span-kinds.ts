import type { Dialect } from '../dialect.js';
import { typeFrom } from '../sources.js';

/** Of Dify, Laminar and AgentOps. */
const KINDS = ['gen_ai.span.kind', 'lmnr.span.type', 'agentops.span.kind'];

/** Emitters whose calls have the standard names, and whose tools and agents do not. */
export const spanKinds: Dialect = {
  name: 'span-kinds',
  markers: [...KINDS, 'mcp.tool.name'],
  spanType: KINDS.map((key) => typeFrom(key, { tool: 'tool_call', agent: 'agent' })),
  toolName: ['mcp.tool.name', 'tool.name'],
};
