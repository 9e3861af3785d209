package database

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestAURLIsReadAsLibpqReadsIt(t *testing.T) {
	for location, want := range map[string]string{
		"postgres://u@h/d?sslmode=disable&sslmode=require":   "u  h:5432 d require",
		"postgres://u@h/d?sslmode=disable&ssl=true":          "u  h:5432 d require",
		"postgres://u@h/d?ssl=true&sslmode=verify-full":      "u  h:5432 d verify-full",
		"postgres://u:a+b?c#d[e^f g@h/d":                     "u a+b?c#d[e^f g h:5432 d prefer",
		"postgres://u:a@b:c@h:1/d?":                          "u a@b:c h:1 d prefer",
		"postgres://u@h/d?password=a+b;c%26=&":               "u a+b;c&= h:5432 d prefer",
		"postgres://h?user=u@example.com&dbname=d":           "u@example.com  h:5432 d prefer",
		"postgres://u@[::1]:1/a%2Fb#c?client_encoding=auto":  "u  ::1:1 a/b#c prefer",
		"postgres://u:%27%5C@h/d?options=-c+jit%3Doff":       `u '\ h:5432 d prefer -c jit=off`,
		"postgres://u@h/d?options=-c%20timezone%3DEtc/GMT+2": "u  h:5432 d prefer -c timezone=Etc/GMT+2",
	} {
		hosts, _, err := parsePostgres(location)
		if err != nil {
			t.Errorf("%s: %v", location, err)
			continue
		}
		h := hosts[0]
		got := fmt.Sprintf("%s %s %s:%d %s %s %s", h.User, h.Password, h.Host, h.Port, h.Database, h.SSLMode, h.Options)
		if strings.TrimSpace(got) != want {
			t.Errorf("%s: got %q, want %q", location, got, want)
		}
	}
}

func TestAMalformedOptionInAURLIsNotDropped(t *testing.T) {
	for _, query := range []string{"sslmode:require", "sslmode%3Drequire", "sslmode", "=require", "sslmode%20x=require", "password=%"} {
		if _, _, err := parsePostgres("postgres://u@h/d?" + query); !errors.Is(err, errMalformedURL) {
			t.Errorf("%s gives %v", query, err)
		}
	}
}

func TestAConnectionStringIsNeverAFileName(t *testing.T) {
	for _, location := range []string{
		"application_name=canis", "connect_timeout=5", "keepalives_idle=1", "channel_binding=require", "options='-c jit=off'",
		"sslrootcert=system", "target_session_attrs=read-write", "gssencmode=disable",
	} {
		if !IsPostgres(location) {
			t.Errorf("%s is taken for a file", location)
		}
	}
	for _, location := range []string{
		"Host=h;Database=d;Username=u;Password=secret", "Server=h; User Id=u; Password=secret", "host=h;password=secret",
		"HOST=h PASSWORD=secret", `"dbname=d password=secret"`, "'host=h password=secret'", "postgres:/u:secret@h/d", "postgresql:d",
	} {
		db, err := Open(location, Options{})
		if err == nil {
			t.Errorf("%s is taken, as PostgreSQL: %v", location, db.Postgres())
		} else if strings.Contains(err.Error(), "secret") {
			t.Errorf("the password is repeated: %v", err)
		}
	}
	for _, location := range []string{"year=2026.db", "./dbname=x", "/data/host=a/canis.db", "data/user=7/canis.db", "postgres.db", "my host=a.db"} {
		if _, err := SQLiteSource(location); err != nil || IsPostgres(location) {
			t.Errorf("%s is not taken for a file: %v", location, err)
		}
	}
}

func TestASocketLeavesTLSOnForTheOtherHosts(t *testing.T) {
	for _, last := range []string{"", "password=", "password= "} {
		hosts, _, err := parsePostgres("host=/run/postgresql,h sslmode=verify-full " + last)
		if err != nil || hosts[0].SSLMode != "disable" || hosts[1].SSLMode != "verify-full" {
			t.Errorf("with %q: %v, %v", last, hosts, err)
		}
	}
}
