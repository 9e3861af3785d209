-- A trigger can run under any search_path: pg_dump's is empty. So this function sets it to its table's schema. The SET
-- clause gives the caller's back when it returns.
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
-- those that a cache has read. So a write that has got its locks calls this, which moves each sequence past its table's ids
-- if it is behind. canis_audit_shown may stay behind: all that was shown lies below the new ids.
-- The plan is kept while the tables grow from nothing, so the planner is left only the indexes.
CREATE FUNCTION canis_catch_up_sequences() RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  behind RECORD;
BEGIN
  FOR behind IN
    SELECT 'canis_audit_id_seq'::regclass AS ids, max(id) AS highest FROM canis_audit
    HAVING max(id) > coalesce(pg_sequence_last_value('canis_audit_id_seq'), 0)
    UNION ALL
    SELECT 'canis_grants_id_seq', max(id) FROM canis_grants
    HAVING max(id) > coalesce(pg_sequence_last_value('canis_grants_id_seq'), 0)
  LOOP
    -- Another writer may have moved it since, and taken ids that must not be given out again.
    PERFORM pg_advisory_xact_lock('canis_audit'::regclass::INTEGER, 0);
    IF behind.highest > coalesce(pg_sequence_last_value(behind.ids), 0) THEN
      PERFORM setval(behind.ids, behind.highest);
    END IF;
  END LOOP;
END $$;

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
