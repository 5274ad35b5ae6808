// A coding agent's log record as a run event.
import type { LoggedEvent, LogRecord } from '../../model/log-record.js';
import type { Span } from '../../model/span.js';
import { attributesToJson, type Json, type JsonObject } from '../../model/value.js';
import { messagesIn } from '../content/messages.js';
import { joinPieces } from '../content/parts.js';
import { renderParts } from '../content/render.js';
import type { Dialect } from '../dialect.js';
import { claudeCode, PERSON_KEYS } from '../dialects/claude-code.js';
import { codex } from '../dialects/codex.js';
import { geminiCli } from '../dialects/gemini-cli.js';
import { countOf, objectOf, textOf } from '../events/fields.js';
import { parseEmbedded } from '../span-view.js';

export interface CodingAgent {
  source: 'claude-code' | 'codex' | 'gemini-cli';
  /** Begins the names of its events. */
  prefix: string;
  /** Reads its spans. */
  dialect: Dialect;
}

export const CODING_AGENTS: CodingAgent[] = [
  { source: 'claude-code', prefix: 'claude_code.', dialect: claudeCode },
  { source: 'codex', prefix: 'codex.', dialect: codex },
  { source: 'gemini-cli', prefix: 'gemini_cli.', dialect: geminiCli },
];

export const isFromCodingAgent = ({ scope, resource, name }: Pick<Span, 'scope' | 'resource' | 'name'>): boolean =>
  CODING_AGENTS.some(({ dialect, prefix }) => dialect.origin?.(scope, resource) || name.startsWith(prefix));

/** Under which an event keeps its resource, for its spans, whose labels may be read from it. */
export const RESOURCE_KEY = 'otel.resource';

const EVENT_NAME = /^[\w.-]{1,128}$/;
/** What the agents write where they are told to log no content. */
const WITHHELD = /^[<[]REDACTED[>\]]$/;

/** Gemini CLI logs the API's whole response, or its chunks, with thoughts and the arguments of tool calls. */
function answerIn(text: string, verbose: boolean): string | null {
  const json = parseEmbedded(text);
  if (typeof json !== 'object' || json === null) return verbose || !/^[\s[]*\{/.test(text) ? text : null;
  const parts = [json].flat().flatMap((chunk) => messagesIn(chunk).flatMap((message) => message.parts));
  return renderParts(joinPieces(parts), verbose) || null;
}

/** Codex logs a failed response whole, with its instructions. */
function failureIn(text: string): string {
  if (!text.startsWith('{')) return text;
  const json = objectOf(parseEmbedded(text));
  return textOf(objectOf(objectOf(json.response).error ?? json.error).message) ?? 'The response failed.';
}

function dataOf({ resource, traceId }: LogRecord, attributes: JsonObject, verbose: boolean): JsonObject {
  const { response_text: answer, 'event.name': _name, 'event.timestamp': _time, ...data } = attributes;
  const shared = attributesToJson(resource.attributes);
  for (const key of ['service.name', 'user.id', 'installation.id', ...PERSON_KEYS]) data[key] ??= shared[key] ?? null;
  const { 'service.name': _service, ...others } = shared;
  if (Object.keys(others).length > 0) data[RESOURCE_KEY] = others;
  data.trace_id = traceId;
  if (typeof answer === 'string') data.response = answerIn(answer, verbose);
  if (typeof data['error.message'] === 'string') data['error.message'] = failureIn(data['error.message']);
  const isKept = ([, value]: [string, Json]) => value !== null && !(typeof value === 'string' && WITHHELD.test(value));
  return Object.fromEntries(Object.entries(data).filter(isKept));
}

function recognise({ body, eventName, scope, resource }: LogRecord, name: string | null) {
  // Claude Code has the full name in the body, and Codex puts a line of its source in the record's own name field.
  const names = [name, eventName, body].filter((each) => typeof each === 'string' && EVENT_NAME.test(each)).map(String);
  for (const agent of CODING_AGENTS) {
    const type = names.find((each) => each.startsWith(agent.prefix));
    if (type) return { agent, type };
  }
  const agent = CODING_AGENTS.find(({ dialect }) => dialect.origin?.(scope, resource));
  const [bare] = names;
  if (!agent || !bare || !(name || bare === eventName)) return undefined;
  return { agent, type: bare.includes('.') ? bare : agent.prefix + bare };
}

/** Undefined for a record that is no coding agent's event. */
export function readAgentLog(record: LogRecord, attributes: JsonObject, verbose: boolean): LoggedEvent | undefined {
  const found = recognise(record, textOf(attributes['event.name']));
  if (!found) return undefined;
  const { source } = found.agent;
  const text = (key: string) => textOf(attributes[key]);
  const turnId = text('prompt.id') ?? text('prompt_id');
  const session = text('session.id') ?? text('conversation.id') ?? record.resource.attributes.get('session.id');
  return {
    source,
    type: found.type,
    // Claude Code can be told to leave the session out.
    runId: typeof session === 'string' && session ? session : (record.traceId ?? turnId ?? text('user.id') ?? source),
    seq: countOf(attributes['event.sequence']),
    turnId,
    toolName: text('tool_name') ?? text('function_name'),
    data: dataOf(record, attributes, verbose),
  };
}
