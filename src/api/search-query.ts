// The parameters that the lists of traces, spans and sessions share.
import { type Static, Type } from '@sinclair/typebox';
import { IDENTITIES } from '../model/dimensions.js';
import { toTraceId } from '../model/ids.js';
import { filtersLike } from '../model/open-filters.js';
import { spellingsOf } from '../model/providers.js';
import { recordOf } from '../model/record-of.js';
import { ORDERS, SORTS } from '../model/sorts.js';
import { STATUSES } from '../model/span.js';
import { badFilter, timeRange } from '../server/query-check.js';
import { choice, textFilter, timeFilter } from '../server/schema-parts.js';
import type { ScoreFilter, SearchFilter } from '../store/search/filter.js';
import { paging } from './cursor.js';

/** Each is a search of its own. */
const MAX_OPEN_FILTERS = 20;

export const HOW_TO_NARROW =
  'Narrow it with from and to, or with user_id, agent_id or session_key. ' +
  'Searches for spans, and by q, provider, tool_name or attr, read the spans of every trace that those leave.';

const numberFilter = (description: string, minimum?: number) => Type.Optional(Type.Number({ minimum, description }));

export const TraceFilters = Type.Object({
  ...recordOf(IDENTITIES, 'column', ({ name }) => textFilter(`Only this ${name}`)),
  parent_trace_id: textFilter('Only the children of this trace'),
  model: textFilter('A span has this model'),
  provider: textFilter('A span has this provider, in any of its spellings'),
  tool_name: textFilter('A span calls this tool'),
  status: Type.Optional(choice(STATUSES)),
  has_error: Type.Optional(Type.Boolean({ description: 'A span failed, even under a root that succeeded' })),
  from: timeFilter('Started at or after'),
  to: timeFilter('Started before'),
  min_cost: numberFilter('A total_cost of at least this many dollars', 0),
  min_duration_ms: numberFilter('Ended, after at least this long', 0),
  q: textFilter('Text in names, ids, models, tools, errors or previews, in any letter case'),
  'attr.KEY': textFilter('A span or its resource has this value under KEY, alone or in a list'),
  'label.NAME': textFilter('It, or one of its calls, has this value of the label NAME'),
  'score.NAME.min': numberFilter('A score called NAME is at least this'),
  'score.NAME.max': numberFilter('A score called NAME is at most this'),
  'score.NAME.label': textFilter('A score called NAME has this label'),
});
export type TraceFilters = Static<typeof TraceFilters>;

export const SearchQuery = Type.Object({
  ...TraceFilters.properties,
  sort: choice(SORTS, { default: 'start', description: 'What is unknown comes last' }),
  order: choice(ORDERS, { default: 'desc' }),
  ...paging,
});
export type SearchQuery = Static<typeof SearchQuery>;

function scoreFilters(query: TraceFilters): ScoreFilter[] {
  const scores = new Map<string, ScoreFilter>();
  for (const bound of ['min', 'max', 'label']) {
    for (const [name, value] of filtersLike(query, `score.NAME.${bound}`)) {
      scores.set(name, { ...scores.get(name), name, [bound]: value });
    }
  }
  return Array.from(scores.values());
}

export function filterOf(query: TraceFilters, org: string): SearchFilter {
  const { parent_trace_id: parent, provider } = query;
  const open = {
    attributes: filtersLike(query, 'attr.KEY'),
    labels: filtersLike(query, 'label.NAME'),
    scores: scoreFilters(query),
  };
  if (Object.values(open).flat().length > MAX_OPEN_FILTERS) {
    throw badFilter(`Give at most ${MAX_OPEN_FILTERS} filters by attr, label and score.`);
  }
  return {
    ...query,
    ...timeRange(query),
    ...open,
    org,
    parent_trace_id: parent && toTraceId(parent),
    providers: provider === undefined ? undefined : spellingsOf(provider),
  };
}
