// Jaeger's search parameters, as our filters.
import { type Static, Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { IDENTITIES } from '../../model/dimensions.js';
import { isLabelDimension } from '../../model/labels.js';
import { storableText } from '../../model/text.js';
import { withStoredIds } from '../../redact/filters.js';
import type { Redactor } from '../../redact/redactor.js';
import { badFilter } from '../../server/query-check.js';
import { textFilter } from '../../server/schema-parts.js';
import type { OperationFilter } from '../../store/search/services.js';
import { Limit } from '../route.js';
import { filterOf, type TraceFilters } from '../search-query.js';

export const instant = (description: string, maximum = Number.MAX_SAFE_INTEGER) =>
  Type.Optional(Type.Integer({ minimum: 0, maximum, description }));

export const JaegerSearch = Type.Object({
  service: textFilter('A span is of this service'),
  operation: textFilter('That span has this name'),
  tags: textFilter('A JSON object. Each is a tag of some span, or of its process'),
  minDuration: textFilter("Such as 1.2s or 500ms. Of the operation's span or, without one, of the trace"),
  maxDuration: textFilter('Likewise'),
  start: instant('Started at or after, in microseconds since 1970'),
  end: instant('Started at or before'),
  lookback: textFilter('Ignored, as by Jaeger'),
  limit: Type.Integer({ ...Limit, default: 100 }),
});

const UNIT_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 3.6e6 };
const TERM = /(\d{1,15}(?:\.\d*)?|\.\d+)(ns|[uµμ]s|ms|s|m|h)/gy;

/** As Go writes one: 1m30s. */
function durationMs(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (text !== '0' && text.replace(TERM, '') !== '')
    throw badFilter(`${name} must be a duration such as 1.2s or 500ms.`);
  const terms = Array.from(text.matchAll(TERM), ([, count, unit = '']) => Number(count) * (UNIT_MS[unit] ?? 0));
  return Number(terms.reduce((sum, ms) => sum + ms, 0).toFixed(6));
}

const TagValue = Type.Union([Type.String(), Type.Number(), Type.Boolean()]);
const Tags = Type.Record(Type.String({ pattern: '^.+$' }), TagValue, { additionalProperties: false });

function parseTags(text = '{}'): Record<string, string> {
  try {
    const tags = Object.entries(Value.Decode(Tags, JSON.parse(text)));
    return Object.fromEntries(tags.map(([key, value]) => [storableText(key), storableText(String(value))]));
  } catch {
    throw badFilter('tags must be a JSON object such as {"error":"true"}.');
  }
}

/** Tags that spans gain here, whatever their senders called the same thing. */
const FILTER_OF_TAG = new Map([
  ['gen_ai.provider.name', 'provider'],
  ['gen_ai.response.model', 'model'],
  ['gen_ai.tool.name', 'tool_name'],
  ...IDENTITIES.map(({ column }) => [`spanledger.${column}`, column] as const),
]);

const filterName = (tag: string) => FILTER_OF_TAG.get(tag) ?? (isLabelDimension(tag) ? tag : `attr.${tag}`);

export function jaegerFilters(query: Static<typeof JaegerSearch>, org: string, redactor: Redactor) {
  const { service, operation, start, end } = query;
  if (start !== undefined && end !== undefined && start > end) throw badFilter('start must not be later than end.');
  const { 'gen_ai.request.model': requestModel, ...tags } = parseTags(query.tags);
  const filters = Object.entries(tags).map(([tag, value]) =>
    tag === 'error' && /^(true|false)$/.test(value) ? ['has_error', value === 'true'] : [filterName(tag), value],
  );
  const ofOperation: OperationFilter = {
    org,
    service,
    operation,
    requestModel,
    fromNs: start === undefined ? start : BigInt(start) * 1000n,
    toNs: end === undefined ? end : BigInt(end + 1) * 1000n,
    minMs: durationMs('minDuration', query.minDuration),
    maxMs: durationMs('maxDuration', query.maxDuration),
  };
  return { ofOperation, ofTags: filterOf(withStoredIds<TraceFilters>(Object.fromEntries(filters), redactor), org) };
}
