package files_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/source"
)

func TestADataFileTakesTheDatesThatCSVDoes(t *testing.T) {
	expiring := func(text string) *change.Records {
		return read(`{"kind":"grant","subject":"user:a","role":"r","target":"site","expires":"` + text + `"}`)
	}
	want := time.Date(2031, 12, 24, 17, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2031-12-24 17:00:00+00:00", "2031-12-24T17:00:00+0000", "2031-12-24T19:00:00.000+0200", "2031-12-24 18:00:00+01", "2031-12-24T17:00:00",
		"2031-12-24 17:00:00 UTC", "2031-12-24t17:00z", "Wed, 24 Dec 2031 17:00:00 GMT",
	} {
		if got := expiring(text); len(got.Faults) > 0 || !got.Grants[0].Record.Expires.Equal(want) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
	for text, words := range map[string]string{"03/04/2031": "ambiguous", "2031-12-24 17:00 CST": "several meanings", "1955898000": "is not a time", "2031-02-30": "not a day"} {
		if got := expiring(text).Faults; len(got) != 1 || !strings.Contains(got[0].Message, words) {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

const (
	compactAna   = `{"kind":"object","id":"user:ana","suspended":true}`
	compactGrant = `{"kind":"grant","subject":"user:ana","role":"r","target":"site"}`
	indentedAna  = "{\n  \"kind\": \"object\",\n  \"id\": \"user:ana\",\n\n  \"suspended\": true\n}"
)

func TestIndentedJSONIsRead(t *testing.T) {
	for text, lines := range map[string][2]int{
		"[" + compactAna + "," + compactGrant + "]":                                      {1, 1},
		"\n[\n" + compactAna + ",\n" + compactGrant + "\n]\n":                            {3, 4},
		"[" + compactAna + ",\r\n " + compactGrant + "]":                                 {1, 2},
		"\uFEFF[\n" + indentedAna + ",\n" + compactGrant + "\n]":                         {2, 8},
		indentedAna + "\n" + compactGrant:                                                {1, 7},
		compactGrant + "\n\n" + indentedAna:                                              {3, 1},
		strings.ReplaceAll(compactAna, ",", ",\n ") + "\n" + compactGrant:                {1, 4},
		"[" + compactAna + "]\n[" + compactGrant + "]":                                   {1, 2},
		strings.Replace(compactAna, "true", `"True"`, 1) + "\n" + compactGrant + "\n \n": {1, 2},
	} {
		got := files.Read("stdin", strings.NewReader(text), "", source.MaxLine)
		if len(got.Faults) > 0 || len(got.Objects) != 1 || len(got.Grants) != 1 ||
			!*got.Objects[0].Record.Suspended || got.Grants[0].Record.Subject != "user:ana" || [2]int{got.Objects[0].Line, got.Grants[0].Line} != lines {
			t.Errorf("%q: got %+v", text, got)
		}
	}
	if got := files.Read("stdin", strings.NewReader("[Draft] Grants\nsubject,role,target\nuser:ana,r,site\n"), "", source.MaxLine); len(got.Faults) > 0 || len(got.Grants) != 1 {
		t.Errorf("a sheet with a title in brackets: got %+v", got)
	}
}

func TestIndentedJSONGetsOneFaultForOneMistake(t *testing.T) {
	for text, want := range map[string]string{
		"[\n" + indentedAna + ",\n]":                                             "f:8: not valid JSON",
		"[\n" + indentedAna + "\n" + compactGrant + "\n]":                        "f:8: not valid JSON",
		"[\n" + indentedAna + ",\n" + compactGrant:                               "f:8: not valid JSON",
		indentedAna + "\n" + strings.Replace(indentedAna, "true", "tru", 1):      "f:11: not valid JSON",
		"[\n" + strings.Replace(indentedAna, "suspended", "suspnded", 1) + "]":   `f:6: the object: unknown key "suspnded"`,
		"[\n" + strings.Replace(indentedAna, "user:ana", `user:\ud800`, 1) + "]": `f:4: a \u escape`,
		"// Users\n[\n" + indentedAna + ",\n" + compactGrant + "\n]":             "f:1: this line is not one JSON value",
		"[\n" + compactAna + ",\n7\n]":                                           "f:3: each record must be one JSON object",
		"{\n\"objects\": [\n" + indentedAna + "\n]\n}":                           `f:1: the record needs a "kind"`,
	} {
		if got := read(text).Faults; len(got) != 1 || !strings.HasPrefix(fmt.Sprint(got), want) {
			t.Errorf("%q: got %v, want %s", text, got, want)
		}
	}
}
