-- The SHA-256 of the policy with which a server last started. It is not in the log alone, since that can be cut.
ALTER TABLE canis_site ADD COLUMN policy_hash TEXT NOT NULL DEFAULT '';
