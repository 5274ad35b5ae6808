// The columns of the usage journal and its sums, and the SQL that sums them.
import { DIMENSIONS } from '../../model/dimensions.js';
import { SUMMED_TOKENS } from '../../model/usage.js';

export const NAMES = DIMENSIONS.map(({ column }) => column);
/** Those that `usage_totals` keeps. */
export const FEW_NAMES = DIMENSIONS.flatMap(({ column, many }) => (many ? [] : column));

/**
 * A stored row also holds the embeddings of a model, and the figures of whole traces. The views take it apart.
 * They are sorted, since a row's key is a digest of them.
 */
export const STORED_NAMES = [...NAMES, ...(['labels', 'embedding_provider', 'embedding_model'] as const)].sort();
export type StoredName = (typeof STORED_NAMES)[number];

/** The measures that answers and snapshots show as plain sums. */
const SHOWN = [
  'request_count',
  'error_count',
  'tool_call_count',
  'llm_call_count',
  ...SUMMED_TOKENS.map(({ usage }) => usage),
  'total_cost',
  'cache_saving',
  'unpriced_call_count',
  'uncertain_call_count',
  'unmetered_call_count',
  'embedding_call_count',
  'embedding_tokens',
  'embedding_cost',
  'unpriced_embedding_count',
] as const;

export const MEASURES = [
  ...SHOWN,
  'trace_count',
  'ended_count',
  'duration_ns',
  'unpriced_input_tokens',
  'unpriced_output_tokens',
  'unit_cost',
] as const;
export type Measure = (typeof MEASURES)[number];

const OF_TRACES: Measure[] = [
  'trace_count',
  'request_count',
  'error_count',
  'tool_call_count',
  'ended_count',
  'duration_ns',
];
const OF_EMBEDDINGS = MEASURES.filter((measure) => measure.includes('embedding'));
export const OF_CALLS = MEASURES.filter((measure) => !OF_TRACES.includes(measure) && !OF_EMBEDDINGS.includes(measure));

/** The parts of a stored row, as in the view `usage_parts`. */
export const PARTS: { provider: string; model: string; measures: Measure[] }[] = [
  { provider: `''`, model: `''`, measures: OF_TRACES },
  { provider: 'provider', model: 'model', measures: OF_CALLS },
  { provider: 'embedding_provider', model: 'embedding_model', measures: OF_EMBEDDINGS },
];

export const FIGURES = [...SHOWN, 'avg_duration_ms'] as const;
export type Figures = Record<(typeof SHOWN)[number], number> & { avg_duration_ms: number | null };

export const KEY = `org, bucket_time, ${STORED_NAMES.join(', ')}`;
export const ENTRY = `${KEY}, ${MEASURES.join(', ')}`;
export const SUMS = MEASURES.map((measure) => `sum(${measure}) AS ${measure}`).join(', ');
export const ANY_SUM = `(${MEASURES.map((measure) => `sum(${measure}) <> 0`).join(' OR ')})`;
export const HOUR = `date_bin('1 hour', bucket_time, 'epoch')`;

/** Expressions that are above zero for a sum that has model calls, embeddings, or either in it. */
export const CALLS = '(llm_call_count + input_tokens + output_tokens + total_cost)';
export const EMBEDDINGS = 'embedding_call_count';
export const ANY_CALLS = `(${CALLS} + ${EMBEDDINGS})`;

/** The aggregates that give `FIGURES`. */
export const SUM_FIGURES = `${SHOWN.map((measure) => `coalesce(sum(${measure}), 0) AS ${measure}`).join(', ')},
  round(sum(duration_ns) / nullif(sum(ended_count), 0) / 1e6) AS avg_duration_ms`;

/** Names the last row of an answer that has no room for all, which holds the sums of the rest. */
export const OTHERS = '(other)';

/** Sums are exact in the database, and become JSON numbers only on the way out. */
export const asNumbers = (columns: readonly string[]): string =>
  columns.map((column) => `${column}::float8 AS ${column}`).join(', ');
