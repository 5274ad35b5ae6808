import { IDENTITIES } from '../../model/dimensions.js';
import { keyMatcher } from '../../model/key-pattern.js';
import { remembering } from '../../model/remember.js';
import { SPAN_TYPES, type SpanType } from '../../model/span.js';
import { TOKENS } from '../../model/usage.js';
import type { Attributes } from '../../model/value.js';
import type { Dialect, SentCounts, Source } from '../dialect.js';
import { firstOf, onResource, typeFrom } from '../sources.js';
import { asCount } from '../span-view.js';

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
  'unit',
  'service_tier',
  'host',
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
  const names = (field: MappedField) => mapped.flatMap(([name, each]) => (each === field ? name : []));
  const exact = (field: MappedField) => names(field).filter((name) => !name.includes('*'));
  /** Finds the attributes that a field's names with a `*` match. One that is named in full is not among them. */
  function matching(field: MappedField) {
    const patterns = names(field).filter((name) => name.includes('*'));
    const isMatch = keyMatcher(patterns);
    const matches = remembering((key) => !Object.hasOwn(settings.attributes, key) && isMatch(key));
    const find = (attributes: Attributes) =>
      Array.from(attributes).filter(([key, value]) => value !== null && matches(key));
    return patterns.length > 0 ? [find] : [];
  }
  const keys = (field: MappedField): Source[] => [
    ...exact(field),
    ...matching(field).map(
      (find): Source =>
        (view) =>
          find(view.span.attributes)[0]?.[1],
    ),
  ];
  const identity = (field: MappedField) => [
    ...keys(field),
    ...exact(field).map(onResource),
    ...matching(field).map(
      (find): Source =>
        (view) =>
          find(view.span.resource.attributes)[0]?.[1],
    ),
  ];
  const isUnit = remembering(keyMatcher(names('unit')));
  /** The end of an attribute's name is its unit's. */
  const units: Dialect['units'] = ({ span }) =>
    Object.fromEntries(
      Array.from(span.attributes)
        .filter(([key]) => isUnit(key) && (settings.attributes[key] ?? 'unit') === 'unit')
        .map(([key, value]) => [key.slice(key.lastIndexOf('.') + 1), value]),
    );
  const types = { ...Object.fromEntries(SPAN_TYPES.map((type) => [type, type])), ...settings.span_types };
  /** The settings speak only for counts that were read from the user's attributes. */
  function answerFor(field: MappedField, answer: boolean) {
    const own = keys(field);
    return ({ view }: SentCounts) => (firstOf(own, view, asCount) === undefined ? undefined : answer);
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
    units: names('unit').length > 0 ? units : undefined,
    serviceTier: keys('service_tier'),
    host: identity('host'),
    cost: keys('reported_cost'),
    trustedCost: keys('trusted_cost'),
    inputExcludesCache: answerFor('input_tokens', settings.input_excludes_cache),
    outputExcludesThinking: answerFor('output_tokens', settings.output_excludes_thinking),
    systemInstructions: keys('system_instructions'),
    input: keys('input'),
    output: keys('output'),
    content: [{ test: keyMatcher((['system_instructions', 'input', 'output', 'content'] as const).flatMap(names)) }],
  };
}
