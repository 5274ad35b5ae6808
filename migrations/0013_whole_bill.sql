-- With the columns of tokens, the first three are all that a call's price depends on.
--   service_tier  the tier that served the call, or else the one that was asked for
--   units         quantities that have no column of their own, such as {"web_searches": 2}
--   billing       the rest, such as its region and speed
--   cost_caveats  why its cost is a guess, or null
--   labels        a JSON object with sorted keys, or null
ALTER TABLE spans
  ADD service_tier text, ADD units json, ADD billing json, ADD cost_caveats json,
  ADD ttft_ms double precision, ADD labels text;

ALTER TABLE usage_snapshots
  ADD uncertain_call_count bigint NOT NULL DEFAULT 0, ADD unmetered_call_count bigint NOT NULL DEFAULT 0;
ALTER TABLE traces ADD uncertain_call_count bigint NOT NULL DEFAULT 0;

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
