import { type Checks, content, errorText, nanoseconds, type Time, text } from './fields.js';

/** Both lists are in the order of the protocol's numbers, from 1. */
const TYPES = ['llm_call', 'tool_call', 'agent', 'embedding', 'event'] as const;
export const STATUSES = ['running', 'success', 'error', 'cancelled'] as const;

export type SpanType = (typeof TYPES)[number] | 'other';
export type SpanStatus = (typeof STATUSES)[number];

export interface SpanFields {
  /** Any string that is unique in the trace. Default: a random one. */
  id?: string;
  /** Default: the span of this trace whose function is running. Null for none. */
  parentSpanId?: string | null;
  /** Default: `llm_call` with a model, `tool_call` with a tool, and otherwise `other`. */
  type?: SpanType;
  name?: string;
  /** Default: `error` with an error, and otherwise `success`. Emit a running span again, whole, when it ends. */
  status?: SpanStatus;
  error?: unknown;
  /** Any two of the three times give the third. By default a span ends now. */
  startTime?: Time;
  endTime?: Time;
  durationMs?: number;

  agentId?: string;

  provider?: string;
  model?: string;
  finishReason?: string;
  responseId?: string;
  /** Includes the cache reads and writes, unless `inputExcludesCache` is set. */
  inputTokens?: number;
  /** Includes the thinking tokens. */
  outputTokens?: number;
  cacheReadTokens?: number;
  cacheCreationTokens?: number;
  /** The part of `cacheCreationTokens` that is cached for an hour. */
  cacheCreation1hTokens?: number;
  thinkingTokens?: number;
  /** For counts as Anthropic and Bedrock give them. */
  inputExcludesCache?: boolean;
  /** The tier that served the call, such as `flex`, `priority` or `batch`. */
  serviceTier?: string;
  /** What else is billed, such as `web_searches` or `input_audio_tokens`. Tokens are also part of the counts above. */
  units?: Record<string, number>;
  /** Where the call was kept, such as Anthropic's `inference_geo`. */
  region?: string;
  /** Anthropic's `speed`. */
  speed?: string;
  /** Where you know it. Only a price in the daemon's settings outranks it. */
  costUsd?: number;

  toolName?: string;
  toolCallId?: string;

  /** Text, or anything that JSON can hold. Kept in verbose mode only. */
  input?: unknown;
  output?: unknown;
  /** Redacted. In normal mode, prompts and prose among them are withheld. */
  attributes?: Record<string, unknown>;
}

const COUNTS = ['inputTokens', 'outputTokens', 'cacheReadTokens', 'cacheCreationTokens', 'thinkingTokens'] as const;
const LABELS = [
  'name',
  'agentId',
  'provider',
  'model',
  'finishReason',
  'responseId',
  'serviceTier',
  'region',
  'speed',
  'toolName',
  'toolCallId',
] as const;
/** Deeper values become JSON text. */
const DEEPEST_VALUE = 16;

function toValues(values: object, above: unknown[]): object {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([key, value]) => [key.toWellFormed(), toValue(value, above)]));
}

function toValue(value: unknown, above: unknown[]): object {
  if (value == null) return {};
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number') return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: value };
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return { intValue: String(value) };
  if (value instanceof Uint8Array) return { bytesValue: value };
  if (value instanceof Date) return { stringValue: value.toJSON() };
  if (value instanceof Error) return { stringValue: errorText(value) };
  if (above.includes(value)) return { stringValue: '[Circular]' };
  if (typeof value === 'object' && above.length < DEEPEST_VALUE) {
    const path = [...above, value];
    if (Array.isArray(value)) return { listValue: { values: Array.from(value, (each) => toValue(each, path)) } };
    if (Object.getPrototypeOf(value) === Object.prototype) return { mapValue: { values: toValues(value, path) } };
  }
  return { stringValue: content(value) };
}

/** What the trace decides of a span. */
export interface Placement {
  traceId: string;
  spanId: string;
  parentSpanId: string | undefined;
  startMs: number;
  endMs: number;
}

export function spanMessage(fields: SpanFields, { startMs, endMs, ...ids }: Placement, check: Checks): object {
  const usage: Record<string, unknown> = {
    // protobufjs's spelling of `cache_creation_1h_tokens`.
    cacheCreation_1hTokens: check.count('cacheCreation1hTokens', fields.cacheCreation1hTokens),
    inputExcludesCache: fields.inputExcludesCache || undefined,
  };
  for (const name of COUNTS) usage[name] = check.count(name, fields[name]);
  const units = Object.entries(fields.units ?? {}).map(([unit, quantity]) => [
    text(unit),
    check.amount(unit, quantity) ?? 0,
  ]);
  const message: Record<string, unknown> = {
    ...ids,
    type: fields.type === 'other' ? undefined : check.choice('type', fields.type, TYPES),
    status: check.choice('status', fields.status, STATUSES),
    error: errorText(fields.error),
    startTimeUnixNano: nanoseconds(startMs),
    endTimeUnixNano: nanoseconds(endMs),
    usage,
    units: Object.fromEntries(units),
    costUsd: check.amount('costUsd', fields.costUsd),
    input: content(fields.input),
    output: content(fields.output),
    attributes: fields.attributes && toValues(fields.attributes, [fields.attributes]),
  };
  for (const name of LABELS) message[name] = text(fields[name]);
  return message;
}
