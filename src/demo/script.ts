// The form in which the demo's conversations are written.
import type { Agent } from './agents.js';

export interface ToolUse {
  tool: string;
  input: Record<string, string | number>;
  result: string;
  /** A typical duration. */
  ms: number;
  /** What the whole result adds to the context. `result` is only its gist. */
  tokens?: number;
  /** The tool embeds its input first. */
  embeds?: boolean;
  /** The tool fails, and `result` is its error. */
  fails?: boolean;
  /** The tool hands a task to another agent. */
  delegates?: { agent: Agent; turn: Turn };
}

/** One trace. Each step is a model call and the tools that it asks for, which run side by side. */
export interface Turn {
  ask: string;
  steps: ToolUse[][];
  answer: string;
}

export interface Conversation {
  /** Of its traces. */
  name: string;
  agent: Agent;
  channels: string[];
  /** Whose ids its users have. A schedule has no user. */
  users: 'customer' | 'staff' | null;
  turns: Turn[];
}

export function use(
  tool: string,
  input: ToolUse['input'],
  result: string,
  ms: number,
  more?: Partial<ToolUse>,
): ToolUse {
  return { tool, input, result, ms, ...more };
}

export const turn = (ask: string, steps: ToolUse[][], answer: string): Turn => ({ ask, steps, answer });

export function delegate(agent: Agent, task: Turn): ToolUse {
  return use(`ask_${agent.id}`, { task: task.ask }, task.answer, 0, { delegates: { agent, turn: task } });
}
