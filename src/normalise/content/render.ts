import type { Message } from './messages.js';
import { jsonText, type Part } from './parts.js';

/**
 * Thinking that a model has put before its reply, or a verbose preview on a line of its own. It may be cut short.
 * Anywhere else such a tag is part of what was said.
 */
const INLINE_THINKING = /^\s*<think>[\s\S]*?(<\/think>\s*|$)|(?<=^|\n)<thinking>[\s\S]*?(<\/thinking>\s*|$)/g;
/** Within a message, where a line would read as another speaker's. */
const BEFORE_SPEAKER = /(?<=\n\n)(?= *(?:system|developer|user|assistant|tool|function): )/g;
const ARGUMENTS_IN_PREVIEW = /^(\[tool call: [^\]\n]*\]) .*$/gm;

function inFull(part: Part): string {
  if (part.kind === 'attachment') return `[${part.type}]`;
  if (part.kind === 'call')
    return `[tool call: ${part.name}] ${jsonText(part.input).replace(/[\r\n]+/g, ' ')}`.trimEnd();
  return part.kind === 'thinking' && part.text ? `<thinking>${part.text}</thinking>` : part.text;
}

function inBrief(part: Part): string {
  if (part.kind === 'thinking') return '';
  if (part.kind === 'call') return `[tool call: ${part.name}]`;
  const text = inFull(part);
  const spoken = text.includes('<think') ? text.replace(INLINE_THINKING, '') : text;
  return spoken.includes('[tool call: ') ? spoken.replace(ARGUMENTS_IN_PREVIEW, '$1') : spoken;
}

/** Unless `verbose`, without thinking and without the arguments of tool calls. */
export function renderParts(parts: Part[], verbose: boolean): string {
  let rendered = '';
  for (const part of parts) {
    const text = verbose ? inFull(part) : inBrief(part);
    if (text) rendered = rendered ? `${rendered}\n${text}` : text;
  }
  return rendered;
}

/** Everything that was said, as `role: text` blocks. One message from the expected speaker is plain text. */
export function renderMessages(messages: Message[], speaker: 'user' | 'assistant'): string {
  const blocks = messages
    .map(({ role, parts }) => ({ role: role ?? speaker, text: renderParts(parts, true) }))
    .filter(({ text }) => text);
  if (blocks.length === 1 && blocks[0]?.role === speaker) return blocks[0].text;
  return blocks.map(({ role, text }) => `${role}: ${text.replace(BEFORE_SPEAKER, ' ')}`).join('\n\n');
}
