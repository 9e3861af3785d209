PRAGMA foreign_keys = off;
CREATE TABLE canis_migrations (version INTEGER PRIMARY KEY);
CREATE TABLE canis_site (
  id INTEGER PRIMARY KEY CHECK (id = 1),
  revision BIGINT NOT NULL
);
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
INSERT INTO canis_migrations VALUES (1);
INSERT INTO canis_site VALUES (1, 8);
INSERT INTO canis_objects VALUES ('customer:ana', 'customer', 'organization:toms', '', 'ana
', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('customer:élan', 'customer', 'organization:north', '', 'élan
', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('invoice:1', 'invoice', 'customer:ana', '', '1
', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('invoice:2', 'invoice', 'customer:élan', '', '2
', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('invoice:3', 'invoice', 'customer:ana', 'May', '3
may', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('organization:north', 'organization', 'organization:toms', '', 'north
', NULL, NULL, '', '["admin","client"]', 0);
INSERT INTO canis_objects VALUES ('organization:toms', 'organization', NULL, 'Tom''s Lawn Care', 'toms
tom''s lawn care', NULL, NULL, '', '["admin","client"]', 0);
INSERT INTO canis_objects VALUES ('team:interns', 'team', 'organization:toms', 'Interns', 'interns
interns', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('team:office', 'team', 'organization:toms', 'Office', 'office
office', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('user:ana', 'user', NULL, 'Ana Núñez', 'ana
ana núñez', 'ana@example.com', 'ana@example.com', 'client', '[]', 0);
INSERT INTO canis_objects VALUES ('user:bo', 'user', NULL, '', 'bo
', NULL, NULL, '', '[]', 0);
INSERT INTO canis_objects VALUES ('user:operator', 'user', NULL, '', 'operator
', NULL, NULL, '', '[]', 1);
INSERT INTO canis_objects VALUES ('user:tom', 'user', NULL, 'Tom', 'tom
tom', 'tom@example.com', 'tom@example.com', '', '[]', 0);
INSERT INTO canis_roles VALUES ('auditor', NULL, '', '', '', '', '["invoice.read"]', 0);
INSERT INTO canis_roles VALUES ('toms/residential', 'organization:toms', 'Residential', 'Pays their own bills', 'client', 'customer', '["invoice.pay","invoice.read"]', 0);
INSERT INTO canis_grants VALUES (1, 'user:operator', 'site', 'operator', '', NULL, NULL, 'user:operator', NULL, NULL);
INSERT INTO canis_grants VALUES (2, 'user:tom', 'organization:toms', 'owner', 'organization', NULL, 'organization:toms', 'user:tom', 'organization:toms', NULL);
INSERT INTO canis_grants VALUES (3, 'user:ana', 'customer:ana', 'toms/residential', 'customer', NULL, 'organization:toms', 'user:ana', 'customer:ana', 'toms/residential');
INSERT INTO canis_grants VALUES (4, 'user:ana', 'invoice:2', 'invoice.pay', 'invoice', 978307200000000, 'organization:north', 'user:ana', 'invoice:2', NULL);
INSERT INTO canis_grants VALUES (5, 'team:interns', 'team:office', 'team_member', 'team', NULL, 'organization:toms', 'team:interns', 'team:office', NULL);
INSERT INTO canis_grants VALUES (6, 'team:office', 'organization:north', 'auditor', 'organization', NULL, 'organization:north', 'team:office', 'organization:north', 'auditor');
INSERT INTO canis_grants VALUES (7, 'customer:ana', 'invoice:*', 'invoice.read', 'invoice', NULL, NULL, 'customer:ana', NULL, NULL);
INSERT INTO canis_grants VALUES (8, 'user:bo', 'team:interns', 'team_member', 'team', 7258118400000000, 'organization:toms', 'user:bo', 'team:interns', NULL);
INSERT INTO canis_grants VALUES (9, 'user:tom', 'invoice:3', 'author', 'invoice', NULL, 'organization:toms', 'user:tom', 'invoice:3', NULL);
INSERT INTO canis_tokens VALUES ('aykq6r5ctjuaan6g', '692ebeac7b10a7d49026c9acfea43acbb4a58df41109263ce29423b386e97dc1', 'user:operator', 'kept', 1797736003464433, NULL, NULL);
INSERT INTO canis_tokens VALUES ('6avhqwbpwbsuqvsz', '9a2bce2f1cdc00724ef786cda5048af9d51d89247f583e6c89c0f62eb1627cdc', 'user:tom', 'kept', 1797736003470560, NULL, NULL);
INSERT INTO canis_tokens VALUES ('dmypnza5wjcnrawe', '0c67a18100be5561a47d888f98a8e7457a95cf69075c8d5cfbcdff6eaf338a33', 'user:ana', 'kept', 1797736003476170, NULL, NULL);
INSERT INTO canis_invitations VALUES ('rbmpp3goounc5dxk', 'cy@example.com', 'cy@example.com', 'customer:élan', 'organization:north', X'5B22746F6D732F7265736964656E7469616C225D', NULL, 'user:tom', 'admin', 1797736003482740, 1798945603482740);
INSERT INTO canis_audit VALUES (1, 1797736003430732, '', '', 'object.create', 'user:operator', '', '', '', '{"id":"user:operator","service":true}', 'user:operator', NULL);
INSERT INTO canis_audit VALUES (2, 1797736003430732, '', '', 'object.create', 'user:tom', '', '', '', '{"id":"user:tom","name":"Tom","email":"tom@example.com"}', 'user:tom', NULL);
INSERT INTO canis_audit VALUES (3, 1797736003430732, '', '', 'object.create', 'user:ana', '', '', '', '{"id":"user:ana","name":"Ana Núñez","email":"ana@example.com","profile":"client"}', 'user:ana', NULL);
INSERT INTO canis_audit VALUES (4, 1797736003430732, '', '', 'object.create', 'user:bo', '', '', '', '{"id":"user:bo"}', 'user:bo', NULL);
INSERT INTO canis_audit VALUES (5, 1797736003430732, '', '', 'object.create', 'organization:toms', '', 'organization:toms', '', '{"id":"organization:toms","name":"Tom''s Lawn Care","profiles":["admin","client"]}', 'organization:toms', 'organization:toms');
INSERT INTO canis_audit VALUES (6, 1797736003430732, '', '', 'object.create', 'organization:north', '', 'organization:north', '', '{"id":"organization:north","parent":"organization:toms","profiles":["admin","client"]}', 'organization:north', 'organization:north');
INSERT INTO canis_audit VALUES (7, 1797736003430732, '', '', 'object.create', 'team:office', '', 'organization:toms', '', '{"id":"team:office","parent":"organization:toms","name":"Office"}', 'team:office', 'organization:toms');
INSERT INTO canis_audit VALUES (8, 1797736003430732, '', '', 'object.create', 'team:interns', '', 'organization:toms', '', '{"id":"team:interns","parent":"organization:toms"}', 'team:interns', 'organization:toms');
INSERT INTO canis_audit VALUES (9, 1797736003430732, '', '', 'object.create', 'customer:ana', '', 'organization:toms', '', '{"id":"customer:ana","parent":"organization:toms"}', 'customer:ana', 'organization:toms');
INSERT INTO canis_audit VALUES (10, 1797736003430732, '', '', 'object.create', 'customer:élan', '', 'organization:north', '', '{"id":"customer:élan","parent":"organization:north"}', 'customer:élan', 'organization:north');
INSERT INTO canis_audit VALUES (11, 1797736003430732, '', '', 'object.create', 'invoice:1', '', 'organization:toms', '', '{"id":"invoice:1","parent":"customer:ana"}', 'invoice:1', 'organization:toms');
INSERT INTO canis_audit VALUES (12, 1797736003430732, '', '', 'object.create', 'invoice:2', '', 'organization:north', '', '{"id":"invoice:2","parent":"customer:élan"}', 'invoice:2', 'organization:north');
INSERT INTO canis_audit VALUES (13, 1797736003430732, '', '', 'role.create', 'role:auditor', '', '', '', '{"id":"auditor","permissions":["invoice.read"]}', 'role:auditor', NULL);
INSERT INTO canis_audit VALUES (14, 1797736003430732, '', '', 'role.create', 'role:toms/residential', '', 'organization:toms', '', '{"id":"toms/residential","label":"Residential","description":"Pays their own bills","profile":"client","scope":"customer","permissions":["invoice.pay","invoice.read"]}', 'role:toms/residential', 'organization:toms');
INSERT INTO canis_audit VALUES (15, 1797736003430732, '', '', 'grant.create', 'site', 'user:operator', '', '', '{"subject":"user:operator","role":"operator","target":"site"}', 'site', NULL);
INSERT INTO canis_audit VALUES (16, 1797736003430732, '', '', 'grant.create', 'organization:toms', 'user:tom', 'organization:toms', '', '{"subject":"user:tom","role":"owner","target":"organization:toms"}', 'organization:toms', 'organization:toms');
INSERT INTO canis_audit VALUES (17, 1797736003430732, '', '', 'grant.create', 'customer:ana', 'user:ana', 'organization:toms', '', '{"subject":"user:ana","role":"toms/residential","target":"customer:ana"}', 'customer:ana', 'organization:toms');
INSERT INTO canis_audit VALUES (18, 1797736003430732, '', '', 'grant.create', 'invoice:2', 'user:ana', 'organization:north', '', '{"subject":"user:ana","permission":"invoice.pay","target":"invoice:2","expires":"2001-01-01T00:00:00Z"}', 'invoice:2', 'organization:north');
INSERT INTO canis_audit VALUES (19, 1797736003430732, '', '', 'grant.create', 'team:office', 'team:interns', 'organization:toms', '', '{"subject":"team:interns","role":"team_member","target":"team:office"}', 'team:office', 'organization:toms');
INSERT INTO canis_audit VALUES (20, 1797736003430732, '', '', 'grant.create', 'organization:north', 'team:office', 'organization:north', '', '{"subject":"team:office","role":"auditor","target":"organization:north"}', 'organization:north', 'organization:north');
INSERT INTO canis_audit VALUES (21, 1797736003430732, '', '', 'grant.create', 'invoice:*', 'customer:ana', '', '', '{"subject":"customer:ana","permission":"invoice.read","target":"invoice:*"}', 'invoice:*', NULL);
INSERT INTO canis_audit VALUES (22, 1797736003444082, '', '', 'grant.create', 'team:interns', 'user:bo', 'organization:toms', '', '{"subject":"user:bo","role":"team_member","target":"team:interns","expires":"2200-01-01T00:00:00Z"}', 'team:interns', 'organization:toms');
INSERT INTO canis_audit VALUES (23, 1797736003464433, '', '', 'token.create', 'user:operator', '', '', '', '{"id":"aykq6r5ctjuaan6g","subject":"user:operator","name":"kept","created":"2026-12-20T03:06:43.464433Z"}', 'user:operator', NULL);
INSERT INTO canis_audit VALUES (24, 1797736003470560, '', '', 'token.create', 'user:tom', '', '', '', '{"id":"6avhqwbpwbsuqvsz","subject":"user:tom","name":"kept","created":"2026-12-20T03:06:43.47056Z"}', 'user:tom', NULL);
INSERT INTO canis_audit VALUES (25, 1797736003476170, '', '', 'token.create', 'user:ana', '', '', '', '{"id":"dmypnza5wjcnrawe","subject":"user:ana","name":"kept","created":"2026-12-20T03:06:43.47617Z"}', 'user:ana', NULL);
INSERT INTO canis_audit VALUES (26, 1797736003482740, 'user:tom', 'admin', 'invitation.create', 'customer:élan', '', 'organization:north', '', '{"id":"rbmpp3goounc5dxk","email":"cy@example.com","target":"customer:élan","roles":["toms/residential"],"lapses":"2027-01-03T03:06:43.48274Z","inviter":"user:tom"}', 'customer:élan', 'organization:north');
INSERT INTO canis_audit VALUES (27, 1797736003488885, 'user:tom', 'admin', 'object.create', 'invoice:3', '', 'organization:toms', '', '{"id":"invoice:3","parent":"customer:ana","name":"May"}', 'invoice:3', 'organization:toms');
INSERT INTO canis_audit VALUES (28, 1797736003488885, 'user:tom', 'admin', 'grant.create', 'invoice:3', 'user:tom', 'organization:toms', '', '{"subject":"user:tom","role":"author","target":"invoice:3"}', 'invoice:3', 'organization:toms');
INSERT INTO canis_audit VALUES (29, 1797736003494273, 'user:tom', 'admin', 'object.update', 'team:interns', '', 'organization:toms', '{"id":"team:interns","parent":"organization:toms"}', '{"id":"team:interns","parent":"organization:toms","name":"Interns"}', 'team:interns', 'organization:toms');
