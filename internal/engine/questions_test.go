package engine_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAFaultyQuestionIsAnErrorThatNamesTheArgument(t *testing.T) {
	s := testdb.Engine(t, testdb.SQLite(t), must(access.ParsePolicy("canis.yaml", []byte("profiles: {admin: {}}"))))
	sound := engine.Question{Subject: "user:ana", AnyOf: []string{"team.read"}, Target: "site", Type: "team"}
	kinds := map[string]func(q engine.Question) error{
		"can":      func(q engine.Question) error { return failure(s.Can(t.Context(), s, q)) },
		"second":   func(q engine.Question) error { return failure(s.Can(t.Context(), s, sound, q, sound)) },
		"objects":  func(q engine.Question) error { return failure(s.Objects(t.Context(), q)) },
		"subjects": func(q engine.Question) error { return failure(s.Subjects(t.Context(), s, q)) },
	}
	for _, c := range []struct {
		kinds, want string
		spoil       func(q *engine.Question)
	}{
		{"can objects subjects", `anyOf: unknown permission "team.raed" (did you mean "team.read"?)`, func(q *engine.Question) { q.AnyOf = []string{"user.read", "team.raed"} }},
		{"can objects subjects", "anyOf: name at least one", func(q *engine.Question) { q.AnyOf = nil }},
		{"can objects subjects", `profile: unknown profile "admn" (did you mean "admin"?)`, func(q *engine.Question) { q.Profile = new("admn") }},
		{"can objects subjects", `profile: unknown profile ""`, func(q *engine.Question) { q.Profile = new("") }},
		{"can objects", `subject: "user:*" is not a valid ref`, func(q *engine.Question) { q.Subject = "user:*" }},
		{"can subjects", `target: "" is not a target`, func(q *engine.Question) { q.Target = "" }},
		{"second", `questions[1].target: unknown type "tema"`, func(q *engine.Question) { q.Target = "tema:1" }},
		{"objects", `within: "anywhere" can be asked about`, func(q *engine.Question) { q.Target = "anywhere" }},
		{"objects subjects", `type: the type "grant" has no objects`, func(q *engine.Question) { q.Type = "grant" }},
	} {
		for kind := range strings.FieldsSeq(c.kinds) {
			q := sound
			c.spoil(&q)
			if err := kinds[kind](q); access.CodeOf(err) != access.BadUserInput || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %s", kind, err, c.want)
			}
		}
	}
}

func failure[T any](_ T, err error) error { return err }
