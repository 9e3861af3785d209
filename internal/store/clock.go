package store

import (
	"context"

	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// The audit log is the cache's clock. On SQLite its entries commit in the order of their ids. On PostgreSQL a transaction can
// commit after one with higher ids, so a reading also has the entries of those that the last reading's snapshot did not see.

// Position is how far the log has been read. The zero Position is nowhere.
type Position struct {
	read bool
	// newest is the entry with the highest id so far, and oldest the lowest id that the log had.
	newest model.AuditEntry
	oldest int64
	// snapshot and started, the time at which the server did, are for PostgreSQL.
	snapshot, started string
	// wal is where a replica must be to have all of that. It is empty if there is none, or if the primary does not say.
	wal database.WAL
}

// longestBacklog is how many entries are worth reading; after more, as after a large import, a cache starts over.
const longestBacklog = 20_000

// ChangesSince returns the entries that have committed since a position, and the present one. They say only what changed
// and when. If whole is false, it cannot say what has changed.
func (s *Store) ChangesSince(ctx context.Context, last Position) (changes []model.AuditEntry, now Position, whole bool, err error) {
	if last.read {
		changes, now, err = s.readLog(ctx, last)
		if err != nil {
			return nil, now, false, err
		}
		if changes, whole = last.leadsTo(now, changes); whole {
			if len(changes) == 0 && now.snapshot == last.snapshot && last.wal != (database.WAL{}) {
				now.wal = last.wal // What has been logged since is no commit, and may not be sent to a replica for seconds.
			}
			return changes, now, true, nil
		}
	}
	_, now, err = s.readLog(ctx, Position{})
	return nil, now, false, err
}

// leadsTo takes the entries of a reading, and returns the new ones. It is false if the log has been cut or restored from a
// backup, or if another server has it, which may have lost the last commits.
func (last Position) leadsTo(now Position, entries []model.AuditEntry) (changes []model.AuditEntry, whole bool) {
	if last.newest.ID == 0 {
		return entries, len(entries) < longestBacklog
	}
	for _, entry := range entries {
		if entry != last.newest {
			changes = append(changes, entry)
		}
	}
	return changes, len(changes) < len(entries) && len(entries) < longestBacklog && now.oldest == last.oldest && now.started == last.started
}

// isQuiet is the condition that ChangesSince would return no change, and say that this is whole. The position must have an entry.
func (s *Store) isQuiet(last Position) fragment {
	newest := last.newest
	id := sqltree.Arg(newest.ID)
	isNewest := sqltree.SQL("(SELECT id = ? AND at = ? AND action = ? AND object = ? AND subject = ? FROM canis_audit ORDER BY id DESC LIMIT 1)",
		id, sqltree.Arg(newest.At.UnixMicro()), sqltree.Arg(newest.Action), sqltree.Arg(string(newest.Object)), sqltree.Arg(string(newest.Subject)))
	if s.db.SQLite() {
		return isNewest
	}
	return sqltree.Format(`${isNewest} AND (SELECT min(id) FROM canis_audit) = ${oldest} AND ${serverStart} = ${started} AND NOT pg_is_in_recovery()
		AND (CAST(txid_current_snapshot() AS TEXT) = ${snapshot}
			OR NOT EXISTS (SELECT FROM canis_late_entries(CAST(CAST(${snapshot} AS TEXT) AS txid_snapshot), ${id}, 1)))`, parts{
		"isNewest": isNewest, "id": id, "oldest": sqltree.Arg(last.oldest), "snapshot": sqltree.Arg(last.snapshot),
		"serverStart": serverStart, "started": sqltree.Arg(last.started),
	})
}

const serverStart = column("CAST(extract(epoch FROM pg_postmaster_start_time()) AS TEXT)")

// readLog is selectLog, with the place that a replica needs if the primary gives it.
func (s *Store) readLog(ctx context.Context, last Position) ([]model.AuditEntry, Position, error) {
	withWAL := s.replica != nil && s.replica.WantsWAL()
	entries, now, err := s.selectLog(ctx, last, withWAL)
	if !withWAL || !database.IsRefused(err) {
		return entries, now, err
	}
	refusal := err
	entries, now, err = s.selectLog(ctx, last, false)
	if err == nil {
		s.replica.NoteWALRefused(ctx, refusal)
	}
	return entries, now, err
}

// selectLog returns the newest entry of a position and all that have committed since; from nowhere, the newest alone. It runs in
// every request, so it also asks whether the database is a standby: a pooler, or an app's own pool, can come to lead to one.
func (s *Store) selectLog(ctx context.Context, last Position, withWAL bool) (entries []model.AuditEntry, now Position, err error) {
	q := s.query()
	var id, snapshot fragment = sqltree.Number(last.newest.ID), sqltree.Trusted(pq.QuoteLiteral(last.snapshot))
	if last.read && !s.db.PrefersLiterals() {
		q.Hot, id, snapshot = true, sqltree.Arg(last.newest.ID), sqltree.Arg(last.snapshot)
	}
	const columns = column("id, at, action, object, subject")
	limit := sqltree.Number(longestBacklog)
	selected := sqltree.SQL("SELECT ? FROM canis_audit WHERE id >= ? ORDER BY id LIMIT ?", columns, id, limit)
	if !last.read {
		selected = sqltree.SQL("SELECT ? FROM canis_audit ORDER BY id DESC LIMIT 1", columns)
	} else if last.snapshot != "" {
		selected = sqltree.Format(`(${newer}) UNION ALL
			SELECT ${columns} FROM canis_late_entries(CAST(CAST(${snapshot} AS TEXT) AS txid_snapshot), ${id}, ${limit})
			WHERE CAST(txid_current_snapshot() AS TEXT) <> ${snapshot}`, parts{
			"newer": selected, "columns": columns, "snapshot": snapshot, "id": id, "limit": limit,
		})
	}
	server, wal := sqltree.SQL("0, '', '', FALSE"), sqltree.SQL("'', ''")
	if s.db.Postgres() {
		server = sqltree.SQL("(SELECT min(id) FROM canis_audit), CAST(txid_current_snapshot() AS TEXT), ?, pg_is_in_recovery()", serverStart)
	}
	if withWAL {
		wal = sqltree.SQL(database.SelectWAL)
	}
	var e model.AuditEntry
	var at int64
	var standby bool
	now.read = true
	err = s.each(ctx, q, sqltree.SQL("SELECT ?, ?, ? FROM (?) entries", columns, server, wal, selected), func() {
		e.At = timeOf(&at)
		entries = append(entries, e)
		if e.ID > now.newest.ID {
			now.newest = e
		}
	}, &e.ID, &at, &e.Action, &e.Object, &e.Subject, &now.oldest, &now.snapshot, &now.started, &standby, &now.wal.History, &now.wal.LSN)
	if standby {
		return nil, now, database.ErrStandby
	}
	return entries, now, err
}
