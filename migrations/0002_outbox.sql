-- What waits for a downstream backend. A row is a whole OTLP request, redacted and no larger than a batch.
-- Protobuf messages that are joined end to end merge, so rows are sent together without being decoded.
CREATE TABLE outbox (
  destination text NOT NULL,
  signal text NOT NULL CHECK (signal IN ('traces', 'logs', 'metrics')),
  id bigint GENERATED ALWAYS AS IDENTITY,
  org text NOT NULL,
  -- Spans, log records or metrics.
  items integer NOT NULL,
  queued_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  -- The end of a sender's lease if `leased`, and otherwise of the wait after a failure.
  available_at timestamptz NOT NULL DEFAULT now(),
  leased boolean NOT NULL DEFAULT false,
  request bytea NOT NULL,
  -- Names the request for good. The id does not: a restored database gives ids again, and a row can shrink.
  stamp uuid NOT NULL,
  PRIMARY KEY (destination, signal, id)
) WITH (autovacuum_vacuum_scale_factor = 0.02);

-- Rows live for seconds, and compressing them would hold up the ingest transaction.
ALTER TABLE outbox ALTER COLUMN request SET STORAGE EXTERNAL;

-- One row. Forwarded logs and metrics carry its id, so that the daemons of this database know them if they come back.
CREATE TABLE ledger_identity (
  singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
  id uuid NOT NULL DEFAULT gen_random_uuid()
);
