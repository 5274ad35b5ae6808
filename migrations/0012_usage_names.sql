-- Where a publication covers a table that has no key, as FOR ALL TABLES does, Postgres refuses to update or delete
-- its rows unless the whole row stands in for the key.
ALTER TABLE usage_journal REPLICA IDENTITY FULL;
ALTER TABLE usage_snapshots REPLICA IDENTITY FULL;

-- A list's total is counted from `traces`.
DROP TABLE trace_counts;

-- More names for usage:
--   entry_agent_id  the agent of the trace, where `agent_id` is the call's own
--   service_tier    empty for the standard one
--   labels          a JSON object with sorted keys, or empty
-- `unit_cost` is the part of `total_cost` that is not for tokens.
ALTER TABLE usage_journal
  ADD entry_agent_id text COLLATE "C" NOT NULL DEFAULT '', ADD service_tier text COLLATE "C" NOT NULL DEFAULT '',
  ADD labels text COLLATE "C" NOT NULL DEFAULT '',
  ADD uncertain_call_count bigint NOT NULL DEFAULT 0, ADD unmetered_call_count bigint NOT NULL DEFAULT 0,
  ADD unit_cost numeric NOT NULL DEFAULT 0;
ALTER TABLE usage_sums
  ADD entry_agent_id text COLLATE "C" NOT NULL DEFAULT '', ADD service_tier text COLLATE "C" NOT NULL DEFAULT '',
  ADD labels text COLLATE "C" NOT NULL DEFAULT '',
  ADD uncertain_call_count bigint NOT NULL DEFAULT 0, ADD unmetered_call_count bigint NOT NULL DEFAULT 0,
  ADD unit_cost numeric NOT NULL DEFAULT 0;
ALTER TABLE usage_totals
  ADD entry_agent_id text COLLATE "C" NOT NULL DEFAULT '', ADD service_tier text COLLATE "C" NOT NULL DEFAULT '',
  ADD labels text COLLATE "C" NOT NULL DEFAULT '',
  ADD uncertain_call_count bigint NOT NULL DEFAULT 0, ADD unmetered_call_count bigint NOT NULL DEFAULT 0,
  ADD unit_cost numeric NOT NULL DEFAULT 0;

-- The digest is of all the names, in the order of their columns' names.
UPDATE usage_journal SET entry_agent_id = agent_id;
UPDATE usage_sums SET entry_agent_id = agent_id, names_digest = substr(sha256(convert_to(ARRAY[
  agent_id, channel, embedding_model, embedding_provider, agent_id, '', model, provider, service_name, '', user_id
]::text, 'UTF8')), 1, 16);
UPDATE usage_totals SET entry_agent_id = agent_id, names_digest = substr(sha256(convert_to(ARRAY[
  agent_id, channel, embedding_model, embedding_provider, agent_id, '', model, provider, service_name, '', user_id
]::text, 'UTF8')), 1, 16);

-- Replaced and not dropped, so that users' own views and grants stay.
CREATE OR REPLACE VIEW usage_parts AS
  SELECT folded, user_hash, org, bucket_time, agent_id, channel, user_id, service_name, part.provider, part.model,
    part.trace_count, part.request_count, part.error_count, part.tool_call_count, part.ended_count, part.duration_ns,
    part.llm_call_count, part.input_tokens, part.output_tokens, part.cache_read_tokens, part.cache_create_tokens,
    part.thinking_tokens, part.total_cost, part.cache_saving, part.unpriced_call_count,
    part.embedding_call_count, part.embedding_tokens, part.embedding_cost, part.unpriced_embedding_count,
    part.unpriced_input_tokens, part.unpriced_output_tokens,
    entry_agent_id, service_tier, labels, part.uncertain_call_count, part.unmetered_call_count, part.unit_cost
  FROM (
    SELECT false AS folded, hashtextextended(user_id, 0) AS user_hash, embedding_provider, embedding_model,
    org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens,
    entry_agent_id, service_tier, labels, uncertain_call_count, unmetered_call_count, unit_cost
    FROM usage_journal
    UNION ALL
    SELECT true, user_hash, embedding_provider, embedding_model,
    org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens,
    entry_agent_id, service_tier, labels, uncertain_call_count, unmetered_call_count, unit_cost
    FROM usage_sums
  ) e, LATERAL (
    SELECT '' COLLATE "C" AS provider, '' COLLATE "C" AS model,
      trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
      0::bigint AS llm_call_count, 0::numeric AS input_tokens, 0::numeric AS output_tokens,
      0::numeric AS cache_read_tokens, 0::numeric AS cache_create_tokens, 0::numeric AS thinking_tokens,
      0::numeric AS total_cost, 0::numeric AS cache_saving, 0::bigint AS unpriced_call_count,
      0::bigint AS embedding_call_count, 0::numeric AS embedding_tokens, 0::numeric AS embedding_cost,
      0::bigint AS unpriced_embedding_count, 0::numeric AS unpriced_input_tokens, 0::numeric AS unpriced_output_tokens,
      0::bigint AS uncertain_call_count, 0::bigint AS unmetered_call_count, 0::numeric AS unit_cost
    UNION ALL
    SELECT provider, model, 0, 0, 0, 0, 0, 0,
      llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
      total_cost, cache_saving, unpriced_call_count, 0, 0, 0, 0, unpriced_input_tokens, unpriced_output_tokens,
      uncertain_call_count, unmetered_call_count, unit_cost
    UNION ALL
    SELECT embedding_provider, embedding_model, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
      embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count, 0, 0, 0, 0, 0
  ) part;

CREATE OR REPLACE VIEW usage_entries AS
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens,
    entry_agent_id, service_tier, labels, uncertain_call_count, unmetered_call_count, unit_cost
  FROM usage_parts;

CREATE OR REPLACE VIEW usage_total_entries AS
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens,
    entry_agent_id, service_tier, labels, uncertain_call_count, unmetered_call_count, unit_cost
  FROM usage_parts WHERE NOT folded
  UNION ALL
  SELECT org, bucket_time, agent_id, channel, user_id, service_name, provider, model,
    trace_count, request_count, error_count, tool_call_count, ended_count, duration_ns,
    llm_call_count, input_tokens, output_tokens, cache_read_tokens, cache_create_tokens, thinking_tokens,
    total_cost, cache_saving, unpriced_call_count,
    embedding_call_count, embedding_tokens, embedding_cost, unpriced_embedding_count,
    unpriced_input_tokens, unpriced_output_tokens,
    entry_agent_id, service_tier, labels, uncertain_call_count, unmetered_call_count, unit_cost
  FROM usage_totals;
