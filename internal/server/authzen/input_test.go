package authzen_test

import (
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const (
	expensesPolicy = `
objects:
  expense: {parent: organization, operations: [approve, pay, file], attributes: {author: user, payees: [user], total: int, code: string}}
conditions:
  of_others: {type: expense, label: of others, where: {not: {any: [{author: $subject}, {payees: $subject}]}}}
  small: {type: expense, label: small, where: {total: {lte: 5}}}
  uncoded: {type: expense, label: not 7, where: {not: {code: 7}}}
roles:
  clerk: {permissions: [expense.approve, expense.pay if small, expense.file if uncoded]}
restrictions:
  - {permissions: [expense.approve], only_if: of_others}
`
	expensesData = `
{"kind":"object","id":"user:gateway"}
{"kind":"object","id":"user:42"}
{"kind":"object","id":"user:12345678"}
{"kind":"object","id":"user:1234567890123456789"}
{"kind":"object","id":"organization:7"}
{"kind":"object","id":"expense:1","attributes":{"author":"user:42"}}
{"kind":"grant","subject":"user:gateway","permission":"grant.read","target":"site"}
{"kind":"grant","subject":"user:42","role":"clerk","target":"site"}
{"kind":"grant","subject":"user:1234567890123456789","role":"clerk","target":"site"}
{"kind":"grant","subject":"user:12345678","role":"clerk","target":"organization:7"}
`
	noWithCause = `{"decision":false,"context":{"error":{"status":400`
)

// startExpenses leaves the test serial, so that it can count what the process allocates.
func startExpenses(t *testing.T) client {
	site := apitest.Start(t, testdb.SQLite(t), canis.Config{Policy: apitest.Policy(t, expensesPolicy)})
	site.Import(expensesData)
	return client{site: site}.as("gateway")
}

func aboutExpense(user, action, id, properties string) string {
	return fmt.Sprintf(`"subject":{"type":"user","id":%q},"action":{"name":%q},"resource":{"type":"expense","id":%q,"properties":{%s}}`, user, action, id, properties)
}

func TestAStarIsNoID(t *testing.T) {
	c := startExpenses(t)
	c.want("evaluation", "{"+aboutExpense("42", "approve", "1", "")+"}", no)
	for _, question := range []string{aboutExpense("42", "approve", "*", ""), aboutExpense("*", "approve", "1", "")} {
		c.says("evaluation", "{"+question+"}", http.StatusOK, noWithCause)
		c.says("evaluations", "{"+question+"}", http.StatusOK, noWithCause)
		c.says("evaluations", "{"+question+`,"evaluations":[{}]}`, http.StatusOK, noWithCause)
		c.says("evaluations", `{"evaluations":[{`+question+`}]}`, http.StatusOK, noWithCause)
		c.says("search/action", "{"+question+"}", http.StatusBadRequest, "* stands for all")
	}
	c.says("search/subject", "{"+aboutExpense("42", "approve", "*", "")+"}", http.StatusBadRequest, "* stands for all")
	c.says("search/resource", "{"+aboutExpense("*", "approve", "1", "")+"}", http.StatusBadRequest, "* stands for all")
	// A search ignores the id of what it looks for.
	c.want("search/resource", "{"+aboutExpense("42", "file", "*", "")+"}", results(`{"type":"expense","id":"1"}`))
}

func TestAWholeNumberIsOneHoweverItIsWritten(t *testing.T) {
	c := startExpenses(t)
	ask := func(user, action, properties string) string {
		return "{" + aboutExpense(user, action, "new", properties) + "}"
	}
	for _, number := range []string{"42", "42.0", "4.2e1", "420E-1", "0.042e+3"} {
		c.want("evaluation", ask("42", "approve", `"payees":[],"author":`+number), no)
		c.want("evaluation", ask("42", "approve", `"author":null,"payees":[1,`+number+`]`), no)
		c.want("evaluation", ask("12345678", "approve", `"parent":7.0,"payees":[],"author":`+number), yes)
	}
	c.want("evaluation", ask("12345678", "approve", `"parent":7,"payees":[],"author":1.2345678E7`), no)
	// A string is an id as it stands.
	c.want("evaluation", ask("42", "approve", `"payees":[],"author":"42.0"`), yes)
	const long = "1234567890123456789"
	c.want("evaluation", ask(long, "approve", `"payees":[],"author":`+long), no)
	for _, number := range []string{"1.2345678901234568E18", "41.99999999999999", "1e999999999", "1e-999999999"} {
		c.says("evaluation", ask(long, "approve", `"payees":[],"author":`+number), http.StatusBadRequest, "as a string")
	}

	for number, want := range map[string]string{"5.0": yes, "0.5e1": yes, "-0.0": yes, `"5.00"`: yes, "6.0": no, "1e18": no} {
		c.want("evaluation", ask("42", "pay", `"total":`+number), want)
	}
	for _, number := range []string{"4.5", "1e19", "-1e999999999"} {
		c.says("evaluation", ask("42", "pay", `"total":`+number), http.StatusOK, "whole number")
	}

	c.want("evaluation", ask("42", "file", `"code":7`), no)
	c.want("evaluation", ask("42", "file", `"code":7.5`), yes)
	c.says("evaluation", ask("42", "file", `"code":7.0`), http.StatusBadRequest, "as a string")
	c.want("search/action", `{`+aboutExpense("42", "", "1", "")+`,"page":{"limit":1e1}}`, results(`{"name":"file"}`))
}

func TestAnItemsPartIsNotMergedWithTheDefault(t *testing.T) {
	c := start(t, canis.Config{})
	for item, words := range map[string]string{
		`{"subject":{}}`: "subject.type", `{USERS}`: "subject.id", `{"subject":{"id":"alice"}}`: "subject.type", `{"action":{}}`: "action.name",
		`{"resource":{}}`: "resource.type", `{RECORDS}`: "resource.id", `{"resource":{"properties":{"status":"active"}}}`: "resource.type",
	} {
		c.says("evaluations", `{ALICE,READ,ONE,"evaluations":[{},`+item+`]}`, http.StatusOK, yes+","+noWithCause+`,"message":"`+words+" is required")
	}
	// A default need not be whole if no item takes it.
	c.want("evaluations", `{USERS,READ,ONE,"evaluations":[{ALICE}]}`, `{"evaluations":[YES]}`)
}

func TestABatchCostsNoMoreThanItsSizeWithTheDefaultsApplied(t *testing.T) {
	c := startExpenses(t)
	items := `,"evaluations":[{}` + strings.Repeat(",{}", 1999) + "]}"
	long := strings.Repeat("x", 60_000)
	var unknown strings.Builder
	for i := range 480 {
		fmt.Fprintf(&unknown, `"unknown_%d":1,`, i)
	}
	const refused, answered = "limit of 4194304 bytes", `{"evaluations":[` + yes
	for name, test := range map[string]struct {
		defaults string
		status   int
		words    string
	}{
		"a long subject":     {aboutExpense(long, "pay", "1", ""), 400, refused},
		"a long action":      {aboutExpense("42", long, "1", ""), 400, refused},
		"a long resource":    {aboutExpense("42", "pay", long, ""), 400, refused},
		"a long value":       {aboutExpense("42", "pay", "1", `"author":"`+long+`"`), 400, refused},
		"a long parent":      {aboutExpense("42", "pay", "1", `"parent":"`+long+`"`), 400, refused},
		"many values":        {aboutExpense("42", "pay", "1", `"payees":[""`+strings.Repeat(`,""`, 2000)+`]`), 400, refused},
		"a long name":        {aboutExpense("42", "pay", "1", `"total`+strings.Repeat("_", 60_000)+`":1`), 400, refused},
		"a long fault":       {aboutExpense("42", "pay", "1", `"total`+strings.Repeat("_", 60_000)+`":{}`), 400, refused},
		"a long profile":     {aboutExpense("42", "pay", "1", "") + `,"context":{"profile":"` + long + `"}`, 400, refused},
		"unknown properties": {aboutExpense("42", "pay", "1", unknown.String()+`"total":1`), 200, answered},
		"an unread context":  {aboutExpense("42", "pay", "1", `"total":1`) + `,"context":{"jwt":"` + long + `"}`, 200, answered},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		status, _, got := c.send("POST", "/access/v1/evaluations", "{"+test.defaults+items)
		runtime.ReadMemStats(&after)
		if mib := (after.TotalAlloc - before.TotalAlloc) >> 20; status != test.status || !strings.Contains(got, test.words) || mib > 30 {
			t.Errorf("%s: %d MiB, and %d %.150s", name, mib, status, got)
		}
	}
	// Each operation of the type is one question.
	c.says("search/action", "{"+aboutExpense("42", "", "1", `"author":"`+strings.Repeat(long, 30)+`"`)+"}", 400, refused)
}
