package source_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/source"
)

var known = []string{"id", "parent", "profile", "profiles", "expires"}

func TestUnknownOffersTheNearest(t *testing.T) {
	for name, want := range map[string]string{
		"parnet":   `unknown key "parnet" (did you mean "parent"?)`,
		"ID":       `unknown key "ID" (did you mean "id"?)`,
		"profilex": `unknown key "profilex" (did you mean "profile"?)`,
		"id\x1b":   `unknown key "id\x1b" (did you mean "id"?)`,
	} {
		if got := source.Unknown("key", name, known); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := source.Unknown("key", "a", nil); got != `unknown key "a" (there are none)` {
		t.Error(got)
	}
}

func TestMeantTakesOnlyPlainSlips(t *testing.T) {
	for name, want := range map[string]bool{"expiry": true, "Parent": true, "comment": false, "at": false, "": false} {
		if meant, got := source.Meant(name, known); got != want {
			t.Errorf("%q: got %q, %v", name, meant, got)
		}
	}
}

func TestQuoteCutsBetweenCharacters(t *testing.T) {
	if got, want := source.Quote("a"+strings.Repeat("é", 500)), `"a`+strings.Repeat("é", 149)+`"...`; got != want {
		t.Errorf("got %s", got)
	}
}
