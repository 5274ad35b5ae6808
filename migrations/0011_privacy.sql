-- The keys whose text was withheld.
ALTER TABLE spans ADD COLUMN withheld_keys json;
ALTER TABLE run_events ADD COLUMN withheld_keys json;

-- What the daemons of this database make pseudonyms with. Unlike the id, it never leaves them.
ALTER TABLE ledger_identity ADD COLUMN pseudonym_key text NOT NULL DEFAULT concat(gen_random_uuid(), gen_random_uuid());

-- What erased traces still add to usage, without their ids, users or text. A trace that is sent again is not counted
-- again, `backfill` finds the sums whole, and the usage can still be taken out later.
CREATE TABLE erased_traces (
  -- SHA-256 of the trace id. One that was sent and erased again has a row for each time.
  digest          bytea NOT NULL,
  org             text COLLATE "C" NOT NULL,
  -- Usage holds the trace up to the second of these, and held it up to the first before this row.
  counted_before  timestamptz,
  counted_to      timestamptz NOT NULL,

  -- As in `traces`, but a parent's id is all zeros.
  status          text NOT NULL,
  parent_trace_id uuid,
  service_name    text,
  agent_id        text,
  channel         text,
  start_time      timestamptz NOT NULL,
  start_nanos     smallint NOT NULL,
  end_time        timestamptz,
  end_nanos       smallint,
  tool_call_count bigint NOT NULL,
  usage_shares    json NOT NULL,
  labels          text,
  timings         json
);

CREATE INDEX erased_traces_by_digest ON erased_traces (digest);
ALTER TABLE erased_traces REPLICA IDENTITY FULL;
