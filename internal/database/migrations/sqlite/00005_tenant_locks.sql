-- SQLite keeps its one writer. These follow PostgreSQL's tables, and stop the servers of the first release in the same way.
ALTER TABLE canis_site RENAME revision TO turns;
ALTER TABLE canis_audit RENAME organization TO happened_in;
ALTER TABLE canis_audit ADD txid BIGINT;
