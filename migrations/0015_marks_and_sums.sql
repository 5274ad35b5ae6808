-- A trace has a mark while it has changes that its totals lack, or waits for its root. Whoever changes a trace's spans
-- locks its mark first, so a commit never writes the wide row in `traces`, which a marked trace may not have yet.
CREATE TABLE trace_marks (
  id               uuid NOT NULL,
  org              text COLLATE "C" NOT NULL,
  trace_day        date NOT NULL,
  -- Grows by one for each span and for each other change. `traces.revision` says how far the totals go.
  revision         bigint NOT NULL,
  -- That of the latest change which was more than new spans.
  recount_revision bigint NOT NULL,
  marked_at        timestamptz NOT NULL,
  received_at      timestamptz,
  -- When the aggregator must look. Null only inside a transaction. Further spans leave it as it is.
  settle_at        timestamptz,
  -- Only until the trace has a row.
  declared         jsonb,

  PRIMARY KEY (id, org)
) WITH (fillfactor = 50, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

CREATE INDEX trace_marks_due ON trace_marks (settle_at) WHERE settle_at IS NOT NULL;

INSERT INTO trace_marks (id, org, trace_day, revision, recount_revision, marked_at, settle_at)
  SELECT id, org, trace_day, revision + span_count + 1, revision + span_count + 1, changed_at, settle_at
  FROM traces WHERE settle_at IS NOT NULL;
ALTER TABLE traces DROP settle_at;

-- Set only past a trace's first thousand spans, so that a large trace's latest can be read without the rest.
ALTER TABLE spans ADD revision bigint;
CREATE INDEX spans_by_revision ON spans (trace_id, revision) WHERE revision IS NOT NULL;

-- The stored traces by the hour in which they started, for a list's totals. Always sum its rows: they are differences,
-- which are appended with the traces and merged later.
CREATE TABLE trace_sums AS
  SELECT org, date_bin('1 hour', start_time, 'epoch') AS start_hour, true AS merged, count(*)::numeric AS total,
    sum(total_cost) AS total_cost, sum(total_input_tokens) AS total_input_tokens,
    sum(total_output_tokens) AS total_output_tokens, sum(unpriced_call_count) AS unpriced_call_count,
    sum(unmetered_call_count) AS unmetered_call_count, sum(uncertain_call_count) AS uncertain_call_count,
    sum(embedding_tokens) AS embedding_tokens, sum(embedding_cost) AS embedding_cost,
    sum(unpriced_embedding_count) AS unpriced_embedding_count
  FROM traces GROUP BY 1, 2;
ALTER TABLE trace_sums REPLICA IDENTITY FULL;
CREATE INDEX trace_sums_by_hour ON trace_sums (org, start_hour);
CREATE INDEX trace_sums_to_merge ON trace_sums (org, start_hour) WHERE NOT merged;

-- `usage_totals` by UTC day.
CREATE TABLE usage_days (LIKE usage_totals INCLUDING ALL) WITH (fillfactor = 90);
INSERT INTO usage_days
  SELECT org, date_bin('1 day', bucket_time, 'epoch'), agent_id, channel, '', service_name, provider, model, '', '',
    sum(trace_count), sum(request_count), sum(error_count), sum(tool_call_count), sum(ended_count), sum(duration_ns),
    sum(llm_call_count), sum(input_tokens), sum(output_tokens), sum(cache_read_tokens), sum(cache_create_tokens),
    sum(thinking_tokens), sum(total_cost), sum(cache_saving), sum(unpriced_call_count),
    sum(embedding_call_count), sum(embedding_tokens), sum(embedding_cost), sum(unpriced_embedding_count),
    sum(unpriced_input_tokens), sum(unpriced_output_tokens), names_digest,
    entry_agent_id, service_tier, '', sum(uncertain_call_count), sum(unmetered_call_count), sum(unit_cost)
  FROM usage_totals GROUP BY 1, 2, agent_id, channel, service_name, provider, model, names_digest, entry_agent_id, service_tier;

-- As `usage_user_bitmaps`, for filters: who had traces, and who had calls, in each built hour. A row has the names of
-- `usage_totals`, or else one label. Trailing zeros are left out.
CREATE TABLE usage_user_hours (
  org            text COLLATE "C" NOT NULL,
  bucket_time    timestamptz NOT NULL,
  labels         text COLLATE "C" NOT NULL,
  agent_id       text COLLATE "C",
  entry_agent_id text COLLATE "C",
  channel        text COLLATE "C",
  service_name   text COLLATE "C",
  provider       text COLLATE "C",
  model          text COLLATE "C",
  service_tier   text COLLATE "C",
  block          integer NOT NULL,
  with_traces    varbit,
  with_calls     varbit
);
ALTER TABLE usage_user_hours REPLICA IDENTITY FULL;
CREATE INDEX usage_user_hours_by_time ON usage_user_hours (org, bucket_time);
CREATE INDEX usage_user_hours_by_label ON usage_user_hours (hashtext(labels), bucket_time);

-- They are built again, in the background.
INSERT INTO usage_stale_hours (org, bucket_hour) SELECT DISTINCT org, bucket_hour FROM usage_snapshots ON CONFLICT DO NOTHING;
