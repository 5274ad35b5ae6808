-- What a backend refuses whole stays in the outbox, set aside until it is queued again.
ALTER TABLE outbox
  -- What the backend said. Null for a row that is to be sent.
  ADD COLUMN refusal text,
  -- A digest of the exporter's settings for each refusal so far, the latest first.
  ADD COLUMN refused_under text[] NOT NULL DEFAULT '{}';

-- So that a sender does not walk past all that is set aside, each time it looks for work.
CREATE INDEX outbox_waiting ON outbox (destination, signal, id) WHERE refusal IS NULL;

-- An alert that fires again is a new row, so that its earlier episodes stay.
ALTER TABLE alerts DROP CONSTRAINT alerts_pkey, ADD PRIMARY KEY (org, id, fired_at);
CREATE UNIQUE INDEX alerts_firing ON alerts (org, id) WHERE resolved_at IS NULL;
