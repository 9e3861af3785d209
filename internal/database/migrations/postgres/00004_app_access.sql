-- The types on which an app's own tables give access, or whose rows it marks as deleted.
-- No other process can then say who holds what.
CREATE TABLE canis_app_access (type TEXT COLLATE "C" NOT NULL PRIMARY KEY);
