-- With the columns of tokens, the first three are all that a call's price depends on.
--   service_tier  the tier that served the call, or else the one that was asked for
--   units         quantities that have no column of their own, such as {"web_searches": 2}
--   billing       the rest, such as its region and speed
--   cost_caveats  why its cost is a guess, or null
--   labels        a JSON object with sorted keys, or null
ALTER TABLE spans
  ADD service_tier text, ADD units json, ADD billing json, ADD cost_caveats json,
  ADD ttft_ms double precision, ADD labels text;

ALTER TABLE usage_snapshots ADD uncertain_call_count bigint NOT NULL DEFAULT 0;
ALTER TABLE traces ADD uncertain_call_count bigint NOT NULL DEFAULT 0;
