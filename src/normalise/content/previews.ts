// The readable text of a span's input and output.
import { storableText } from '../../model/text.js';
import { isJsonObject, type Json, type Value } from '../../model/value.js';
import type { Reading } from '../recognise.js';
import { firstOf } from '../sources.js';
import { embeddedJson, type SpanView } from '../span-view.js';
import { type Message, messagesIn } from './messages.js';
import { joinPieces, jsonText, knownParts, type Part } from './parts.js';
import { renderMessages, renderParts } from './render.js';

/** Content as it was sent, and what could be parsed of it. */
interface Sent {
  json: Json;
  text?: string;
}

const isJson = (value: unknown) => isJsonObject(value) && !(value instanceof Map || value instanceof Uint8Array);
const holdsJson = (item: unknown) => isJson(item) || (Array.isArray(item) && item.some(isJson));

/** Sources give attribute values, or JSON that they have put together. */
function asSent(found: unknown): Sent | undefined {
  if (found === '' || found === 'null' || found === false || (Array.isArray(found) && found.length === 0))
    return undefined;
  if (isJson(found) || (Array.isArray(found) && found.some(holdsJson))) return { json: found as Json };
  const json = embeddedJson(found as Value);
  return typeof found === 'string' && typeof json !== 'string' ? { json, text: found } : { json };
}

const asWritten = ({ json, text }: Sent) => text ?? jsonText(json);

const VECTOR = /\[\s*(?:-?(?:0\.\d+|\d(?:\.\d+)?e-\d+)\s*,\s*){32}[^\]]*\]?/g;

function preview(text: string | undefined): string | undefined {
  if (!text) return undefined;
  return storableText(text.includes('0.') ? text.replace(VECTOR, '[vector]') : text);
}

export function readInput(view: SpanView, { sources }: Reading): string | undefined {
  const system = firstOf(sources.systemInstructions, view, asSent);
  const sent = firstOf(sources.input, view, asSent);
  if (sent && view.span.type === 'tool_call') {
    const isCall = Array.isArray(sent.json) && isJsonObject(sent.json[0]) && sent.json[0].parts;
    return preview(isCall ? renderMessages(messagesIn(sent.json), 'assistant') : asWritten(sent));
  }
  const found = sent ? messagesIn(sent.json, 'user') : [];
  const messages = sent && found.length === 0 ? messagesIn(asWritten(sent), 'user') : found;
  const lacksSystem = system && !messages.some(({ role }) => role === 'system');
  return preview(renderMessages(lacksSystem ? [...messagesIn(system.json, 'system'), ...messages] : messages, 'user'));
}

/** Keys under which a framework puts the call beside its result. */
const CALL_KEYS = /^(args|arguments|kwargs|tool_input|raw_input|request|invocation)$/;

function toolResult(sent: Sent, verbose: boolean): string {
  const { json } = sent;
  if (typeof json !== 'object' || json === null) return jsonText(json);
  const last = messagesIn(json).at(-1);
  if (last?.role === 'tool' || last?.role === 'assistant' || last?.parts[0]?.kind === 'result') {
    return renderParts(last.parts, verbose);
  }
  const parts = knownParts(isJsonObject(json) ? (json.content ?? null) : json, 0);
  if (parts) return renderParts(parts, verbose);
  if (verbose || !isJsonObject(json) || !Object.keys(json).some((key) => CALL_KEYS.test(key))) return asWritten(sent);
  return jsonText(Object.fromEntries(Object.entries(json).filter(([key]) => !CALL_KEYS.test(key))));
}

/** JSON that was cut short, an object as Python prints it, or a raw stream of events. Each may hold anything. */
const UNREADABLE = /^[\s[]*((event: \S+\s+)?data: ?\{|\{\s*["']|[\w.]+\(\s*\w+=|\w+=["'[])/;
/** Keys that show JSON of an unknown shape to be more than a model's structured answer. */
const NOT_AN_ANSWER =
  /"(\w*(prompt|message|instruction|argument|tool|thinking|reasoning_)\w*|args|input|system|role|function)\\*"\s*:/i;

function isUnreadable({ role, parts }: Message): boolean {
  return role === undefined && parts.some((part) => part.kind === 'text' && UNREADABLE.test(part.text));
}

function repeatsInput(text: string, view: SpanView, { sources }: Reading): boolean {
  const input = firstOf(sources.input, view, (found) => (typeof found === 'string' && found ? found : undefined));
  return input !== undefined && (input.includes(text) || text.includes(input) || input.includes(JSON.stringify(text)));
}

/** The messages at the end that are the assistant's, or nobody's. */
function trailing(messages: Message[]): Message[] {
  return messages.slice(messages.findLastIndex(({ role }) => role !== undefined && role !== 'assistant') + 1);
}

/** A model's response as Python prints it, where its text comes first. */
const PRINTED_REPLY = /^(?:\w{1,64}\(\s*)?(?:text|content)=(['"])((?:(?!\1)[^\\]|\\.){1,8192})\1/s;

function printedReply({ json }: Sent): string | undefined {
  const text = typeof json === 'string' ? PRINTED_REPLY.exec(json)?.[2] : undefined;
  return text?.replace(/\\([n'"\\])/g, (_, escaped) => (escaped === 'n' ? '\n' : escaped));
}

function answer(sent: Sent, view: SpanView, reading: Reading): string | undefined {
  const { type, parentId } = view.span;
  const messages = messagesIn((type === 'llm_call' && printedReply(sent)) || sent.json);
  if (messages.length === 0) {
    const written = type === 'llm_call' ? asWritten(sent) : '';
    return NOT_AN_ANSWER.test(written) ? undefined : written;
  }
  // A step inside a chain hands on prompts and documents as readily as answers.
  const speaks = type === 'llm_call' || type === 'agent' || parentId === null;
  const said = trailing(messages).filter((message) => (speaks || message.role) && !isUnreadable(message));
  const parts: Part[] = [];
  for (const message of said) for (const part of message.parts) if (part.kind !== 'result') parts.push(part);
  const text = renderParts(joinPieces(parts), false);
  const isSure = type === 'llm_call' || said.every(({ role }) => role);
  return isSure || !repeatsInput(text, view, reading) ? text : undefined;
}

function wholeOutput(sent: Sent): string {
  const messages = messagesIn(sent.json);
  const parts = trailing(messages).flatMap((message) => message.parts);
  return (
    renderParts(joinPieces(parts), true) ||
    (messages.length > 1 ? renderMessages(messages, 'assistant') : asWritten(sent))
  );
}

export function readOutput(view: SpanView, reading: Reading, verbose: boolean): string | undefined {
  const { type } = view.span;
  if (type === 'embedding') return undefined;
  if (!verbose && type === 'other' && firstOf(reading.sources.echoesInput, view, Boolean)) return undefined;
  const sent = firstOf(reading.sources.output, view, asSent);
  if (!sent) return undefined;
  if (type === 'tool_call') return preview(toolResult(sent, verbose));
  return preview(verbose ? wholeOutput(sent) : answer(sent, view, reading));
}
