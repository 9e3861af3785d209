package main

import (
	"database/sql"
	"io"
	"net/http"
	"os"
	"os/exec"
	"time"
)

// The floor is what no server could beat here: the same client and the same requests, against a process that does nothing
// with them, or runs one prepared SELECT for each.

func startFloor(l *lab, database string) (nothing, oneSelect client) {
	address := freeAddress()
	l.start(exec.CommandContext(background, must(os.Executable()), "-serve-floor", address, database), address)
	return client{url: "http://" + address + "/nothing"}, client{url: "http://" + address + "/select"}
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
	check((&http.Server{Addr: address, Handler: http.HandlerFunc(answer), ReadHeaderTimeout: time.Minute}).ListenAndServe())
}
