-- An alert that fires again is a new row, so that its earlier episodes stay.
ALTER TABLE alerts DROP CONSTRAINT alerts_pkey, ADD PRIMARY KEY (org, id, fired_at);
CREATE UNIQUE INDEX alerts_firing ON alerts (org, id) WHERE resolved_at IS NULL;
