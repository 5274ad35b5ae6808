-- A coding agent's trace has new spans, so the run of its log events must be derived again. Rows last a moment.
CREATE TABLE agent_span_news (
  id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  org         text COLLATE "C" NOT NULL,
  trace_id    uuid NOT NULL,
  session_key text COLLATE "C",
  noted_at    timestamptz NOT NULL DEFAULT now()
);

-- The spans for which log events hold content that has not joined them yet.
CREATE TABLE awaited_spans (
  org      text COLLATE "C" NOT NULL,
  trace_id uuid NOT NULL,
  span_id  bytea NOT NULL,
  since    timestamptz NOT NULL DEFAULT now(),
  look_at  timestamptz NOT NULL DEFAULT now(),

  PRIMARY KEY (org, trace_id, span_id)
);

CREATE INDEX awaited_spans_to_look_for ON awaited_spans (look_at);

-- How far each followed file has been stored. It is kept with the events, so an empty database reads them all again.
CREATE TABLE file_positions (
  org         text COLLATE "C" NOT NULL,
  machine     text NOT NULL,
  file_id     text NOT NULL,
  path        text NOT NULL,
  found_as    text NOT NULL,
  byte_offset bigint NOT NULL,
  line        bigint NOT NULL,
  digest      text NOT NULL,

  PRIMARY KEY (org, machine, file_id)
);
