package canis_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestARepeatedVariableCountsTowardsTheSizeOfARequest(t *testing.T) {
	_, op := limitedSite(t, canis.Config{Limits: canis.Limits{BodyBytes: 100_000}})
	const words = "100000 on the bytes"
	long := apitest.Vars{"id": strings.Repeat("x", 60_000)}
	op.Fails("query($id: ID!) { canEach(questions: ["+strings.Repeat(`{subject: $id, anyOf: "user.read", target: "site"}`, 3)+"]) }", access.LimitExceeded, words, long)
	op.Fails("query($id: ID!) {"+numbered(3, "a#: node(id: $id) { id } ")+"}", access.LimitExceeded, words, long)
	op.Fails("query {"+numbered(3, "a#: viewer { ...F } ")+`} fragment F on Viewer { can(anyOf: "`+strings.Repeat("x", 60_000)+`", target: "site") }`, access.LimitExceeded, words)

	canEach := func(uses int) string {
		return "query($p: [String!]!) { canEach(questions: [" + strings.Repeat(`{subject: "user:op", anyOf: $p, target: "site"}`, uses) + "]) }"
	}
	many := apitest.Vars{"p": slices.Repeat([]string{"user.read"}, 5000)}
	op.Want(canEach(2), `{"canEach": [true, true]}`, many)
	op.Fails(canEach(3), access.LimitExceeded, words, many)
}

func TestQuestionsCostNothingForFaultsThatNobodySees(t *testing.T) {
	e := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, "objects: {doc: {operations: [read], attributes: {readers: [user]}}}")}).Engine
	misspelled := engine.Question{Subject: "user:ana", AnyOf: []string{"doc.raed"}, Target: "site"}
	described := func(attributes ...engine.Property) []engine.Question {
		return []engine.Question{{Subject: "user:ana", AnyOf: []string{"doc.read"}, Target: "doc:1", Described: &engine.Description{Attributes: attributes}}}
	}
	for words, questions := range map[string][]engine.Question{
		`questions[0].anyOf: unknown permission "doc.raed"`: slices.Repeat([]engine.Question{misspelled}, 1000),
		`unknown attribute "raeders"`:                       described(slices.Repeat([]engine.Property{{Name: "raeders"}}, 1000)...),
		"its id must be":                                    described(engine.Property{Name: "readers", Values: append(slices.Repeat([]string{"user:a", "x:y"}, 100), "")}),
	} {
		var err error
		allocations := testing.AllocsPerRun(1, func() { _, err = e.Can(t.Context(), e, questions...) })
		if err == nil || !strings.Contains(err.Error(), words) || allocations > 500 {
			t.Errorf("%s: got %v after %v allocations", words, err, allocations)
		}
	}

	// These need no statement, which would also notice.
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	allocations := testing.AllocsPerRun(1, func() {
		if _, _, err := e.CanEach(ended, e, slices.Repeat([]engine.Question{misspelled}, 1000)); !errors.Is(err, context.Canceled) {
			t.Errorf("after the request has ended: %v", err)
		}
	})
	if allocations > 500 {
		t.Errorf("%v allocations after the request has ended", allocations)
	}
}
