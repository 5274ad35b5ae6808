// Conversations and tool calls by their shape, under whatever key.
import { remembering } from '../../model/remember.js';
import { wordsOf } from '../sensitive-names.js';

export const WITHHELD = '[WITHHELD]';

const ASKING = 'system|developer|user|human|customer|caller';
const ANSWERING = 'assistant|ai|model|bot|chatbot|agent';
const ROLE = new RegExp(`^(?:${ASKING}|${ANSWERING}|tool|function)(?:_?message)?$`, 'i');
const ANSWERER = new RegExp(`^(?:${ANSWERING})$`, 'i');

export const isRole = (value: unknown): value is string => typeof value === 'string' && ROLE.test(value);
export const isAnswerer = (value: unknown): boolean => typeof value === 'string' && ANSWERER.test(value);

/** Whether a key may say who speaks. */
export const namesSpeaker = (key: string): boolean =>
  /(?:^|_)(?:role|speaker|author|sender|from|who|actor|side|source|type|kind)$/.test(wordsOf(key));

/** Whether a key beside the speaker's holds what was said. */
export const holdsSpeech = remembering((key) =>
  /(?:^|_)(?:contents?|parts|text|message|msg|value|body|data|said|says?|words|line|utterance|calls)(?:_|$)/.test(
    wordsOf(key),
  ),
);

/** `[["user", "…"], ["assistant", "…"]]` */
export const isPairs = (items: unknown[]): boolean =>
  items.some((item) => Array.isArray(item) && item.length === 2 && isRole(item[0]) && !isRole(item[1]));

// In text, as JSON at any depth of quoting, or as programming languages print objects.
const QUOTE = String.raw`\\{0,7}["']`;
const field = (name: string, value = '') => String.raw`\b${name}(?:${QUOTE})? ?[:=]>? ?${value}`;
/** A condition in SQL is no message. */
const NO_CONDITION = String.raw`(?<!\b(?:where|and|or|on)\s[\w"\`.(]{0,64})`;
const ENUM_MEMBER = String.raw`(?:<[\w.]{1,64}: )?`;
const SPEAKER = new RegExp(
  [
    field(`role${NO_CONDITION}`, `${ENUM_MEMBER}${QUOTE}(?:${ASKING})${QUOTE}`),
    // Go and Java print no quotes.
    field('role', `(?:${ASKING}),? (?:content|parts)[:=]`),
    String.raw`\b(?:Human|System|User)Message ?[({]|Message\(\s*\w+=`,
  ].join('|'),
  'i',
);
const SPEECH = new RegExp(field('(?:[cC]ontent|[pP]arts|text|blocks)'));
/** A request that names no speaker, or a line that tells what a tool was given. */
const REQUEST = new RegExp(
  [
    field('(?:system_)?(?:prompt|instructions?)', QUOTE),
    field(String.raw`input(?<=\bmodel${QUOTE}[^\n]{0,80})`, String.raw`\[?${QUOTE}`),
    field('parts', String.raw`\[\{`),
    field(String.raw`(?:args|arguments|input)(?<=(?:tool|function)[^\n]{0,80})`, `(?:${QUOTE})?\\{`),
  ].join('|'),
  'i',
);
const CALL = new RegExp(
  [
    `${QUOTE}(?:arguments|args|tool_?[iI]nput)${QUOTE} ?:`,
    field('type', `${QUOTE}(?:\\w{0,16}tool[_-](?:use|call)|function_call)${QUOTE}`),
    String.raw`\b(?:arguments|tool_kwargs)=["'{]`,
  ].join('|'),
);
/** Turns as a chat template or a transcript marks them. */
const TURN = /^(?:user|human|system): |<\|?(?:im_start|user|human|system)\|?>|\[INST\]/im;
/** The ways in which models are asked to write a call into their reply. The arguments follow. */
const CALL_IN_REPLY =
  /^Action Input:|^<code>$|<\w{0,16}tool_(?:call|args)>|\[\[ ## \w{0,16}tool_args ## \]\]|<function=[\w.-]{1,64}>|<invoke name="[^"]{1,64}">|\[TOOL_CALLS\]/m;

/** From the bracket that opens the structure to the end of the line on which the last one closes. */
function withoutStructure(text: string, at: number): string {
  const opening = text.slice(0, at).search(/\[?\{/);
  const start = opening < 0 ? at : opening;
  const end = text.indexOf('\n', Math.max(at, text.lastIndexOf('}'), text.lastIndexOf(']')));
  return text.slice(0, start) + WITHHELD + (end < 0 ? '' : text.slice(end));
}

/** A tool may well list users and their roles, so a speaker counts only with something said. */
function conversationAt(text: string): number {
  const at = text.search(SPEAKER);
  return at < 0 ? -1 : Math.min(at, text.search(SPEECH));
}

function withoutFirst(text: string, ...places: number[]): string {
  const found = places.filter((at) => at >= 0);
  return found.length > 0 ? withoutStructure(text, Math.min(...found)) : text;
}

/** An error, a statement or a log line may quote a whole request. */
export const withoutConversation = (text: string): string =>
  /[:=(]/.test(text) ? withoutFirst(text, conversationAt(text), text.search(REQUEST)) : text;

export const isConversation = (text: string): boolean => TURN.test(text) || withoutConversation(text) !== text;

/** A reply, less the prompts and the arguments of tool calls that are written into it. */
export function replyOnly(text: string): string {
  const call = CALL_IN_REPLY.exec(text);
  const spoken = call ? `${text.slice(0, call.index)}${call[0]} ${WITHHELD}` : text;
  return /[{(]/.test(spoken) ? withoutFirst(spoken, conversationAt(spoken), spoken.search(CALL)) : spoken;
}
