import { IDENTITIES } from '../../model/dimensions.js';
import { SPAN_TYPES, type SpanType } from '../../model/span.js';
import { TOKENS } from '../../model/usage.js';
import type { Dialect, SentCounts } from '../dialect.js';
import { onResource, typeFrom } from '../sources.js';

export const MAPPED_FIELDS = [
  'span_type',
  'provider',
  'model',
  'request_model',
  'response_id',
  'finish_reason',
  'tool_name',
  'tool_call_id',
  ...IDENTITIES.flatMap(({ column }) => (column === 'service_name' ? [] : column)),
  ...TOKENS.map(({ column }) => column),
  'total_tokens',
  'reported_cost',
  'trusted_cost',
  'system_instructions',
  'input',
  'output',
  'content',
] as const;
type MappedField = (typeof MAPPED_FIELDS)[number];

export interface DialectOptions {
  attributes: Record<string, MappedField>;
  span_types: Record<string, SpanType>;
  input_excludes_cache: boolean;
  output_excludes_thinking: boolean;
}

/** The user's own attribute names. */
export function configuredDialect(settings: DialectOptions): Dialect {
  const mapped = Object.entries(settings.attributes);
  const keys = (...fields: MappedField[]) => mapped.flatMap(([key, field]) => (fields.includes(field) ? [key] : []));
  const identity = (field: MappedField) => [...keys(field), ...keys(field).map(onResource)];
  const types = { ...Object.fromEntries(SPAN_TYPES.map((type) => [type, type])), ...settings.span_types };
  /** The settings speak only for counts that were read from the user's attributes. */
  function answerFor(field: MappedField, answer: boolean) {
    const own = keys(field);
    return ({ view }: SentCounts) => (own.some((key) => view.count(key) !== undefined) ? answer : undefined);
  }
  return {
    name: 'configured',
    origin: () => mapped.length > 0,
    spanType: keys('span_type').map((key) => typeFrom(key, types)),
    provider: identity('provider'),
    model: keys('model'),
    requestModel: keys('request_model'),
    responseId: keys('response_id'),
    finishReason: keys('finish_reason'),
    toolName: keys('tool_name'),
    toolCallId: keys('tool_call_id'),
    agentId: identity('agent_id'),
    userId: identity('user_id'),
    sessionKey: identity('session_key'),
    runId: identity('run_id'),
    channel: identity('channel'),
    inputTokens: keys('input_tokens'),
    outputTokens: keys('output_tokens'),
    totalTokens: keys('total_tokens'),
    cacheReadTokens: keys('cache_read_tokens'),
    cacheWriteTokens: keys('cache_creation_tokens'),
    cacheWrite1hTokens: keys('cache_creation_1h_tokens'),
    thinkingTokens: keys('thinking_tokens'),
    cost: keys('reported_cost'),
    trustedCost: keys('trusted_cost'),
    inputExcludesCache: answerFor('input_tokens', settings.input_excludes_cache),
    outputExcludesThinking: answerFor('output_tokens', settings.output_excludes_thinking),
    systemInstructions: keys('system_instructions'),
    input: keys('input'),
    output: keys('output'),
    content: keys('system_instructions', 'input', 'output', 'content'),
  };
}
