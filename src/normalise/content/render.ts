import type { Message } from './messages.js';
import { jsonText, type Part } from './parts.js';

/** Thinking that a model, or a verbose preview, has written into the text. It may be cut short. */
const INLINE_THINKING = /<(think|thinking)>[\s\S]*?(<\/\1>\s*|$)/g;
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
  return blocks.map(({ role, text }) => `${role}: ${text}`).join('\n\n');
}
