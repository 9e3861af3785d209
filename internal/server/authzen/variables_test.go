package authzen_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// With these, an administrator writes what is archived, and a deletion must be a soft one.
var withVariables = strings.NewReplacer(
	"objects:", "version: 2\nrequest: {soft: bool, since: time, methods: [string]}\nobjects:\n  user: {attributes: {role: string, nickname: string}}",
	"conditions:", `conditions:
  admin: {label: as an administrator, where: {$subject.role: admin}}
  soft: {label: softly, where: {$request.soft: true}}
  recent: {label: recently, where: {$request.since: {gte: 2031-01-01T00:00:00Z}, not: {$request.methods: sms}}}`,
	"record.delete if own]", "record.delete if soft]",
	"reader: {permissions: [record.read]}", "reader: {permissions: [record.read, record.write if admin, record.delete if recent]}",
)

func startWithVariables(t *testing.T) client {
	t.Parallel()
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, withVariables.Replace(policy))})
	site.Import(data)
	return client{site: site}.as("gateway")
}

func TestRequestValuesComeFromTheActionAndThenFromTheContext(t *testing.T) {
	c := startWithVariables(t)
	for rest, want := range map[string]string{
		`DELETE`:                                 "NO",
		`DELETE,"context":{"soft":true,"ip":[]}`: "YES",
		`DELETE,"context":{"soft":"perhaps"}`:    "NO",
		`DELETE,"context":{"soft":{"a":1}}`:      "NO",
		`"action":{"name":"delete","properties":{"soft":true}},"context":{"soft":false}`:  "YES",
		`"action":{"name":"delete","properties":{"soft":false}},"context":{"soft":true}`:  "NO",
		`"action":{"name":"delete","properties":{"soft":"what"}},"context":{"soft":true}`: "NO",
	} {
		c.want("evaluation", `{ALICE,ONE,`+rest+`}`, want)
	}
	for context, want := range map[string]string{
		`"since":1924992000,"methods":[]`:                   "YES",
		`"since":1924991999.999,"methods":[]`:               "NO",
		`"since":"2031-01-01T01:00:00+01:00","methods":"a"`: "YES",
		`"since":1924992000,"methods":["a","sms"]`:          "NO",
		`"since":1924992000,"methods":null`:                 "NO",
		`"since":1924992000,"methods":[["sms"]]`:            "NO",
		`"since":1924992000`:                                "NO",
	} {
		c.want("evaluation", `{BOB,ONE,DELETE,"context":{`+context+`}}`, want)
	}
	c.want("evaluations", `{ALICE,ONE,DELETE,"context":{"soft":true},"evaluations":[{},{"context":{}},{"context":{"soft":false}}]}`, `{"evaluations":[YES,NO,NO]}`)
	const alice, last = `{"type":"user","id":"alice"}`, `"next_token":""`
	c.want("search/subject", `{USERS,ONE,DELETE}`, `{"page":{`+last+`,"count":0},"context":{"everyone":false,"missing_request":true},"results":[]}`)
	c.want("search/subject", `{USERS,ONE,DELETE,"context":{"soft":true,"since":0}}`, `{"page":{`+last+`,"count":1},"results":[`+alice+`]}`)
	c.says("search/resource", `{ALICE,RECORDS,DELETE,"context":{"soft":true}}`, http.StatusOK, `"count":2`)
	c.says("search/action", `{ALICE,ONE,"context":{"soft":true}}`, http.StatusOK, `"delete"`)
}

func TestASubjectsPropertiesOverrideItsAttributesForThoseWhoReadAllGrants(t *testing.T) {
	c := startWithVariables(t)
	bob := func(properties string) string {
		return `"subject":{"type":"user","id":"bob","properties":{` + properties + `}}`
	}
	c.want("evaluation", `{BOB,TWO,WRITE}`, "NO")
	c.want("evaluation", `{`+bob(`"role":"admin"`)+`,TWO,WRITE}`, "YES")
	c.says("search/resource", `{`+bob(`"role":"admin"`)+`,RECORDS,WRITE}`, http.StatusOK, `"count":2`)
	c.site.Import(`{"kind":"object","id":"user:bob","attributes":{"role":"admin"}}`)
	c.want("evaluations", `{TWO,WRITE,"evaluations":[{BOB},{`+bob(`"role":"guest"`)+`},{`+bob(`"Role":null`)+`},{BOB}]}`, `{"evaluations":[YES,NO,NO,YES]}`)
	c.says("evaluation", `{`+bob(`"role":["a","b"]`)+`,TWO,WRITE}`, http.StatusBadRequest, "subject.properties: role holds one string")
	tenant := c.as("bob")
	tenant.says("evaluation", `{`+bob(`"role":"admin"`)+`,ONE,WRITE}`, http.StatusForbidden, "needs grant.read on the site")
	// No condition reads these.
	tenant.want("evaluation", `{`+bob(`"nickname":"B","team":"x"`)+`,ONE,WRITE}`, "YES")
}

func TestARequestValueOfAnotherJSONTypeIsUnknown(t *testing.T) {
	c := startWithVariables(t)
	for _, context := range []string{`"since":1924992000,"methods":false`, `"since":1924992000,"methods":5`, `"since":1924992000,"methods":["a",true]`, `"since":true,"methods":[]`} {
		c.want("evaluation", `{BOB,ONE,DELETE,"context":{`+context+`}}`, "NO")
	}
	c.want("evaluation", `{ALICE,ONE,DELETE,"context":{"soft":1}}`, "NO")
	c.want("evaluation", `{BOB,ONE,DELETE,"context":{"since":1924992000,"methods":["5","false"]}}`, "YES")
}

func TestAnAddressIsTheSameUserInEachPartOfAQuestion(t *testing.T) {
	t.Parallel()
	edits := strings.NewReplacer("methods: [string]}", "methods: [string], second: user}", "nickname: string", "boss: user", "{$request.soft: true}", "{$request.second: $subject.boss}")
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, edits.Replace(withVariables.Replace(policy)))})
	site.Import(data + "\n" + `{"kind":"object","id":"user:cy","email":"cy@example.com"}`)
	c := client{site: site}.as("gateway")
	for names, want := range map[[2]string]string{{"cy", "cy@example.com"}: "YES", {"CY@example.com", "cy"}: "YES", {"cy@example.com", "bob"}: "NO"} {
		c.want("evaluation", `{"subject":{"type":"user","id":"alice","properties":{"boss":"`+names[0]+`"}},ONE,DELETE,"context":{"second":"`+names[1]+`"}}`, want)
	}
}
