-- What happened in each minute of the last day, summed by all daemons, so that alerts never read spans.
CREATE TABLE signal_counts (
  signal text COLLATE "C" NOT NULL,
  -- Since 1970, by the sender's clock.
  minute integer NOT NULL,
  org    text COLLATE "C" NOT NULL,
  -- The system that it came from. Empty for spending.
  source text COLLATE "C" NOT NULL,
  -- A tool, ward, agent, user or model, or a duration in milliseconds.
  label  text COLLATE "C" NOT NULL,
  -- A count or, for spending, pico-dollars.
  amount numeric NOT NULL,

  PRIMARY KEY (signal, minute, org, source, label)
);

CREATE TABLE alerts (
  org         text COLLATE "C" NOT NULL,
  -- A digest of the name and labels.
  id          text COLLATE "C" NOT NULL,
  name        text NOT NULL,
  labels      json NOT NULL,
  -- As last seen while it fired.
  summary     text NOT NULL,
  value       double precision NOT NULL,
  threshold   double precision NOT NULL,
  fired_at    timestamptz NOT NULL,
  -- Null while it fires.
  resolved_at timestamptz,

  PRIMARY KEY (org, id)
);
