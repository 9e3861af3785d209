-- One large tenant makes a column look as if it had few values. The planner would then read the whole table for each
-- step of a walk, and for each row whose deletion checks a foreign key. These say how many values to assume, as a
-- fraction of the rows.
ALTER TABLE canis_objects ALTER parent_ref SET (n_distinct = -0.02);
ALTER TABLE canis_roles ALTER organization SET (n_distinct = -0.1);
ALTER TABLE canis_grants
  ALTER subject SET (n_distinct = -0.2), ALTER subject_object SET (n_distinct = -0.2),
  ALTER target SET (n_distinct = -0.2), ALTER target_object SET (n_distinct = -0.2),
  ALTER organization SET (n_distinct = -0.01), ALTER stored_role SET (n_distinct = -0.01);
ALTER TABLE canis_tokens ALTER subject SET (n_distinct = -0.2), ALTER made_by SET (n_distinct = -0.2);
ALTER TABLE canis_invitations ALTER organization SET (n_distinct = -0.1), ALTER inviter SET (n_distinct = -0.1);
ALTER TABLE canis_audit ALTER keeper SET (n_distinct = -0.01);

-- They take effect with the next ANALYZE. On a new site that would only record that the tables are empty.
DO $$ BEGIN
  IF EXISTS (SELECT FROM canis_objects) THEN
    ANALYZE canis_objects, canis_roles, canis_grants, canis_tokens, canis_invitations, canis_audit;
  END IF;
END $$;
