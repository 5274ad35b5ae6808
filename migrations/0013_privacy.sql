-- The keys whose text was withheld.
ALTER TABLE spans ADD COLUMN withheld_keys json;
ALTER TABLE run_events ADD COLUMN withheld_keys json;

-- What the daemons of this database make pseudonyms with. Unlike the id, it never leaves them.
ALTER TABLE ledger_identity ADD COLUMN pseudonym_key text NOT NULL DEFAULT concat(gen_random_uuid(), gen_random_uuid());
