-- Both tables lead their key with the trace id, so that Citus can distribute them side by side.

CREATE TABLE traces (
  id                          uuid NOT NULL,
  org                         text COLLATE "C" NOT NULL,
  -- The partition that holds all of this trace's spans.
  trace_day                   date NOT NULL,
  external_id                 text,
  parent_trace_id             uuid,
  -- What a native sender said of the trace itself: its ids, its opening and its finish.
  declared                    jsonb,

  name                        text NOT NULL,
  status                      text NOT NULL,
  incomplete                  boolean NOT NULL,
  error                       text,
  service_name                text COLLATE "C",
  agent_id                    text COLLATE "C",
  user_id                     text COLLATE "C",
  session_key                 text COLLATE "C",
  run_id                      text COLLATE "C",
  channel                     text COLLATE "C",
  models                      text[] NOT NULL,
  -- A timestamptz stops at microseconds; the *_nanos columns hold the last three digits.
  start_time                  timestamptz NOT NULL,
  start_nanos                 smallint NOT NULL,
  end_time                    timestamptz,
  end_nanos                   smallint,
  duration_ms                 double precision,
  input_preview               text,
  output_preview              text,

  span_count                  bigint NOT NULL,
  llm_call_count              bigint NOT NULL,
  tool_call_count             bigint NOT NULL,
  error_count                 bigint NOT NULL,
  total_input_tokens          bigint NOT NULL,
  total_output_tokens         bigint NOT NULL,
  total_cache_read_tokens     bigint NOT NULL,
  total_cache_creation_tokens bigint NOT NULL,
  total_thinking_tokens       bigint NOT NULL,
  total_cost                  numeric NOT NULL,
  unpriced_call_count         bigint NOT NULL,
  unmetered_call_count        bigint NOT NULL,
  embedding_tokens            bigint NOT NULL,
  embedding_cost              numeric NOT NULL,
  unpriced_embedding_count    bigint NOT NULL,
  -- Its usage by hour and model, kept so that new totals can correct hourly usage by the difference.
  usage_shares                json NOT NULL,

  -- When its latest spans arrived.
  received_at                 timestamptz NOT NULL,
  -- When its totals were last worked out. Live streams follow this.
  changed_at                  timestamptz NOT NULL,
  -- Counts the changes to its spans since the first batch, so that the aggregator can tell that it missed none.
  revision                    bigint NOT NULL,
  -- When the aggregator must look again: its spans changed, or it stops waiting for its root.
  settle_at                   timestamptz,

  PRIMARY KEY (id, org)
);

CREATE INDEX traces_by_start ON traces (org, start_time, id);
CREATE INDEX traces_by_agent ON traces (agent_id, start_time) WHERE agent_id IS NOT NULL;
CREATE INDEX traces_by_user ON traces (user_id, start_time) WHERE user_id IS NOT NULL;
CREATE INDEX traces_by_session ON traces (session_key) WHERE session_key IS NOT NULL;
CREATE INDEX traces_by_parent ON traces (parent_trace_id) WHERE parent_trace_id IS NOT NULL;
CREATE INDEX traces_by_change ON traces (changed_at);
CREATE INDEX traces_to_settle ON traces (settle_at) WHERE settle_at IS NOT NULL;

-- Partitioned by the day on which the span's trace started, not the span's own. A partition key must be part of
-- the primary key, and this one is the same for every copy of a span, whatever times the copy carries.
CREATE TABLE spans (
  trace_id                 uuid NOT NULL,
  span_id                  bytea NOT NULL,
  org                      text COLLATE "C" NOT NULL,
  trace_day                date NOT NULL,
  parent_span_id           bytea,

  name                     text NOT NULL,
  span_type                text NOT NULL,
  -- OTLP's numbers.
  kind                     integer NOT NULL,
  status_code              integer NOT NULL,
  flags                    bigint NOT NULL,
  status                   text NOT NULL,
  error                    text,
  error_class              text,
  retryable                boolean,
  start_time               timestamptz NOT NULL,
  start_nanos              smallint NOT NULL,
  end_time                 timestamptz,
  end_nanos                smallint,

  service_name             text,
  agent_id                 text,
  user_id                  text,
  session_key              text,
  run_id                   text,
  channel                  text,
  provider                 text,
  model                    text,
  request_model            text,
  response_id              text,
  finish_reason            text,
  tool_name                text,
  tool_call_id             text,

  -- Input includes cache reads and writes, cache writes include the one-hour ones, and output includes thinking.
  input_tokens             bigint,
  output_tokens            bigint,
  cache_read_tokens        bigint,
  cache_creation_tokens    bigint,
  cache_creation_1h_tokens bigint,
  thinking_tokens          bigint,
  -- US dollars.
  total_cost               numeric,
  cost_source              text,
  -- Dollars per million tokens. Those of the cache are left out where the call used none.
  rates                    json,
  reported_cost            numeric,
  reported_cost_trusted    boolean NOT NULL,
  -- Null where the span's usage is part of its trace's totals.
  uncounted_reason         text,

  input_preview            text,
  output_preview           text,
  -- Not jsonb, which is slower to load and would lose their order.
  attributes               json NOT NULL,
  origin_id                uuid NOT NULL,
  events                   json,
  links                    json,
  -- The rest of what OTLP carried, such as trace state and the value types that JSON cannot tell apart.
  otlp                     json,
  redacted_fields          json,

  PRIMARY KEY (trace_id, span_id, org, trace_day)
) PARTITION BY RANGE (trace_day);

-- The resources and scopes that spans came from, by a hash of the two. Each day has its own, and they go with it.
CREATE TABLE origins (
  trace_day date NOT NULL,
  id        uuid NOT NULL,
  org       text COLLATE "C" NOT NULL,
  resource  json NOT NULL,
  scope     json NOT NULL,

  PRIMARY KEY (trace_day, id, org)
);

-- How many traces started in each hour, so that a list's total need not count them. Always sum its rows: they are
-- differences, which are appended with the traces and merged later.
CREATE TABLE trace_counts (
  org        text COLLATE "C" NOT NULL,
  start_hour timestamptz NOT NULL,
  traces     bigint NOT NULL
);

CREATE INDEX trace_counts_by_hour ON trace_counts (org, start_hour);
