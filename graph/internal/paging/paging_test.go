package paging

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
)

func TestSizes(t *testing.T) {
	for first, want := range map[int]access.Code{0: "", 1000: "", -1: access.BadUserInput, 1001: access.LimitExceeded} {
		if _, err := Parse(&first, nil); access.CodeOf(err) != want {
			t.Errorf("first %d: got %v, want %q", first, err, want)
		}
	}
}

func FuzzCursor(f *testing.F) {
	for _, seed := range []string{"", "user:ana", "a\nb\nc", "\x00", "\xff", Cursor("user:zoë"), Cursor("\x00"), "MTo", "!!"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		storable := func(key string) bool { return key != "" && utf8.ValidString(key) && !strings.Contains(key, "\x00") }
		if request, err := Parse(nil, &text); err == nil && !storable(request.After) {
			t.Fatalf("%q gave the key %q, which a database would refuse", text, request.After)
		}
		if request, err := Parse(nil, new(Cursor(text))); storable(text) && (err != nil || request.After != text) {
			t.Fatalf("the cursor of %q gave %q, %v", text, request.After, err)
		}
	})
}
