// Finds the messages in a request, a response or an agent's state.
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import { dig, parseEmbedded } from '../span-view.js';
import { callOf, knownParts, MAX_DEPTH, type Part, partOf, partsOf, pick } from './parts.js';

export type Role = 'system' | 'user' | 'assistant' | 'tool';

export interface Message {
  /** Undefined where nothing says who speaks. */
  role: Role | undefined;
  parts: Part[];
}

const ROLES = new Map<string, Role>([
  ['system', 'system'],
  ['developer', 'system'],
  ['user', 'user'],
  ['human', 'user'],
  ['assistant', 'assistant'],
  ['ai', 'assistant'],
  ['model', 'assistant'],
  ['chatbot', 'assistant'],
  ['tool', 'tool'],
  ['function', 'tool'],
]);

/** Where envelopes keep messages, in the order of a conversation, and who speaks there unless a message says. */
const ENVELOPES: [keys: string[], role: Role | undefined][] = [
  [['system', 'instructions', 'system_instruction', 'systemInstruction'], 'system'],
  [['messages', 'contents', 'new_message', 'prompt', 'prompts', 'input', 'inputs'], 'user'],
  [['choices', 'candidates', 'generations'], 'assistant'],
  [
    [
      'message',
      'output',
      'outputs',
      'answer',
      'reply',
      'completion',
      'final_output',
      'result',
      'response',
      'content',
      'update',
    ],
    undefined,
  ],
];

function roleOf(name: Json | undefined): Role | undefined {
  if (typeof name !== 'string') return undefined;
  return ROLES.get(name) ?? ROLES.get(name.toLowerCase().replace(/message(chunk)?$/, ''));
}

function callsOf(message: JsonObject): Part[] {
  const sent = pick(message, 'tool_calls', 'toolCalls', 'function_call');
  const calls = typeof sent === 'string' ? parseEmbedded(sent) : sent;
  return Array.isArray(calls) ? calls.flatMap(callOf) : callOf(calls);
}

function messageOf(message: JsonObject, role: Role | undefined, depth: number): Message {
  const parts = partsOf(pick(message, 'parts', 'contents', 'content', 'text', 'refusal'), depth);
  const thinking = pick(message, 'reasoning_content', 'reasoning');
  if (typeof thinking === 'string') parts.unshift({ kind: 'thinking', text: thinking });
  // Some frameworks list each call among the parts as well.
  const calls = parts.some((part) => part.kind === 'call') ? [] : callsOf(message);
  return { role, parts: calls.length > 0 ? [...parts, ...calls] : parts };
}

function inObject(json: JsonObject, role: Role | undefined, depth: number): Message[] {
  // LangChain's two ways to write a message.
  if (json.lc && isJsonObject(json.kwargs)) {
    const named = Array.isArray(json.id) ? roleOf(json.id.at(-1)) : undefined;
    return named ? [messageOf(json.kwargs, named, depth)] : messagesIn(json.kwargs, role, depth);
  }
  const speaks =
    pick(json, 'parts', 'content', 'contents', 'tool_calls', 'toolCalls', 'function_call', 'refusal') !== undefined;
  const stated = roleOf(json.role) ?? roleOf(json.type);
  if (stated && speaks) return [messageOf(json, stated, depth)];
  if (stated && isJsonObject(json.data)) return [messageOf(json.data, stated, depth)];
  if (json.role === 'thinking') return [];
  // A role that is not known must not pass for the assistant.
  if (json.role && speaks) return [messageOf(json, 'user', depth)];
  const parts = partOf(json, depth);
  if (parts) return [{ role: json.type === 'function_call_output' ? 'tool' : role, parts }];
  if (json.parts || json.tool_calls) return [messageOf(json, role, depth)];

  const instruction = dig(json, 'config', 'system_instruction') ?? null;
  const found = messagesIn(instruction, 'system', depth).concat(
    ENVELOPES.flatMap(([keys, speaker]) => {
      for (const key of keys) {
        const messages = messagesIn(json[key] ?? null, speaker ?? role, depth);
        if (messages.length > 0) return messages;
      }
      return [];
    }),
  );
  // A completion, unlike a chat, has only text.
  return found.length === 0 && role && typeof json.text === 'string' ? [messageOf(json, role, depth)] : found;
}

/** Empty where the JSON has no shape that is known. */
export function messagesIn(json: Json, role?: Role, depth = 0): Message[] {
  if (depth > MAX_DEPTH) return [];
  if (typeof json === 'string') return json ? [{ role, parts: partsOf(json, depth) }] : [];
  if (isJsonObject(json)) return inObject(json, role, depth + 1);
  if (!Array.isArray(json)) return [];
  // A pair of role and text.
  const paired = json.length === 2 && typeof json[1] === 'string' && roleOf(json[0]);
  if (paired) return messagesIn(json[1] ?? null, paired, depth + 1);
  const hasMessages = json.some((item) => isJsonObject(item) && item.role);
  const parts = hasMessages ? undefined : knownParts(json, depth);
  if (parts) return [{ role, parts }];
  if (json.length === 1 && isJsonObject(json[0])) return messagesIn(json[0], role, depth + 1);
  // Bare strings in a list that nobody speaks are documents, not a reply.
  return json.flatMap((item) => (typeof item === 'string' && !role ? [] : messagesIn(item, role, depth + 1)));
}
