package files_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

const clean = `{"kind":"object","id":"user:ana","name":"Aña","email":null,"service":null}

	 
{"kind":"object","id":"organization:toms","parent":null,"profiles":["admin"]}
{"kind":"role","id":"toms/clerk","profile":"admin","permissions":[]}
{"kind":"grant","subject":"user:ana","role":"toms/clerk","target":"site","expires":"2031-01-01"}
`

func read(text string) *change.Records {
	return files.ReadLines("f", strings.NewReader(text), 200)
}

func TestEverySpellingGivesTheSameRecords(t *testing.T) {
	line := func(n int) source.Position { return source.Position{File: "f", Line: n} }
	want := &change.Records{
		Objects: []change.At[change.Object]{
			{Position: line(1), Record: change.Object{ID: "user:ana", Details: &change.Details{Name: new("Aña"), Email: new(""), Service: new(false)}}},
			{Position: line(4), Record: change.Object{ID: "organization:toms", Parent: access.Site, Details: &change.Details{Profiles: []string{"admin"}}}},
		},
		Roles: []change.At[access.Role]{{Position: line(5), Record: access.Role{Key: "toms/clerk", Profile: "admin", Permissions: []string{}}}},
		Grants: []change.At[model.Grant]{{Position: line(6), Record: model.Grant{
			Subject: "user:ana", Role: "toms/clerk", Target: access.Site, Expires: time.Date(2031, 1, 1, 0, 0, 0, 0, time.UTC),
		}}},
	}
	marked, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
	bare, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)
	for _, text := range []string{clean, "\uFEFF" + clean, strings.ReplaceAll(clean, "\n", "\r"), marked, bare} {
		if got := read(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func TestEachFaultIsReportedOnce(t *testing.T) {
	const grant = `{"kind":"grant","subject":"user:a","role":"r","target":"site",`
	cases := [][2]string{
		{`{"kind":"object","id":"user:a",}`, "not one JSON value"},
		{`[]`, "must be one JSON object, not a list"},
		{`{"id":"user:a"}`, `needs a "kind"`},
		{`{"kind":["object"]}`, `needs a "kind"`},
		{`{"kind":"objet"}`, `did you mean "object"?`},
		{`{"kind":"object"}`, `needs the key "id"`},
		{`{"kind":"object","ID":"user:a"}`, `did you mean "id"?`},
		{`{"kind":"object","id":"user:a","id":"user:b"}`, `the key "id" twice`},
		{`{"kind":"object","id":"user:\ud800"}`, "half of a surrogate pair"},
		{"{\"kind\":\"object\",\"id\":\"user:\xe9\"}", "not valid UTF-8"},
		{`{"name":"` + strings.Repeat("x", 200) + `"}`, "longer than the limit of 200 bytes"},
		{`{"kind":"object","id":"user:a","service":"yes"}`, "true or false"},
		{`{"kind":"object","id":"user:a","service":[]}`, "must be a single value"},
		{`{"kind":"role","id":"r"}`, `needs the key "permissions"`},
		{`{"kind":"role","id":"r","permissions":null}`, `needs the key "permissions"`},
		{`{"kind":"role","id":"r","permisions":[]}`, `did you mean "permissions"?`},
		{grant + `"expiry":"2031-01-01"}`, `did you mean "expires"?`},
		{grant + `"expires":[]}`, "must be a single value"},
		{grant + `"expires":"0001-01-01T00:00:00Z"}`, "the year 1 "},
	}
	for _, expiry := range []string{`""`, `" "`, `"never"`, `"null"`, `0`, `false`} {
		cases = append(cases, [2]string{grant + `"expires":` + expiry + `}`, "is not a time"})
	}
	var file string
	for _, c := range cases {
		file += c[0] + "\n"
	}
	faults := read(file).Faults
	if len(faults) != len(cases) {
		t.Fatalf("got %d faults, want %d:\n%v", len(faults), len(cases), faults)
	}
	for i, c := range cases {
		if faults[i].Line != i+1 || !strings.Contains(faults[i].Message, c[1]) {
			t.Errorf("%s: got %v", c[0], faults[i])
		}
	}
}

func TestExpiryIsReadInUTC(t *testing.T) {
	at, err := files.ParseTime("2031-01-01T02:00:00.123456789+02:00")
	if got := fmt.Sprint(at, err); got != "2031-01-01 00:00:00.123456 +0000 UTC <nil>" {
		t.Error(got)
	}
}

// spansLines matches each line after which records may no longer have a line each.
var spansLines = regexp.MustCompile(`^\[|^\{(.*[,{[])?$`)

// FuzzReadLines checks that no line vanishes, and that no expiry that was given turns into never.
func FuzzReadLines(f *testing.F) {
	for _, seed := range []string{clean, "\xff\xfe{\x00}\x00", "null\r7\r\n{", "[\n{},\n7]1{\n}", `{"kind":"grant","subject":"a","target":"b","expires":""}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		records := read(string(text))
		faulty, kept, endless := map[int]bool{}, map[int]bool{}, map[int]bool{}
		for _, fault := range records.Faults {
			faulty[fault.Line] = true
		}
		for _, object := range records.Objects {
			kept[object.Line] = true
		}
		for _, role := range records.Roles {
			kept[role.Line] = true
		}
		for _, grant := range records.Grants {
			kept[grant.Line], endless[grant.Line] = true, grant.Record.Expires.IsZero()
		}
		for at, line := range source.Lines("f", bytes.NewReader(text), source.MaxLine, new(source.Faults)) {
			line = bytes.TrimSpace(line)
			if spansLines.Match(line) {
				return
			}
			if len(line) == 0 || faulty[at.Line] {
				continue
			}
			var plain struct{ Expires *string }
			if err := json.Unmarshal(line, &plain); err != nil || !kept[at.Line] || endless[at.Line] && plain.Expires != nil {
				t.Fatalf("%s has no fault: kept %v, endless %v, %v", line, kept[at.Line], endless[at.Line], err)
			}
		}
	})
}
