// Takes apart the previews that normalise/content/render.ts writes.

export interface Message {
  role: string;
  parts: Part[];
}

export type Part = { kind: 'text' | 'thinking'; text: string } | { kind: 'call'; name: string; text: string };

const ROLES = 'system|developer|user|assistant|tool|function';
const ROLE = new RegExp(`(?:^|\n\n)(${ROLES}): `);
/** Within a message, a line that would read as another speaker's is set in by a space. */
const SET_IN = new RegExp(`(?<=\n\n) (?= *(?:${ROLES}): )`, 'g');
const MARKED = /(?<=^|\n)(?:<thinking>([\s\S]*?)(?:<\/thinking>|$)|\[tool call: ([^\]\n]*)\] ?([^\n]*))/g;

function partsOf(text: string): Part[] {
  const parts: Part[] = [];
  let at = 0;
  const textUntil = (end: number) => {
    const said = text.slice(at, end).replace(/^\n+/, '').trimEnd();
    if (said) parts.push({ kind: 'text', text: said });
  };
  for (const match of text.matchAll(MARKED)) {
    const [whole, thinking = '', name, input = ''] = match;
    textUntil(match.index);
    parts.push(name === undefined ? { kind: 'thinking', text: thinking.trim() } : { kind: 'call', name, text: input });
    at = match.index + whole.length;
  }
  textUntil(text.length);
  return parts;
}

/** All the words of one speaker. Only a model thinks and calls tools, so another's text is only text. */
export const messageOf = (role: string, text: string): Message => ({
  role,
  parts: role === 'assistant' ? partsOf(text) : [{ kind: 'text', text }],
});

/** A model's input is `role: text` blocks, or else all the words of its user. */
export function messagesIn(preview: string): Message[] {
  const [before, ...rest] = preview.split(ROLE);
  if (before !== '') return [messageOf('user', preview)];
  return rest.flatMap((role, at) => (at % 2 === 0 ? [messageOf(role, (rest[at + 1] ?? '').replace(SET_IN, ''))] : []));
}
