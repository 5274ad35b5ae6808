// The pieces that a message is made of, as each provider and framework spells them.
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import { dig, parseEmbedded } from '../span-view.js';

export type Part =
  | { kind: 'text' | 'thinking' | 'result'; text: string }
  | { kind: 'call'; name: string; input: Json | undefined }
  /** An image, a file or the like. Only what it is gets shown. */
  | { kind: 'attachment'; type: string };

export const MAX_DEPTH = 12;

export function pick(object: JsonObject, ...keys: string[]): Json | undefined {
  for (const key of keys) {
    const found = object[key];
    if (found !== undefined && found !== null) return found;
  }
  return undefined;
}

/** JSON as text. What is nested too deeply to write is left out. */
export function jsonText(json: Json | undefined): string {
  if (typeof json === 'string') return json;
  try {
    return JSON.stringify(json) ?? '';
  } catch {
    return '';
  }
}

export function callOf(json: Json | undefined): Part[] {
  if (!isJsonObject(json)) return [];
  const wrapped = isJsonObject(json.tool_call) ? json.tool_call : json;
  const call = isJsonObject(wrapped.function) ? wrapped.function : wrapped;
  const name = pick(call, 'name', 'toolName', 'tool_name');
  return [
    { kind: 'call', name: typeof name === 'string' ? name : '', input: pick(call, 'arguments', 'args', 'input') },
  ];
}

function resultOf(json: Json, depth: number): Part[] {
  const result = isJsonObject(json) ? (pick(json, 'response', 'result', 'output', 'content') ?? '') : json;
  const texts = knownParts(result, depth + 1)?.flatMap((part) => ('text' in part ? part.text : []));
  return [{ kind: 'result', text: texts?.join('\n') ?? jsonText(result) }];
}

const ATTACHMENT = /^((input_|output_)?(image|audio|video|file|document)(_url|-url)?|blob|uri|binary)$/;

function typedPart(part: JsonObject, type: string, depth: number): Part[] | undefined {
  if (/^((input_|output_|summary_)?text|refusal)$/.test(type)) {
    const text = pick(part, 'text', 'content', 'value', 'refusal');
    return typeof text === 'string' ? partsOf(text, depth + 1) : undefined;
  }
  if (/thinking|reasoning/.test(type)) {
    const text = pick(part, 'thinking', 'text', 'content', 'reasoning') ?? dig(part, 'summary', 0, 'text');
    return typeof text === 'string' ? [{ kind: 'thinking', text }] : [];
  }
  if (/(tool|call)[_-](response|result|output|return)$/.test(type)) return resultOf(part, depth);
  if (/[_-]call$|tool_use$/.test(type) || (type === 'function' && part.function)) return callOf(part);
  return ATTACHMENT.test(type) ? [{ kind: 'attachment', type }] : undefined;
}

/** Gemini and Bedrock tell a part by its one key. */
function keyedPart(part: JsonObject, depth: number): Part[] | undefined {
  const call = pick(part, 'function_call', 'functionCall', 'toolUse');
  if (call) return callOf(call);
  const result = pick(part, 'function_response', 'functionResponse', 'toolResult');
  if (result) return resultOf(result, depth);
  if (part.reasoningContent)
    return [{ kind: 'thinking', text: jsonText(dig(part.reasoningContent, 'reasoningText', 'text')) }];
  if (pick(part, 'inline_data', 'inlineData', 'file_data', 'fileData')) return [{ kind: 'attachment', type: 'file' }];
  if (typeof part.text !== 'string') return undefined;
  const isPart = Object.keys(part).every((key) => part[key] === null || /^(text$|thought)/.test(key));
  return isPart ? [{ kind: part.thought ? 'thinking' : 'text', text: part.text }] : undefined;
}

/** Undefined for what is not a part. */
export function partOf(json: Json, depth: number): Part[] | undefined {
  if (!isJsonObject(json) || depth > MAX_DEPTH) return undefined;
  if (json.message_content) {
    const content = json.message_content;
    return partOf(isJsonObject(content) ? { type: 'text', ...content } : null, depth + 1);
  }
  return typeof json.type === 'string' ? typedPart(json, json.type, depth) : keyedPart(json, depth);
}

/** The parts of a list that has any. */
export function knownParts(json: Json, depth: number): Part[] | undefined {
  if (!Array.isArray(json)) return undefined;
  // The usual case, without the lists in between.
  if (json.length === 1) return partOf(json[0] ?? null, depth);
  const found = json.map((item) => partOf(item, depth));
  if (!found.some(Boolean)) return undefined;
  return found.flatMap((parts, index) => parts ?? textOf(json[index]));
}

const textOf = (json: Json | undefined): Part[] => (typeof json === 'string' ? [{ kind: 'text', text: json }] : []);

/** A model's structured answer may have a `type` too, but none of these. */
const BLOCK = /tool[_-](use|call|result)$|^function_call$|^(redacted_)?thinking$|^reasoning$/;

/** What a message says. */
export function partsOf(content: Json | undefined, depth: number): Part[] {
  if (content === undefined || content === null) return [];
  if (typeof content === 'string') {
    // Emitters that can only send strings write a part, or a list of them, as JSON.
    const json = /^(?:\[\s*)?\{/.test(content) ? parseEmbedded(content) : content;
    const isPart = isJsonObject(json) && typeof json.type === 'string' && BLOCK.test(json.type);
    return (isPart ? partOf(json, depth + 1) : knownParts(json, depth)) ?? textOf(content);
  }
  if (Array.isArray(content)) return knownParts(content, depth) ?? content.flatMap(textOf);
  return partOf(content, depth) ?? textOf(jsonText(content));
}

/** A streamed reply comes in pieces, which may part a word, or a secret. Only a new sentence is a part of its own. */
export function joinPieces(parts: Part[]): Part[] {
  const joined: Part[] = [];
  parts.forEach((part, index) => {
    const [last, before] = [joined.at(-1), parts[index - 1]];
    const isPiece = last?.kind === 'text' && before?.kind === 'text' && part.kind === 'text';
    if (isPiece && !(/[.!?]$/.test(before.text.slice(-1)) && /^\p{Lu}\p{Ll}*[\s.,!?]/u.test(part.text))) {
      joined[joined.length - 1] = { kind: 'text', text: last.text + part.text };
    } else joined.push(part);
  });
  return joined;
}
