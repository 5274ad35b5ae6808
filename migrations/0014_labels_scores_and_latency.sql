-- Labels are JSON objects with sorted keys, or null. `spans.labels` holds those that the span itself gave.
--   agent_of_resource  its `agent_id` was set for the whole process
--   branch_*           its agent and labels after inheritance, where they are not its trace's. So the usual span
--                      need not be written again when its root arrives
ALTER TABLE spans
  ADD resource_labels text, ADD agent_of_resource boolean NOT NULL DEFAULT false,
  ADD branch_agent_id text, ADD branch_labels text;
ALTER TABLE traces ADD labels text;

-- The values of each label that usage keeps apart in a UTC month, numbered from 1 as they were first seen.
CREATE TABLE usage_label_values (
  org        text COLLATE "C" NOT NULL,
  label      text COLLATE "C" NOT NULL,
  month      timestamptz NOT NULL,
  value_hash bigint NOT NULL,
  number     integer NOT NULL,
  PRIMARY KEY (value_hash, org, label, month)
);

-- The condition always holds. It keeps Postgres, while it has no statistics, from seeking each value by this index.
CREATE UNIQUE INDEX usage_label_values_by_number ON usage_label_values (org, label, month, number) WHERE number > 0;

-- The parts of `usage_sums` for each UTC day and single label, so that its size follows a label's values and not the
-- traffic. Of the other names it keeps the service, provider and model. `usage_totals` keeps no labels.
CREATE TABLE usage_label_days (
  LIKE usage_journal INCLUDING DEFAULTS,
  names_digest bytea NOT NULL,
  PRIMARY KEY (org, bucket_time, names_digest)
) WITH (fillfactor = 90);

-- What one customer or one user has spent, for budgets.
CREATE INDEX usage_label_days_by_value ON usage_label_days (labels, org, bucket_time);
CREATE INDEX usage_sums_by_user ON usage_sums (user_hash, bucket_time);

CREATE VIEW usage_calls AS
  SELECT s.org, replace(s.trace_id::text, '-', '') AS trace_id, encode(s.span_id, 'hex') AS span_id, s.trace_day,
    s.start_time, s.end_time, s.span_type, s.name, s.status,
    coalesce(s.branch_agent_id, t.agent_id) AS agent_id, t.agent_id AS entry_agent_id,
    t.user_id, t.session_key, t.channel, t.service_name,
    coalesce(s.branch_labels, t.labels, '{}')::jsonb AS labels,
    s.provider, s.model, s.service_tier,
    s.input_tokens, s.output_tokens, s.cache_read_tokens, s.cache_creation_tokens, s.thinking_tokens,
    coalesce(s.units::jsonb, '{}') AS units, s.total_cost, s.cost_source, coalesce(s.cost_caveats::jsonb, '[]') AS cost_caveats
  FROM spans s JOIN traces t ON t.id = s.trace_id AND t.org = s.org
  WHERE s.uncounted_reason IS NULL AND (s.span_type IN ('llm_call', 'embedding')
    OR s.input_tokens > 0 OR s.output_tokens > 0 OR s.total_cost > 0 OR s.units IS NOT NULL);
COMMENT ON VIEW usage_calls IS 'Each counted call of the stored traces, with its cost, units and labels.';

-- A score may come before its trace. Its key leads with the trace id, so that Citus can place it beside that.
CREATE TABLE scores (
  trace_id    uuid NOT NULL,
  org         text COLLATE "C" NOT NULL,
  -- A digest of the sender's id.
  id          uuid NOT NULL,
  -- Null for a score of the whole trace.
  span_id     bytea,
  name        text COLLATE "C" NOT NULL,
  value       double precision,
  label       text,
  received_at timestamptz NOT NULL,
  PRIMARY KEY (trace_id, org, id)
);

CREATE INDEX scores_by_id ON scores (id);
CREATE INDEX scores_by_arrival ON scores (received_at);

-- Scores that name only the response that they judge, until its call is found.
CREATE TABLE awaited_scores (
  id           uuid NOT NULL,
  org          text COLLATE "C" NOT NULL,
  response_id  text NOT NULL,
  judged_at_ms bigint NOT NULL,
  name         text NOT NULL,
  value        double precision,
  label        text,
  received_at  timestamptz NOT NULL DEFAULT now(),
  retry_at     timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (id, org)
);

CREATE INDEX awaited_scores_by_retry ON awaited_scores (retry_at);

-- What a trace adds to latency, kept so that new totals can correct that by the difference. Null in older traces.
ALTER TABLE traces ADD timings json;

-- Differences, by quarter of an hour, appended with the totals that cause them. Unknown names are empty.
CREATE TABLE latency_journal (
  org            text COLLATE "C" NOT NULL,
  bucket_time    timestamptz NOT NULL,
  -- A model, tool, agent or embedding_model, and its name.
  timed          text COLLATE "C" NOT NULL,
  key            text COLLATE "C" NOT NULL,
  agent_id       text COLLATE "C" NOT NULL,
  provider       text COLLATE "C" NOT NULL,
  service_tier   text COLLATE "C" NOT NULL,
  labels         text COLLATE "C" NOT NULL,
  entry_agent_id text COLLATE "C" NOT NULL,
  channel        text COLLATE "C" NOT NULL,
  service_name   text COLLATE "C" NOT NULL,
  -- A histogram: for each bin, its count times 8192 plus its number, with commas between.
  counts         text NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);
ALTER TABLE latency_journal REPLICA IDENTITY FULL;

-- The journal, summed five times over: in three lengths of step by key alone, and in two with the names beside it.
-- Retention leaves it alone.
CREATE TABLE latency_sums (
  LIKE latency_journal,
  minutes      integer NOT NULL,
  named        boolean NOT NULL,
  names_digest bytea NOT NULL,
  PRIMARY KEY (org, timed, named, minutes, bucket_time, names_digest)
) WITH (fillfactor = 80);
ALTER TABLE latency_sums ALTER counts TYPE bigint[] USING '{}';
