// Command hours serves the second subgraph on loopback, beside a tracker that uses the SQLite file tracker.db.
package main

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"entgo.io/ent/dialect"
	_ "modernc.org/sqlite"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/hours"
)

func main() {
	port := flag.Int("port", 8082, "0 takes any that is free")
	flag.Parse()
	db, err := sql.Open("sqlite", "file:tracker.db?_pragma=foreign_keys(1)&_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)"+
		"&_time_format=sqlite&_timezone=UTC&_txlock=immediate")
	if err != nil {
		log.Fatal(err)
	}
	app, err := tracker.Open(context.Background(), tracker.Config{DB: db, Dialect: dialect.SQLite})
	if err != nil {
		log.Fatal(err)
	}
	api, err := app.Canis.GraphQL(hours.NewSchema())
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", *port))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("http://%s/graphql\n", listener.Addr())
	server := &http.Server{Handler: api, ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.Serve(listener))
}
