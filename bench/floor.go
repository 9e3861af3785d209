package main

import (
	"database/sql"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"time"
)

// The floor is what no server could beat here: the same client and the same requests, against a process that does nothing
// with them, or runs one prepared SELECT for each, or makes a write with no check.

func startFloor(l *lab, database string) (nothing, oneSelect, unchecked client) {
	address := freeAddress()
	l.start(exec.CommandContext(background, must(os.Executable()), "-serve-floor", address, database), address)
	return client{url: "http://" + address + "/nothing"}, client{url: "http://" + address + "/select"}, client{url: "http://" + address + "/write"}
}

func serveFloor(address, database string) {
	db := must(sql.Open("postgres", database))
	db.SetMaxIdleConns(clients)
	statement := must(db.PrepareContext(background, "SELECT type FROM canis_objects WHERE ref = $1"))
	defer statement.Close()
	answer := func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/select" {
			check(statement.QueryRowContext(background, "user:service").Scan(new(string)))
		}
		must(io.Copy(io.Discard, r.Body))
		must(io.WriteString(w, `{"data":{"can":true}}`))
	}
	mux := http.NewServeMux()
	mux.HandleFunc("/", answer)
	mux.Handle("/write", uncheckedWrites(db))
	check((&http.Server{Addr: address, Handler: mux, ReadHeaderTimeout: time.Minute}).ListenAndServe())
}

// uncheckedWrites does the least that an audited grant takes in Canis's tables: it locks the tenant's row, and writes the
// grant and its audit entry. It signs nobody in, reads nothing and runs no GraphQL.
//
//nolint:sqlclosecheck // The statements last as long as the process.
func uncheckedWrites(db *sql.DB) http.HandlerFunc {
	lock := must(db.PrepareContext(background, "UPDATE canis_objects SET service = service WHERE ref = $1"))
	change := map[bool]*sql.Stmt{
		false: must(db.PrepareContext(background, `INSERT INTO canis_grants (subject, target, gives, organization, target_type, subject_object, target_object)
			VALUES ($1, $2, $3, $4, 'document', $1, $2)`)),
		true: must(db.PrepareContext(background, "DELETE FROM canis_grants WHERE subject = $1 AND target = $2 AND gives = $3 AND organization = $4")),
	}
	audit := must(db.PrepareContext(background, `INSERT INTO canis_audit (at, actor, profile, action, subject, object, happened_in, old_value, new_value, place, keeper)
		VALUES ($1, 'user:service', '', 'grant.create', $2, $3, $4, '', $5, $3, $4)`))
	return func(w http.ResponseWriter, r *http.Request) {
		var in struct {
			Variables struct {
				I      struct{ Subject, Role, Target string }
				Tenant string
				Revoke bool
			}
		}
		check(json.NewDecoder(r.Body).Decode(&in))
		v, tx := in.Variables, must(db.BeginTx(background, nil))
		must(tx.StmtContext(background, lock).ExecContext(background, v.Tenant))
		must(tx.StmtContext(background, change[v.Revoke]).ExecContext(background, v.I.Subject, v.I.Target, v.I.Role, v.Tenant))
		must(tx.StmtContext(background, audit).ExecContext(background, time.Now().UnixMicro(), v.I.Subject, v.I.Target, v.Tenant, string(must(json.Marshal(v.I)))))
		check(tx.Commit())
		must(io.WriteString(w, `{"data":{"changed":true}}`))
	}
}
