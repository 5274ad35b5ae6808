-- One agent handing a task to another.
CREATE TABLE delegation_history (
  org             text COLLATE "C" NOT NULL,
  id              uuid NOT NULL,
  -- The trace in whose spans it was found. Null for one that a sender recorded.
  found_in        uuid,

  source_agent_id text COLLATE "C" NOT NULL,
  target_agent_id text COLLATE "C" NOT NULL,
  team_id         text COLLATE "C",
  team_task_id    text COLLATE "C",
  user_id         text COLLATE "C",
  -- The source's trace, the target's own trace if it has one, and the target's agent span.
  trace_id        uuid,
  child_trace_id  uuid,
  span_id         bytea,

  mode            text NOT NULL,
  status          text NOT NULL,
  task            text,
  result          text,
  error           text,
  iterations      bigint,
  duration_ms     double precision,
  metadata        json NOT NULL,
  created_at      timestamptz NOT NULL,
  completed_at    timestamptz,

  PRIMARY KEY (org, id)
);

CREATE INDEX delegations_by_time ON delegation_history (org, created_at, id);
CREATE INDEX delegations_by_source ON delegation_history (source_agent_id, created_at);
CREATE INDEX delegations_by_target ON delegation_history (target_agent_id, created_at);
CREATE INDEX delegations_by_trace ON delegation_history (trace_id) WHERE trace_id IS NOT NULL;
CREATE INDEX delegations_by_child ON delegation_history (child_trace_id) WHERE child_trace_id IS NOT NULL;
CREATE INDEX delegations_by_finding ON delegation_history (found_in) WHERE found_in IS NOT NULL;

-- What an agent held at one moment. A null count was not part of that report.
CREATE TABLE agent_counts (
  org           text COLLATE "C" NOT NULL,
  agent_id      text COLLATE "C" NOT NULL,
  reported_at   timestamptz NOT NULL,
  memory_docs   bigint,
  memory_chunks bigint,
  kg_entities   bigint,
  kg_relations  bigint,

  PRIMARY KEY (org, agent_id, reported_at)
);
