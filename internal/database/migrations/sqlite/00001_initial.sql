CREATE TABLE canis_site (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  revision BIGINT NOT NULL
);
INSERT INTO canis_site (id, revision) VALUES (1, 0);

-- The types whose objects an app keeps in its own tables.
CREATE TABLE canis_app_types (type TEXT NOT NULL PRIMARY KEY);

CREATE TABLE canis_objects (
  ref TEXT NOT NULL PRIMARY KEY,
  type TEXT NOT NULL,
  parent_ref TEXT REFERENCES canis_objects (ref),
  name TEXT NOT NULL,
  search TEXT NOT NULL,
  email TEXT,
  email_key TEXT,
  profile TEXT NOT NULL,
  profiles TEXT NOT NULL,
  service BOOLEAN NOT NULL,
  CONSTRAINT canis_objects_ref_has_type CHECK (substr(ref, 1, length(type) + 1) = type || ':' AND ref <> type || ':*'),
  CONSTRAINT canis_objects_not_own_parent CHECK (parent_ref <> ref),
  CONSTRAINT canis_objects_email_has_key CHECK ((email IS NULL) = (email_key IS NULL))
) WITHOUT ROWID;
CREATE INDEX canis_objects_children ON canis_objects (parent_ref, type, ref) WHERE parent_ref IS NOT NULL;
CREATE UNIQUE INDEX canis_objects_email ON canis_objects (email_key) WHERE email_key IS NOT NULL;

CREATE TABLE canis_roles (
  key TEXT NOT NULL PRIMARY KEY,
  organization TEXT REFERENCES canis_objects (ref) ON DELETE CASCADE,
  label TEXT NOT NULL,
  description TEXT NOT NULL,
  profile TEXT NOT NULL,
  scope TEXT NOT NULL,
  permissions TEXT NOT NULL,
  membership BOOLEAN NOT NULL
) WITHOUT ROWID;
CREATE INDEX canis_roles_organization ON canis_roles (organization, key);

CREATE TABLE canis_grants (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  subject TEXT NOT NULL,
  target TEXT NOT NULL,
  gives TEXT NOT NULL,
  target_type TEXT NOT NULL,
  expires BIGINT,
  organization TEXT REFERENCES canis_objects (ref) ON DELETE CASCADE,
  subject_object TEXT REFERENCES canis_objects (ref) ON DELETE CASCADE CHECK (subject_object = subject),
  target_object TEXT REFERENCES canis_objects (ref) ON DELETE CASCADE CHECK (target_object = target),
  stored_role TEXT REFERENCES canis_roles (key) ON DELETE CASCADE CHECK (stored_role = gives)
);
CREATE UNIQUE INDEX canis_grants_subject ON canis_grants (subject, target, gives);
CREATE INDEX canis_grants_target ON canis_grants (target, gives, subject);
CREATE INDEX canis_grants_organization ON canis_grants (organization, subject) WHERE organization IS NOT NULL;
CREATE INDEX canis_grants_subject_object ON canis_grants (subject_object) WHERE subject_object IS NOT NULL;
CREATE INDEX canis_grants_target_object ON canis_grants (target_object) WHERE target_object IS NOT NULL;
CREATE INDEX canis_grants_stored_role ON canis_grants (stored_role) WHERE stored_role IS NOT NULL;

CREATE TABLE canis_tokens (
  id TEXT NOT NULL PRIMARY KEY,
  hash TEXT NOT NULL UNIQUE,
  subject TEXT NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  name TEXT NOT NULL,
  created BIGINT NOT NULL,
  expires BIGINT,
  made_by TEXT REFERENCES canis_tokens (id) ON DELETE CASCADE
);
CREATE INDEX canis_tokens_subject ON canis_tokens (subject);
CREATE INDEX canis_tokens_made_by ON canis_tokens (made_by) WHERE made_by IS NOT NULL;

CREATE TABLE canis_invitations (
  id TEXT NOT NULL PRIMARY KEY,
  email TEXT NOT NULL,
  email_key TEXT NOT NULL,
  target TEXT NOT NULL,
  organization TEXT REFERENCES canis_objects (ref) ON DELETE CASCADE,
  roles TEXT NOT NULL,
  expires BIGINT,
  inviter TEXT NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  inviter_profile TEXT NOT NULL,
  created BIGINT NOT NULL,
  lapses BIGINT NOT NULL
);
CREATE INDEX canis_invitations_email ON canis_invitations (email_key);
CREATE INDEX canis_invitations_target ON canis_invitations (target);
CREATE INDEX canis_invitations_organization ON canis_invitations (organization);
CREATE INDEX canis_invitations_inviter ON canis_invitations (inviter);

CREATE TABLE canis_audit (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  at BIGINT NOT NULL,
  actor TEXT NOT NULL,
  profile TEXT NOT NULL,
  action TEXT NOT NULL,
  object TEXT NOT NULL,
  subject TEXT NOT NULL,
  organization TEXT NOT NULL,
  old_value TEXT NOT NULL,
  new_value TEXT NOT NULL,
  place TEXT,
  keeper TEXT REFERENCES canis_objects (ref)
);
CREATE INDEX canis_audit_keeper ON canis_audit (keeper, id) WHERE keeper IS NOT NULL;
CREATE INDEX canis_audit_object ON canis_audit (object);
CREATE INDEX canis_audit_subject ON canis_audit (subject) WHERE subject <> '';
CREATE INDEX canis_audit_actor ON canis_audit (actor, id) WHERE actor <> '';
