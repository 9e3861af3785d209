package database

import (
	"context"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// product is what Canis must know of a kind of database.
type product struct {
	dialect sqltree.Dialect
	// telemetryName is OpenTelemetry's.
	telemetryName string
	// migrations is the folder that has them.
	migrations string
	// isMigrated selects whether canis_migrations exists.
	isMigrated sqltree.Trusted
	// checkSettings refuses those that are unsafe.
	checkSettings func(*DB, context.Context) error
}

var products = map[sqltree.Dialect]product{
	sqltree.Postgres: {
		dialect: sqltree.Postgres, telemetryName: "postgresql", migrations: "migrations/postgres", checkSettings: (*DB).checkPostgres,
		isMigrated: "SELECT to_regclass('canis_migrations') IS NOT NULL",
	},
	sqltree.SQLite: {
		dialect: sqltree.SQLite, telemetryName: "sqlite", migrations: "migrations/sqlite", checkSettings: (*DB).checkSQLite,
		isMigrated: "SELECT count(*) > 0 FROM sqlite_master WHERE name = 'canis_migrations'",
	},
}
