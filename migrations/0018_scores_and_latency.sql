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
ALTER TABLE erased_traces ADD timings json;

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

-- The journal, summed six times over: in three lengths of step, each with the names beside the key and without.
-- Retention leaves it alone.
CREATE TABLE latency_sums (
  LIKE latency_journal,
  minutes      integer NOT NULL,
  named        boolean NOT NULL,
  names_digest bytea NOT NULL,
  PRIMARY KEY (org, timed, named, minutes, bucket_time, names_digest)
) WITH (fillfactor = 80);
ALTER TABLE latency_sums ALTER counts TYPE bigint[] USING '{}';
