package guard

import (
	"slices"
	"testing"

	"github.com/canis-graphql/canis/access"
)

func FuzzParseTarget(f *testing.F) {
	policy, err := access.ParsePolicy("policy.yaml", []byte("version: 1\nobjects: {invoice: {operations: [read]}}"))
	if err != nil {
		f.Fatal(err)
	}
	valid := map[string]bool{
		"site": true, "anywhere": true, "invoice:*": true, "invoice:7": true, "invoice:a$b": true, "role:acme/clerk": true,
		"$id": true, "$input.parent": true, "invoice:$id": true, "invoice:$input.ids": true, "role:$key": true,
		"": false, "$": false, "$.": false, "$a..b": false, "$a.": false, "invoice": false, "invoice:": false,
		"invoice:$": false, ":$id": false, "site:$id": false, "grant:$id": false, "unknown:*": false, "invoice:\x00": false,
	}
	for seed := range valid {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := parseTarget(policy, text)
		if want, seed := valid[text]; seed && want != (err == nil) {
			t.Fatalf("%q gave the error %v", text, err)
		}
		switch {
		case err != nil:
			if code := access.CodeOf(err); code != access.BadUserInput {
				t.Errorf("%q was refused with %s", text, code)
			}
		case (parsed.fixed == "") == (parsed.argument == nil):
			// With neither, the rule would quietly be judged on the object at hand.
			t.Errorf("%q must be either fixed or an argument: %#v", text, parsed)
		case slices.Contains(parsed.argument, ""), parsed.String() != text:
			t.Errorf("%q was read as %#v", text, parsed)
		}
	})
}
