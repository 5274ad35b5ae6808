import type { IdentityColumn } from '../../model/dimensions.js';
import type { Status } from '../../model/span.js';

export interface ScoreFilter {
  name: string;
  min?: number;
  max?: number;
  label?: string;
}

/** What traces, spans and sessions are found by. Plain filters go by their names in the API. */
export interface SearchFilter extends Partial<Record<IdentityColumn, string>> {
  org: string;
  fromNs?: bigint;
  toNs?: bigint;
  parent_trace_id?: string;
  status?: Status;
  has_error?: boolean;
  model?: string;
  tool_name?: string;
  min_cost?: number;
  min_duration_ms?: number;
  q?: string;
  /** Each spelling of one provider. */
  providers?: string[];
  attributes: [key: string, value: string][];
  labels: [name: string, value: string][];
  scores: ScoreFilter[];
}
