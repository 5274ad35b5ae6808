CREATE TABLE runs (
  org           text COLLATE "C" NOT NULL,
  run_id        text COLLATE "C" NOT NULL,
  source        text NOT NULL,
  -- The partition that holds all of this run's events.
  run_month     date NOT NULL,
  start_time    timestamptz NOT NULL,
  last_time     timestamptz NOT NULL,
  event_count   bigint NOT NULL DEFAULT 0,

  last_seq      bigint NOT NULL DEFAULT -1,
  -- Readers may have seen the stream up to here, so no event is put at or before it any more.
  streamed_seq  bigint NOT NULL DEFAULT -1,

  -- When its spans must be worked out again, and the earliest time for that. A large run rests longer.
  derive_at     timestamptz,
  rest_until    timestamptz,
  parent_run_id text COLLATE "C",
  -- What the runs that it started need to know of it.
  outline       json,

  PRIMARY KEY (org, run_id)
);

CREATE INDEX runs_by_start ON runs (org, start_time, run_id);
CREATE INDEX runs_to_derive ON runs (derive_at) WHERE derive_at IS NOT NULL;
CREATE INDEX runs_by_parent ON runs (org, parent_run_id) WHERE parent_run_id IS NOT NULL;

-- Partitioned by the month in which the run started, so that a run is dropped whole or not at all.
CREATE TABLE run_events (
  org             text COLLATE "C" NOT NULL,
  run_id          text COLLATE "C" NOT NULL,
  run_month       date NOT NULL,
  event_id        uuid NOT NULL,
  -- Its place in the run's stream: the sender's own number wherever that is still free.
  seq             bigint NOT NULL,
  sender_seq      bigint,
  ts              timestamptz NOT NULL,
  ts_nanos        smallint NOT NULL,
  source          text NOT NULL,
  type            text NOT NULL,
  visibility      text,
  turn_id         text,
  span_id         text,
  parent_span_id  text,
  tool_name       text,
  error_class     text,
  data            json NOT NULL,
  redacted_fields json,

  PRIMARY KEY (org, run_id, seq, run_month),
  UNIQUE (event_id, org, run_id, run_month)
) PARTITION BY RANGE (run_month);

-- The spans that a run's events last gave, so that only those that change are written again.
CREATE TABLE run_spans (
  org      text COLLATE "C" NOT NULL,
  run_id   text COLLATE "C" NOT NULL,
  trace_id uuid NOT NULL,
  span_id  bytea NOT NULL,
  digest   uuid NOT NULL,

  PRIMARY KEY (org, run_id, trace_id, span_id)
);
