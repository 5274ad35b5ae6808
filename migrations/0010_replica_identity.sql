-- Where a publication covers a table that has no key, as FOR ALL TABLES does, Postgres refuses to update or delete
-- its rows unless the whole row stands in for the key.
ALTER TABLE usage_journal REPLICA IDENTITY FULL;
ALTER TABLE usage_snapshots REPLICA IDENTITY FULL;
