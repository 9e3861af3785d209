-- A trigger can run under any search_path: pg_dump's is empty. So these functions set it to their table's schema. The SET
-- clause gives the caller's back when they return.

CREATE OR REPLACE FUNCTION canis_order_audit() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog AS $$
DECLARE
  entry BIGINT;
BEGIN
  -- An entry with another transaction's id is being restored, and keeps its place.
  IF NEW.txid <> txid_current() THEN
    RETURN NULL;
  END IF;
  PERFORM set_config('search_path', quote_ident(TG_TABLE_SCHEMA), TRUE);
  PERFORM pg_advisory_xact_lock_shared('canis_site'::regclass::INTEGER, 1);
  IF NEW.id <= (SELECT last_value FROM canis_audit_shown) THEN
    FOR entry IN SELECT id FROM canis_audit WHERE txid = NEW.txid AND id >= NEW.id ORDER BY id LOOP
      UPDATE canis_audit SET id = DEFAULT WHERE id = entry;
    END LOOP;
  END IF;
  RETURN NULL;
END $$;

-- Logical replication copies no sequences. A new row would then take the id of an old one, or an audit entry would lie below
-- those that a cache has read. So each insert first moves its sequence past the table's ids, if it is behind.
-- canis_audit_shown may stay behind: all that was shown lies below the new ids.
-- The plans are kept while the tables grow from nothing, so the planner is left only the index.
CREATE FUNCTION canis_catch_up_sequence() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog SET enable_seqscan = off AS $$
DECLARE
  ids regclass := pg_get_serial_sequence(TG_RELID::regclass::TEXT, 'id');
  highest BIGINT;
BEGIN
  PERFORM set_config('search_path', quote_ident(TG_TABLE_SCHEMA), TRUE);
  IF TG_TABLE_NAME = 'canis_audit' THEN
    highest := (SELECT max(id) FROM canis_audit);
  ELSE
    highest := (SELECT max(id) FROM canis_grants);
  END IF;
  IF highest > coalesce(pg_sequence_last_value(ids), 0) THEN
    -- Another writer may have moved it since, and taken ids that must not be given out again.
    PERFORM pg_advisory_xact_lock(TG_RELID::INTEGER, 0);
    IF highest > coalesce(pg_sequence_last_value(ids), 0) THEN
      PERFORM setval(ids, highest);
    END IF;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER canis_catch_up_sequence BEFORE INSERT ON canis_audit FOR EACH STATEMENT EXECUTE FUNCTION canis_catch_up_sequence();
CREATE TRIGGER canis_catch_up_sequence BEFORE INSERT ON canis_grants FOR EACH STATEMENT EXECUTE FUNCTION canis_catch_up_sequence();

-- Until now a writer needed no rights on those sequences.
DO $$
DECLARE
  writer TEXT;
BEGIN
  FOR writer IN
    SELECT DISTINCT CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::TEXT END FROM pg_class, aclexplode(relacl)
    WHERE oid = 'canis_audit'::regclass AND privilege_type = 'INSERT' AND grantee <> relowner
  LOOP
    EXECUTE format('GRANT SELECT, UPDATE ON SEQUENCE %s, %s TO %s',
      pg_get_serial_sequence('canis_audit', 'id'), pg_get_serial_sequence('canis_grants', 'id'), writer);
  END LOOP;
END $$;

-- An entry that arrives by logical replication has another cluster's transaction id, which no snapshot here can judge.
-- It gets the id of the transaction that applies it, so that a cache finds it if it is late.
CREATE FUNCTION canis_use_local_txid() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.txid := txid_current();
  RETURN NEW;
END $$;

-- It tests the role itself, since a restore with --disable-triggers ends by enabling every trigger for ordinary sessions.
CREATE TRIGGER canis_use_local_txid BEFORE INSERT OR UPDATE ON canis_audit FOR EACH ROW
  WHEN (NEW.txid IS NOT NULL AND current_setting('session_replication_role') = 'replica')
  EXECUTE FUNCTION canis_use_local_txid();
ALTER TABLE canis_audit ENABLE REPLICA TRIGGER canis_use_local_txid;
