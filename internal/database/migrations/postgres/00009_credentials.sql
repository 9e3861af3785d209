-- The API token, or the app's own key, with which the actor signed in.
ALTER TABLE canis_audit ADD COLUMN key_id TEXT NOT NULL DEFAULT '';
ALTER TABLE canis_audit ADD COLUMN key_name TEXT NOT NULL DEFAULT '';

ALTER TABLE canis_tokens ADD COLUMN origin TEXT NOT NULL DEFAULT '';
ALTER TABLE canis_tokens ADD COLUMN chain_start BIGINT;
ALTER TABLE canis_tokens ADD COLUMN last_used BIGINT;
-- Once its maker has signed out, this is when their sign-in would have ended.
ALTER TABLE canis_sign_in_links ADD COLUMN maker_end BIGINT;

-- The log says how each token was made. Its record starts with {"id":", and then has the 16 characters of the id.
-- If the log has been cut, only the command line can have made the first token of a service account.
UPDATE canis_tokens SET origin = 'system' WHERE made_by IS NULL AND (
  subject IN (SELECT ref FROM canis_objects WHERE service)
  OR id IN (SELECT substr(new_value, 8, 16) FROM canis_audit WHERE action = 'token.create' AND actor = ''));
UPDATE canis_tokens SET origin = 'link' WHERE origin = '' AND made_by IS NULL AND name = 'Sign-in link'
  AND created IN (SELECT at FROM canis_audit WHERE action = 'sign_in_link.use');

WITH RECURSIVE chains (id, started) AS (
  SELECT id, created FROM canis_tokens WHERE made_by IS NULL
  UNION ALL
  SELECT made.id, chains.started FROM canis_tokens made JOIN chains ON made.made_by = chains.id
)
UPDATE canis_tokens SET chain_start = chains.started FROM chains WHERE chains.id = canis_tokens.id AND canis_tokens.made_by IS NOT NULL;

CREATE TABLE canis_viewings (
  id TEXT COLLATE "C" NOT NULL PRIMARY KEY,
  real_user TEXT COLLATE "C" NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  real_profile TEXT NOT NULL,
  subject TEXT COLLATE "C" NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  organization TEXT COLLATE "C" NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  profile TEXT NOT NULL,
  expires BIGINT NOT NULL
);
CREATE INDEX canis_viewings_real_user ON canis_viewings (real_user);
CREATE INDEX canis_viewings_subject ON canis_viewings (subject);
CREATE INDEX canis_viewings_organization ON canis_viewings (organization);
