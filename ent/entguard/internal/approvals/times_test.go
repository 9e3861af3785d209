package approvals_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/expenses/report"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// withTimes lets Eve read the reports that were submitted by now, and the auditor all others.
var withTimes = setup{edits: []string{
	"where: {owner: $subject}}\n    own_draft", "where: {submitted_at: {lte: $now}}}\n    own_draft",
	"where: {not: {department: $subject.department}}", "where: {not: {submitted_at: {lte: $now}}}",
	"department, where: {department: $subject.department}", "department, where: {submitted_at: {gte: $now}}",
}}

// readers lists those who read the report small at a time, which SQL and the judgement in memory must agree on.
func (a *app) readers(at time.Time) (readers []string) {
	a.t.Helper()
	a.now.Store(&at)
	for _, user := range []string{"aud", "eve", "mia"} {
		inMemory, inSQL := canis.Can(a.As(user), "report.read", "report:small"), a.db.Report.Query().Where(report.ID("small")).ExistX(a.As(user))
		if inMemory != inSQL {
			a.t.Errorf("for %s at %s, the judgement is %t and the filter %t", user, at, inMemory, inSQL)
		}
		if inSQL {
			readers = append(readers, user)
		}
	}
	return readers
}

// wantInstant stores a value by plain SQL, and requires that conditions take it for an instant, to the microsecond.
func (a *app) wantInstant(literal, instant string) {
	a.t.Helper()
	a.store(literal)
	at, err := time.Parse(time.RFC3339Nano, instant)
	must(a.t, err)
	// A manager is an employee too, so Mia reads it on both sides.
	got := fmt.Sprint(a.readers(at.Add(-time.Microsecond)), a.readers(at), a.readers(at.Add(time.Microsecond)))
	if got != "[aud mia] [eve mia] [eve mia]" {
		a.t.Errorf("%s: around %s, the readers are %s", literal, instant, got)
	}
	same := access.Attributes{"submitted_at": {instant}}
	if !canis.CanSet(a.As("eve"), "report:small", same) {
		a.t.Errorf("%s: to write %s is taken for a change", literal, instant)
	}
}

func (a *app) store(literal string) {
	_, err := a.pool.ExecContext(a.t.Context(), "UPDATE reports SET submitted_at = "+literal+" WHERE id = 'small'")
	must(a.t, err)
}

func TestSQLiteReadsEachDriversTimes(t *testing.T) {
	t.Parallel()
	a := open(t, testdb.SQLite(t), withTimes)
	for text, instant := range map[string]string{
		"2031-03-01 10:00:00":                                  "2031-03-01T10:00:00Z",
		"2031-03-01":                                           "2031-03-01T00:00:00Z",
		"2031-03-01T10:00:00Z":                                 "2031-03-01T10:00:00Z",
		"2031-03-01T10:00:00.5Z":                               "2031-03-01T10:00:00.5Z",
		"2031-03-01 00:15:00.000001+14:00":                     "2031-02-28T10:15:00.000001Z",
		"2031-02-28 23:00:00.999999999-03:30":                  "2031-03-01T02:30:00.999999Z",
		"2031-03-01 10:00:00 -0030 -0030":                      "2031-03-01T10:30:00Z",
		"2031-03-01 12:00:00.123456789 +0200 EET m=+0.0012001": "2031-03-01T10:00:00.123456Z",
		"1969-12-31 23:59:59.25 +0000 UTC":                     "1969-12-31T23:59:59.25Z",
	} {
		a.wantInstant("'"+text+"'", instant)
	}
	for _, literal := range []string{"'soon'", "''", "1930000000", "'2031-13-01 10:00:00'", "'2031-03-01 10:00:00 CET'", "'now'"} {
		a.store(literal)
		if got := a.readers(march); got != nil {
			t.Errorf("%s is no time, and %s read it", literal, got)
		}
	}
}

func TestPostgreSQLReadsEachTypeOfColumn(t *testing.T) {
	t.Parallel()
	for column, instant := range map[string]string{
		"timestamptz":    "2031-03-01T10:00:00.654321Z",
		"timestamptz(0)": "2031-03-01T10:00:01Z",
		"timestamp":      "2031-03-01T12:00:00.654321Z",
		"date":           "2031-03-01T00:00:00Z",
	} {
		t.Run(column, func(t *testing.T) {
			a := open(t, testdb.MigratedPostgres(t), withTimes)
			a.pool.SetMaxOpenConns(1)
			_, err := a.pool.ExecContext(t.Context(), "ALTER TABLE reports ALTER submitted_at TYPE "+column+"; SET TIME ZONE 'Pacific/Auckland'")
			must(t, err)
			a.wantInstant("'2031-03-01 12:00:00.654321+02'", instant)
			for literal, want := range map[string][]string{"'infinity'": {"aud", "mia"}, "'-infinity'": {"eve", "mia"}, "NULL": {"aud"}} {
				a.store(literal)
				if got := a.readers(march); !slices.Equal(got, want) {
					t.Errorf("%s is read by %s", literal, got)
				}
			}
		})
	}
}
