// Conversations and tool calls by their shape, under whatever key.
import { wordsOf } from '../sensitive-names.js';

export const WITHHELD = '[WITHHELD]';

const ASKING = 'system|developer|user|human|customer|caller';
const ANSWERING = 'assistant|ai|model|bot|chatbot|agent';
const ROLE = new RegExp(`^(?:${ASKING}|${ANSWERING}|tool|function)(?:_?message)?$`, 'i');
const ANSWERER = new RegExp(`^(?:${ANSWERING})$`, 'i');

export const isRole = (value: unknown): value is string => typeof value === 'string' && ROLE.test(value);
export const isAnswerer = (role: string): boolean => ANSWERER.test(role);

/** Whether a key may say who speaks. */
export const namesSpeaker = (key: string): boolean =>
  /(?:^|_)(?:role|speaker|author|sender|from|who|actor|side|source|type|kind)$/.test(wordsOf(key));

/** Whether a key beside the speaker's holds what was said. */
export const holdsSpeech = (key: string): boolean =>
  /(?:^|_)(?:contents?|parts|text|message|msg|value|body|data|said|says?|words|line|utterance|calls)(?:_|$)/.test(
    wordsOf(key),
  );

/** `[["user", "…"], ["assistant", "…"]]` */
export const isPairs = (items: unknown[]): boolean =>
  items.some((item) => Array.isArray(item) && item.length === 2 && isRole(item[0]) && !isRole(item[1]));

// In text, as JSON at any depth of quoting, or as Python and JavaScript print objects.
const QUOTE = String.raw`\\{0,7}["']`;
const field = (name: string, value = '') => String.raw`\b${name}(?:${QUOTE})? ?[:=] ?${value}`;
const SPEAKER = `${field('role', `${QUOTE}(?:${ASKING})${QUOTE}`)}|\\b(?:Human|System|User)Message\\(`;
const SPEECH = new RegExp(field('(?:content|parts|text)'));
const CALL = [
  `${QUOTE}(?:arguments|args|tool_?[iI]nput)${QUOTE} ?:`,
  field('type', `${QUOTE}(?:\\w{0,16}tool[_-](?:use|call)|function_call)${QUOTE}`),
  String.raw`\b(?:arguments|tool_kwargs)=["'{]`,
].join('|');
const CONVERSATION = new RegExp(SPEAKER);
const EXCHANGE = new RegExp(`${SPEAKER}|${CALL}`);
/** The ways in which models are asked to write a call into their reply. The arguments follow. */
const CALL_IN_REPLY = /^Action Input:|<tool_call>|<function=[\w.-]{1,64}>|<invoke name="[^"]{1,64}">|\[TOOL_CALLS\]/m;

/** From the bracket that opens the structure to the end of the line on which the last one closes. */
function withoutStructure(text: string, at: number): string {
  const opening = text.slice(0, at).search(/\[?\{/);
  const start = opening < 0 ? at : opening;
  const end = text.indexOf('\n', Math.max(at, text.lastIndexOf('}'), text.lastIndexOf(']')));
  return text.slice(0, start) + WITHHELD + (end < 0 ? '' : text.slice(end));
}

/** An error, a statement or a log line may quote a whole request. */
export function withoutConversation(text: string): string {
  const at = text.search(CONVERSATION);
  return at >= 0 && SPEECH.test(text) ? withoutStructure(text, at) : text;
}

/** A reply, less the prompts and the arguments of tool calls that are written into it. */
export function replyOnly(text: string): string {
  const call = CALL_IN_REPLY.exec(text);
  const spoken = call ? `${text.slice(0, call.index)}${call[0]} ${WITHHELD}` : text;
  const at = spoken.includes('{') || spoken.includes('(') ? spoken.search(EXCHANGE) : -1;
  if (at < 0) return spoken;
  // A tool may well list users and their roles.
  return CONVERSATION.test(spoken.slice(at, at + 64)) && !SPEECH.test(spoken) ? spoken : withoutStructure(spoken, at);
}
