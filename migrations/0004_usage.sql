-- Usage by quarter of an hour, the largest step at which every time zone's day begins.
-- Unknown names are empty. What belongs to a whole trace has no provider and no model.
--
-- A row has three parts, so that most traces need only one: the figures of whole traces, the calls of one model, and
-- the embeddings of one model. `usage_parts` takes them apart.

-- Differences, appended with the trace totals that cause them. It has no index, so that writers never wait.
CREATE TABLE usage_journal (
  org                      text COLLATE "C" NOT NULL,
  bucket_time              timestamptz NOT NULL,
  agent_id                 text COLLATE "C" NOT NULL,
  channel                  text COLLATE "C" NOT NULL,
  user_id                  text COLLATE "C" NOT NULL,
  service_name             text COLLATE "C" NOT NULL,
  provider                 text COLLATE "C" NOT NULL,
  model                    text COLLATE "C" NOT NULL,
  embedding_provider       text COLLATE "C" NOT NULL,
  embedding_model          text COLLATE "C" NOT NULL,

  trace_count              bigint NOT NULL,
  -- Traces without a parent trace.
  request_count            bigint NOT NULL,
  error_count              bigint NOT NULL,
  tool_call_count          bigint NOT NULL,
  -- Traces that have ended, and the sum of their durations.
  ended_count              bigint NOT NULL,
  duration_ns              numeric NOT NULL,

  llm_call_count           bigint NOT NULL,
  -- Not bigint: one sender's absurd counts must not overflow a sum that others share.
  input_tokens             numeric NOT NULL,
  output_tokens            numeric NOT NULL,
  cache_read_tokens        numeric NOT NULL,
  cache_create_tokens      numeric NOT NULL,
  thinking_tokens          numeric NOT NULL,
  total_cost               numeric NOT NULL,
  cache_saving             numeric NOT NULL,
  unpriced_call_count      bigint NOT NULL,

  embedding_call_count     bigint NOT NULL,
  embedding_tokens         numeric NOT NULL,
  embedding_cost           numeric NOT NULL,
  unpriced_embedding_count bigint NOT NULL,

  -- Of the unpriced calls and unpriced embeddings of `model`.
  unpriced_input_tokens    numeric NOT NULL,
  unpriced_output_tokens   numeric NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

-- The journal, summed. Retention leaves it alone.
CREATE TABLE usage_sums (
  LIKE usage_journal,
  -- A digest of the names, which together can be too long for an index.
  names_digest bytea NOT NULL,
  user_hash    bigint GENERATED ALWAYS AS (hashtextextended(user_id, 0)) STORED,
  PRIMARY KEY (org, bucket_time, names_digest)
) WITH (fillfactor = 90);

-- Counts distinct users without reading the table.
CREATE INDEX usage_sums_users ON usage_sums (org, bucket_time) INCLUDE (user_hash, trace_count)
  WHERE trace_count <> 0 AND user_id <> '';

-- The parts of the same, with all users together, so that its size does not follow the traffic.
-- Its user_id, embedding_provider and embedding_model are empty.
CREATE TABLE usage_totals (
  LIKE usage_journal,
  names_digest bytea NOT NULL,
  PRIMARY KEY (org, bucket_time, names_digest)
) WITH (fillfactor = 90);

-- Hours whose snapshots are missing or out of date.
CREATE TABLE usage_stale_hours (
  org         text COLLATE "C" NOT NULL,
  bucket_hour timestamptz NOT NULL,
  stale_since timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (org, bucket_hour)
);

-- Each organisation's users, numbered from 0.
CREATE TABLE usage_user_numbers (
  org       text COLLATE "C" NOT NULL,
  user_hash bigint NOT NULL,
  number    bigint NOT NULL,
  PRIMARY KEY (org, user_hash),
  UNIQUE (org, number)
);

-- Who had traces in each quarter, as a bit for each number. It is built with the hour's snapshots.
CREATE TABLE usage_user_bitmaps (
  org         text COLLATE "C" NOT NULL,
  bucket_time timestamptz NOT NULL,
  block       integer NOT NULL,
  users       bit(4096) NOT NULL,
  PRIMARY KEY (org, bucket_time, block)
);

-- A totals row has an empty provider and model; its detail rows split the same calls by model.
-- An hour is only ever replaced whole, by one daemon at a time.
CREATE TABLE usage_snapshots (
  org                      text COLLATE "C" NOT NULL,
  bucket_hour              timestamptz NOT NULL,
  agent_id                 text COLLATE "C",
  channel                  text COLLATE "C",
  provider                 text COLLATE "C" NOT NULL,
  model                    text COLLATE "C" NOT NULL,

  request_count            bigint NOT NULL,
  error_count              bigint NOT NULL,
  unique_users             bigint NOT NULL,
  tool_call_count          bigint NOT NULL,
  avg_duration_ms          bigint,
  llm_call_count           bigint NOT NULL,
  input_tokens             numeric NOT NULL,
  output_tokens            numeric NOT NULL,
  cache_read_tokens        numeric NOT NULL,
  cache_create_tokens      numeric NOT NULL,
  thinking_tokens          numeric NOT NULL,
  total_cost               numeric NOT NULL,
  cache_saving             numeric NOT NULL,
  unpriced_call_count      bigint NOT NULL,
  embedding_call_count     bigint NOT NULL,
  embedding_tokens         numeric NOT NULL,
  embedding_cost           numeric NOT NULL,
  unpriced_embedding_count bigint NOT NULL,
  memory_docs              bigint,
  memory_chunks            bigint,
  kg_entities              bigint,
  kg_relations             bigint,
  created_at               timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX usage_snapshots_by_hour ON usage_snapshots (org, bucket_hour);

CREATE VIEW usage_parts AS
  SELECT folded, user_hash, org, bucket_time, agent_id, channel, user_id, service_name, part.*
  FROM (
    SELECT false AS folded, *, NULL::bytea, hashtextextended(user_id, 0) AS user_hash FROM usage_journal
    UNION ALL
    SELECT true, * FROM usage_sums
  ) e, LATERAL (
    SELECT '' COLLATE "C" AS provider, '' COLLATE "C" AS model,
      trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
      0::bigint AS llm_call_count, 0::numeric AS input_tokens, 0::numeric AS output_tokens,
      0::numeric AS cache_read_tokens, 0::numeric AS cache_create_tokens, 0::numeric AS thinking_tokens,
      0::numeric AS total_cost, 0::numeric AS cache_saving, 0::bigint AS unpriced_call_count,
      0::bigint AS embedding_call_count, 0::numeric AS embedding_tokens, 0::numeric AS embedding_cost,
      0::bigint AS unpriced_embedding_count, 0::numeric AS unpriced_input_tokens, 0::numeric AS unpriced_output_tokens
    UNION ALL
    SELECT provider, model, 0, 0, 0, 0, 0, 0,
      llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
      total_cost, cache_saving, unpriced_call_count, 0, 0, 0, 0, unpriced_input_tokens, unpriced_output_tokens
    UNION ALL
    SELECT embedding_provider, embedding_model, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
      embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count, 0, 0
  ) part;
COMMENT ON VIEW usage_parts IS 'For the daemon: each row of the journal and the sums as its three parts.';

CREATE VIEW usage_entries AS
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens
  FROM usage_parts;
COMMENT ON VIEW usage_entries IS 'All usage, as fresh as trace totals. Always sum its rows: some are corrections.';

CREATE VIEW usage_total_entries AS
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens
  FROM usage_parts WHERE NOT folded
  UNION ALL
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens
  FROM usage_totals;
COMMENT ON VIEW usage_total_entries IS 'As usage_entries, in fewer rows. Its user_id means nothing.';

CREATE VIEW usage_by_agent AS
  SELECT org, date_bin('1 hour', bucket_time, 'epoch') AS bucket_hour,
    nullif(agent_id, '') AS agent_id, nullif(channel, '') AS channel, nullif(service_name, '') AS service_name,
    sum(request_count) AS request_count, sum(error_count) AS error_count, sum(tool_call_count) AS tool_call_count,
    round(sum(duration_ns) / nullif(sum(ended_count), 0) / 1e6) AS avg_duration_ms,
    sum(llm_call_count) AS llm_call_count, sum(input_tokens) AS input_tokens, sum(output_tokens) AS output_tokens,
    sum(total_cost) AS total_cost, sum(unpriced_call_count) AS unpriced_call_count,
    sum(embedding_cost) AS embedding_cost
  FROM usage_total_entries GROUP BY 1, 2, 3, 4, 5
  HAVING sum(trace_count + llm_call_count + embedding_call_count + input_tokens + output_tokens + total_cost) > 0;
COMMENT ON VIEW usage_by_agent IS 'Usage for each hour, agent, channel and service.';

CREATE VIEW usage_by_model AS
  SELECT org, date_bin('1 hour', bucket_time, 'epoch') AS bucket_hour,
    nullif(provider, '') AS provider, nullif(model, '') AS model,
    sum(llm_call_count) AS llm_call_count, sum(input_tokens) AS input_tokens, sum(output_tokens) AS output_tokens,
    sum(cache_read_tokens) AS cache_read_tokens, sum(cache_create_tokens) AS cache_create_tokens,
    sum(thinking_tokens) AS thinking_tokens, sum(total_cost) AS total_cost, sum(cache_saving) AS cache_saving,
    sum(unpriced_call_count) AS unpriced_call_count,
    sum(embedding_tokens) AS embedding_tokens, sum(embedding_cost) AS embedding_cost
  FROM usage_total_entries GROUP BY 1, 2, 3, 4
  HAVING sum(llm_call_count + embedding_call_count + input_tokens + output_tokens + total_cost) > 0;
COMMENT ON VIEW usage_by_model IS 'Calls, tokens and cost for each hour, provider and model.';

CREATE VIEW usage_by_user AS
  SELECT org, date_bin('1 hour', bucket_time, 'epoch') AS bucket_hour, nullif(user_id, '') AS user_id,
    sum(request_count) AS request_count, sum(error_count) AS error_count, sum(llm_call_count) AS llm_call_count,
    sum(input_tokens) AS input_tokens, sum(output_tokens) AS output_tokens, sum(total_cost) AS total_cost,
    sum(unpriced_call_count) AS unpriced_call_count, sum(embedding_cost) AS embedding_cost
  FROM usage_entries GROUP BY 1, 2, 3
  HAVING sum(trace_count + llm_call_count + embedding_call_count + input_tokens + output_tokens + total_cost) > 0;
COMMENT ON VIEW usage_by_user IS 'Usage for each hour and user.';
