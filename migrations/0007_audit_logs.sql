CREATE TABLE audit_logs (
  id            uuid PRIMARY KEY,
  ts            timestamptz NOT NULL,
  -- Null for what the daemon does by itself, and for strangers. Every organisation's admins see those rows.
  org           text COLLATE "C",
  -- The token's name.
  user_id       text,
  action        text NOT NULL,
  resource_type text NOT NULL,
  resource_id   text,
  ip_address    text,
  user_agent    text,
  -- The X-Trace-Id of the request, as in the log.
  trace_id      text NOT NULL,
  -- How many refused requests the row stands for. Its other columns are those of the first.
  count         bigint NOT NULL,
  details       json NOT NULL
);

CREATE INDEX audit_logs_by_time ON audit_logs (ts, id);
