-- Where a span shows figures that it took from other records of its call: those that it had itself.
ALTER TABLE spans ADD own_figures json;

-- The first trace that was seen with each response id, for each hour in which its call ran.
CREATE TABLE response_keys (
  -- The hour, so that new rows lie together, and then 44 bits of a digest of the organisation and the response id.
  key             bigint PRIMARY KEY,
  -- XORed with another part of that digest.
  masked_trace_id uuid NOT NULL
);

-- The responses that several traces record. A row outlives its trace, whose call stays in usage.
CREATE TABLE shared_responses (
  -- The first half of that digest.
  response     uuid NOT NULL,
  -- SHA-256 of the trace id, which is itself null once the trace is gone.
  trace_digest bytea NOT NULL,
  org          text COLLATE "C" NOT NULL,
  trace_id     uuid,
  call_hour    timestamptz NOT NULL,
  -- The times and figures that this trace has for the response, and whether it bears the call.
  sightings    json,

  PRIMARY KEY (response, trace_digest)
);

CREATE INDEX shared_responses_by_trace ON shared_responses (trace_digest);
