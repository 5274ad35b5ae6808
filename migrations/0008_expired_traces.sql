-- Traces that retention has removed. Usage still holds them, so it must not count them again if they are sent again.
CREATE TABLE expired_traces (
  id       uuid NOT NULL,
  org      text COLLATE "C" NOT NULL,
  end_time timestamptz NOT NULL,

  PRIMARY KEY (id, org)
);
