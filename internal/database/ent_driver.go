package database

import (
	"database/sql"
	"fmt"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
)

// PoolOf returns the pool under an ent client's driver, and its dialect.
func PoolOf(driver dialect.Driver) (pool *sql.DB, dialectName string, err error) {
	switch d := driver.(type) {
	case *dialect.DebugDriver:
		return PoolOf(d.Driver)
	case *entsql.Driver:
		// Its own method DB panics on a connection or a transaction.
		pool, _ = d.ExecQuerier.(*sql.DB)
	case interface{ DB() *sql.DB }:
		pool = d.DB()
	}
	if pool == nil {
		return nil, "", fmt.Errorf("canis: the driver of Config.Client, a %T, shows no *sql.DB: set Config.DB and Config.Dialect too", driver)
	}
	return pool, driver.Dialect(), nil
}
