// Takes apart the previews that normalise/content/render.ts writes.

export interface Message {
  role: string;
  parts: Part[];
}

export type Part = { kind: 'text' | 'thinking'; text: string } | { kind: 'call'; name: string; text: string };

const ROLE = /(?:^|\n\n)(system|developer|user|assistant|tool|function): /;
const MARKED = /<(think|thinking)>([\s\S]*?)(?:<\/\1>|$)|(?<=^|\n)\[tool call: ([^\]\n]*)\] ?([^\n]*)/g;

function partsOf(text: string): Part[] {
  const parts: Part[] = [];
  let at = 0;
  const textUntil = (end: number) => {
    const said = text.slice(at, end).replace(/^\n+/, '').trimEnd();
    if (said) parts.push({ kind: 'text', text: said });
  };
  for (const match of text.matchAll(MARKED)) {
    const [whole, , thinking = '', name, input = ''] = match;
    textUntil(match.index);
    parts.push(name === undefined ? { kind: 'thinking', text: thinking.trim() } : { kind: 'call', name, text: input });
    at = match.index + whole.length;
  }
  textUntil(text.length);
  return parts;
}

/** A preview is `role: text` blocks, or else all the words of one speaker. */
export function messagesIn(preview: string, speaker: string): Message[] {
  const [before, ...rest] = preview.split(ROLE);
  if (before !== '') return [{ role: speaker, parts: partsOf(preview) }];
  return rest.flatMap((role, at) => (at % 2 === 0 ? [{ role, parts: partsOf(rest[at + 1] ?? '') }] : []));
}
