package canis_test

import (
	"encoding/json"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestANumberInAVariableNamesTheSameIDHoweverItIsWritten(t *testing.T) {
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, `
objects: {expense: {operations: [approve], attributes: {author: user}}}
conditions: {of_others: {type: expense, label: of others, where: {not: {author: $subject}}}}
roles: {clerk: {permissions: [expense.approve if of_others, grant.read]}}`)})
	site.Import(`{"kind":"object","id":"user:42"}
		{"kind":"grant","subject":"user:42","role":"clerk","target":"site"}`)
	const question = `query($a: [AttributeInput!]) { can(subject: "user:42", anyOf: "expense.approve", target: "expense:1", attributes: $a) }`
	by := func(author json.Number) apitest.Vars {
		return apitest.Vars{"a": []apitest.Vars{{"name": "author", "values": []json.Number{author}}}}
	}
	clerk := site.As("42")
	for author, want := range map[json.Number]string{"42": "false", "42.0": "false", "4.2E1": "false", "43.0": "true", "12345678901234567890123": "true"} {
		clerk.Want(question, `{"can": `+want+`}`, by(author))
	}
	for _, author := range []json.Number{"1.2345678901234568E18", "41.99999999999999", "1e999999999"} {
		clerk.Fails(question, access.BadUserInput, "as a string", by(author))
	}
}
