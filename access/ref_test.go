package access_test

import (
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/access"
)

// refs maps a text to the narrowest of the parsers that takes it, each of which takes all that the last does.
var refs = map[string]string{
	"invoice:7": "object", "user:auth0|5f7c": "object", "user:a:b": "object", "user:a b": "object", "user:é😀": "object",
	"user:**": "object", "user:site": "object", "user:" + strings.Repeat("x", 255): "object",
	"site": "target", "invoice:*": "target",
	"anywhere": "asked", "role:auditor": "asked", "role:a/b/clerk": "asked",
	"": "", "invoice": "", "invoice:": "", ":7": "", "*": "", ":*": "", "Site": "", "site:*": "", "Invoice:7": "", " invoice:7": "",
	"user: a": "", "user:a ": "", "user:a\u00a0": "", "user:a\nb": "", "user:\x00": "", "user:a\u0085b": "", "user:\xff": "",
	"user:" + strings.Repeat("é", 128): "", "grant:1": "", "audit:*": "", "resource:1": "",
	"role:*": "", "role:": "", "role:Clerk": "", "role:/clerk": "", "role:*/clerk": "", "role:a/": "", "role:site": "",
}

var parsers = map[string]func(string) (access.Ref, error){"object": policy.ParseObject, "target": policy.ParseTarget, "asked": policy.ParseAsked}

func TestParsingRefs(t *testing.T) {
	order := []string{"object", "target", "asked", ""}
	for text, narrowest := range refs {
		for name, parse := range parsers {
			want, code := access.Ref(text), access.Code("")
			if slices.Index(order, name) < slices.Index(order, narrowest) {
				want, code = "", access.BadUserInput
			}
			if ref, err := parse(text); ref != want || access.CodeOf(err) != code {
				t.Errorf("%q as %s: got %q, %v", text, name, ref, err)
			}
		}
	}
}

func TestNewRefCannotBeWidenedOrRetyped(t *testing.T) {
	for _, parts := range [][2]string{{"user", "*"}, {"user", ""}, {"", "a"}, {"user:a", "b"}, {"1a", "b"}, {strings.Repeat("a", 101), "b"}} {
		if ref, err := access.NewRef(parts[0], parts[1]); ref != "" || err == nil {
			t.Errorf("%q: got %q, %v", parts, ref, err)
		}
	}
}

func TestPaths(t *testing.T) {
	equal(t, "the site", access.PathOf(access.Site), "site")
	equal(t, "a class", access.PathOf(access.Class("team")), "team:*", "site")
	for _, nothing := range []access.Ref{"", "invoice", "invoice:", ":7"} {
		equal(t, string(nothing), access.PathOf(nothing))
	}
	above := access.PathOf("organization:top").Under("organization:near")
	team, _ := above.Under("team:a"), above.Under("team:b")
	equal(t, "a child", team, "team:a", "organization:near", "organization:top", "site")
	equal(t, "organizations", []access.Ref{team.Organization(), above.Organization(), access.PathOf("organization:*").Organization()},
		"organization:near", "organization:near", "")
	if !team.Within("organization:top") || !team.Within("team:a") || above.Within("team:a") {
		t.Error("Within is wrong")
	}
}

func FuzzRefs(f *testing.F) {
	for text := range refs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for name, parse := range parsers {
			ref, err := parse(text)
			if err != nil {
				if ref != "" || access.CodeOf(err) != access.BadUserInput || strings.ContainsFunc(err.Error(), unicode.IsControl) {
					t.Errorf("as %s: got %q, %q", name, ref, err)
				}
				continue
			}
			if string(ref) != text || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) || len(access.PathOf(ref)) == 0 {
				t.Errorf("as %s: got %q", name, ref)
			}
			if again, _ := access.NewRef(ref.Type(), ref.ID()); name == "object" && (again != ref || !ref.IsObject() || ref.IsClass()) {
				t.Errorf("%q is not one object", ref)
			}
		}
	})
}
