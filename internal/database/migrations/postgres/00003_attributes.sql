-- One row for each value of an attribute, and none for one that is unset. An int is in number too.
CREATE TABLE canis_attributes (
  object TEXT COLLATE "C" NOT NULL REFERENCES canis_objects (ref) ON DELETE CASCADE,
  name TEXT COLLATE "C" NOT NULL,
  value TEXT COLLATE "C" NOT NULL,
  kind TEXT COLLATE "C" NOT NULL,
  number BIGINT,
  PRIMARY KEY (object, name, value)
);
CREATE INDEX canis_attributes_value ON canis_attributes (value, name, object);
CREATE INDEX canis_attributes_number ON canis_attributes (name, number, object) WHERE number IS NOT NULL;

-- The types whose attributes an app keeps, though Canis may register their objects.
CREATE TABLE canis_app_attributes (type TEXT COLLATE "C" NOT NULL PRIMARY KEY);
