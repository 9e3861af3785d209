package testdb

import (
	"database/sql"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/database"
)

// Dump returns all of a database as SQL.
func Dump(t *testing.T, location string) string {
	t.Helper()
	if database.IsPostgres(location) {
		text, err := exec.CommandContext(t.Context(), Program("pg_dump"), "--no-owner", "--no-privileges", location).Output()
		check(t, err)
		// An older psql does not know these commands.
		return regexp.MustCompile(`(?m)^\\(un)?restrict .*\n`).ReplaceAllString(string(text), "")
	}
	db, _, err := Connect(location)
	check(t, err)
	defer db.Close()
	lines := append([]string{"PRAGMA foreign_keys = off"}, texts(t, db, "SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%' ORDER BY rowid")...)
	for _, table := range texts(t, db, "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'") {
		values := strings.Join(texts(t, db, `SELECT 'quote("' || name || '")' FROM pragma_table_info('`+table+`')`), " || ', ' || ")
		lines = append(lines, texts(t, db, "SELECT 'INSERT INTO "+table+" VALUES (' || "+values+" || ')' FROM "+table)...)
	}
	return strings.Join(lines, ";\n") + ";\n"
}

func texts(t *testing.T, db *sql.DB, query string) (all []string) {
	rows, err := db.QueryContext(t.Context(), query)
	check(t, err)
	defer rows.Close()
	for rows.Next() {
		var text string
		check(t, rows.Scan(&text))
		all = append(all, text)
	}
	check(t, rows.Err())
	return all
}
