-- Labels are JSON objects with sorted keys, or null. `spans.labels` holds those that the span itself gave.
--   agent_of_resource  its `agent_id` was set for the whole process
--   branch_*           its agent and labels after inheritance, where they are not its trace's. So the usual span
--                      need not be written again when its root arrives
ALTER TABLE spans
  ADD resource_labels text, ADD agent_of_resource boolean NOT NULL DEFAULT false,
  ADD branch_agent_id text, ADD branch_labels text;
ALTER TABLE traces ADD labels text;
ALTER TABLE erased_traces ADD labels text;
