package authzen_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// The people and the records are those of the specification's certification scenario.
const (
	policy = `
objects:
  record: {parent: organization, operations: [read, write, delete], attributes: {status: string, owner_id: user}}
conditions:
  active: {type: record, label: not archived, where: {not: {status: archived}}}
  own: {type: record, label: that they own, where: {owner_id: $subject}}
roles:
  editor: {permissions: [record.read, record.write if active, record.delete if own]}
  reader: {permissions: [record.read]}
`
	data = `
{"kind":"object","id":"user:gateway"}
{"kind":"object","id":"user:alice","email":"alice@example.com"}
{"kind":"object","id":"user:bob"}
{"kind":"object","id":"organization:a"}
{"kind":"object","id":"record:record-1","parent":"organization:a","attributes":{"status":"active"}}
{"kind":"object","id":"record:record-2","attributes":{"status":"archived"}}
{"kind":"grant","subject":"user:gateway","permission":"grant.read","target":"site"}
{"kind":"grant","subject":"user:alice","role":"editor","target":"site"}
{"kind":"grant","subject":"user:bob","role":"reader","target":"site"}
{"kind":"grant","subject":"user:bob","permission":"grant.read","target":"organization:a"}
`
	yes, no = `{"decision":true}`, `{"decision":false}`
)

// parts stand for pieces of a request or an answer.
var parts = strings.NewReplacer(
	"ALICE", `"subject":{"type":"user","id":"alice"}`, "BOB", `"subject":{"type":"user","id":"bob"}`, "USERS", `"subject":{"type":"user"}`,
	"READ", `"action":{"name":"read"}`, "WRITE", `"action":{"name":"write"}`, "DELETE", `"action":{"name":"delete"}`,
	"ONE", `"resource":{"type":"record","id":"record-1"}`, "TWO", `"resource":{"type":"record","id":"record-2"}`, "RECORDS", `"resource":{"type":"record"}`,
	"YES", yes, "NO", no,
)

type client struct {
	apitest.Client
	site *apitest.Site
}

func start(t *testing.T, config canis.Config) client {
	t.Parallel()
	config.Policy = apitest.Policy(t, policy)
	site := apitest.Start(t, testdb.SQLite(t), config)
	site.Import(data)
	return client{site: site}.as("gateway")
}

func (c client) as(user string) client {
	return client{c.site.As(user).With("Content-Type", "application/json"), c.site}
}

func (c client) with(name, value string) client { return client{c.With(name, value), c.site} }

func (c client) send(method, path, body string) (status int, header http.Header, answer string) {
	c.T.Helper()
	request, err := http.NewRequestWithContext(c.T.Context(), method, c.site.URL+path, strings.NewReader(parts.Replace(body)))
	if err != nil {
		c.T.Fatal(err)
	}
	for name, value := range c.Headers {
		request.Header.Set(name, value)
	}
	request.Host = "chosen-by-the-client.invalid"
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.T.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		c.T.Fatal(err)
	}
	return response.StatusCode, response.Header, string(text)
}

func equalJSON(a, b string) bool {
	var x, y any
	return json.Unmarshal([]byte(a), &x) == nil && json.Unmarshal([]byte(b), &y) == nil && reflect.DeepEqual(x, y)
}

func (c client) want(endpoint, body, want string) {
	c.T.Helper()
	status, header, got := c.send("POST", "/access/v1/"+endpoint, body)
	if status != http.StatusOK || header.Get("Content-Type") != "application/json" || !equalJSON(got, parts.Replace(want)) {
		c.T.Errorf("%s %s\n got %d %s\nwant %s", endpoint, body, status, got, want)
	}
}

func (c client) says(endpoint, body string, wantStatus int, words string) {
	c.T.Helper()
	if status, _, got := c.send("POST", "/access/v1/"+endpoint, body); status != wantStatus || !strings.Contains(got, words) {
		c.T.Errorf("%s %s\n got %d %s\nwant %d with %s", endpoint, body, status, got, wantStatus, words)
	}
}

func TestEvaluation(t *testing.T) {
	c := start(t, canis.Config{})
	for body, want := range map[string]string{
		`{ALICE,READ,ONE}`: yes, `{ALICE,WRITE,ONE}`: yes, `{BOB,READ,ONE}`: yes, `{BOB,WRITE,ONE}`: no, `{ALICE,WRITE,TWO}`: no,
		`{ALICE,READ,ONE,"context":{"time":"2031-01-01T00:00:00Z","ip":"192.0.2.1"}}`:                         yes,
		`{ALICE,READ,ONE,"future":{"field":[1]}}`:                                                             yes,
		`{ALICE,"action":{"name":"record.read","properties":{"method":"GET"},"x":1},ONE}`:                     yes,
		`{"subject":{"type":"user","id":"bob","properties":{"role":"admin"}},WRITE,ONE}`:                      no,
		`{"subject":{"type":"user","id":"nobody"},READ,ONE}`:                                                  no,
		`{ALICE,READ,"resource":{"type":"record","id":"missing"}}`:                                            no,
		`{BOB,"action":{"name":"record.read"},"resource":{"type":"organization","id":"a","properties":null}}`: yes,
	} {
		c.want("evaluation", body, want)
	}
	for _, body := range []string{
		`{ALICE,"action":{"name":"raed"},ONE}`, `{ALICE,READ,"resource":{"type":"ship","id":"1"}}`, `{"subject":{"type":"user:alice","id":"x"},READ,ONE}`,
	} {
		c.says("evaluation", body, 200, `{"decision":false,"context":{"error":{"status":400,`)
	}
}

func TestPropertiesDescribeTheResource(t *testing.T) {
	c := start(t, canis.Config{})
	ask := func(action, id, properties string) string {
		return fmt.Sprintf(`{ALICE,%s,"resource":{"type":"record","id":%q,"properties":{%s}}}`, action, id, properties)
	}
	c.want("evaluation", ask("WRITE", "record-1", `"status":"archived"`), no)
	c.want("evaluation", ask("WRITE", "record-2", `"Status":"active"`), yes)
	c.want("evaluation", ask("WRITE", "record-2", `"status":null`), yes)
	c.want("evaluation", ask("WRITE", "record-2", `"ownerID":"alice","colour":{"r":1}`), no)
	c.want("evaluation", `{ALICE,WRITE,TWO}`, no)
	// What is left out of a row that Canis does not keep is not known, so it does not pass a test with not.
	c.want("evaluation", ask("WRITE", "new", `"ownerID":"alice"`), no)
	for owner, want := range map[string]string{"alice": yes, "user:alice": yes, "ALice@example.com": yes, "bob": no, "nobody@example.com": no} {
		c.want("evaluation", ask("DELETE", "new", `"ownerID":"`+owner+`"`), want)
	}
	c.says("evaluation", ask("DELETE", "new", `"ownerID":"alice","owner_id":"bob"`), 200, `"decision":false`)
	c.says("evaluation", ask("DELETE", "new", `"ownerID":{"id":"alice"}`), 400, "resource.properties.ownerID")
	for properties, want := range map[string]string{`"Parent":"a"`: yes, `"PARENT":null`: no} {
		c.want("evaluation", `{BOB,"action":{"name":"grant.read"},"resource":{"type":"record","id":"record-1","properties":{`+properties+`}}}`, want)
	}
	c.says("evaluation", ask("READ", "new", `"parent":"a","Parent":"b"`), 400, "twice")
	c.want("search/action", ask("READ", "new", `"ownerID":"alice","status":"archived"`), results(`{"name":"delete"}`, `{"name":"read"}`))
	c.want("search/subject", ask("DELETE", "new", `"ownerID":"alice"`), results(alice))
}

func TestBadRequests(t *testing.T) {
	c := start(t, canis.Config{})
	for body, words := range map[string]string{
		``: "JSON", `{`: "JSON", `[]`: "object", `{ALICE,READ,ONE} {}`: "JSON", `{ALICE,BOB,READ,ONE}`: "twice",
		`{READ,ONE}`: "subject.type", `{ALICE,ONE}`: "action.name", `{ALICE,READ}`: "resource.type",
		`{USERS,READ,ONE}`: "subject.id", `{ALICE,READ,RECORDS}`: "resource.id", `{ALICE,"action":{},ONE}`: "action.name",
		`{"subject":{"id":"alice"},READ,ONE}`: "subject.type", `{"subject":"alice",READ,ONE}`: "subject must be an object",
		`{ALICE,"action":{"name":123},ONE}`: "must be a string", `{ALICE,READ,ONE,"context":[1]}`: "context must be an object",
	} {
		c.says("evaluation", body, 400, words)
	}
	c.with("Content-Type", "text/plain").says("evaluation", `{ALICE,READ,ONE}`, 400, "application/json")
	c.says("evaluations", `{ALICE,READ,"evaluations":{ONE}}`, 400, "list")
	c.says("evaluations", `{ALICE,READ,"evaluations":[{ONE}],"options":{"evaluations_semantic":"all"}}`, 400, "execute_all")
	c.says("search/subject", `{USERS,READ,RECORDS}`, 400, "resource.id")
	c.says("search/resource", `{USERS,READ,RECORDS}`, 400, "subject.id")
	c.says("search/action", `{ALICE}`, 400, "resource.type")
	for _, page := range []string{`{"limit":-1}`, `{"limit":"2"}`, `{"limit":1.5}`, `{"token":"made up"}`, `3`} {
		c.says("search/resource", `{ALICE,READ,RECORDS,"page":`+page+`}`, 400, "page")
	}
	if status, header, _ := c.send("GET", "/access/v1/evaluation", ""); status != http.StatusMethodNotAllowed || header.Get("Allow") != "POST" {
		t.Errorf("a GET got %d", status)
	}
}

func TestTheRequestIDComesBack(t *testing.T) {
	c := start(t, canis.Config{}).with("X-Request-ID", "bfe9eb29 {odd}/id")
	for _, caller := range []client{c, c.with("Authorization", "Bearer wrong")} {
		for _, body := range []string{`{ALICE,READ,ONE}`, `{`} {
			if _, header, _ := caller.send("POST", "/access/v1/evaluation", body); header.Get("X-Request-ID") != "bfe9eb29 {odd}/id" {
				t.Errorf("%s: %v", body, header)
			}
		}
	}
}

func TestEvaluations(t *testing.T) {
	c := start(t, canis.Config{})
	c.want("evaluations", `{BOB,ONE,"evaluations":[{READ},{WRITE},{ALICE,WRITE}]}`, `{"evaluations":[YES,NO,YES]}`)
	c.want("evaluations", `{"evaluations":[{ALICE,READ,ONE},{BOB,WRITE,ONE}]}`, `{"evaluations":[YES,NO]}`)
	c.want("evaluations", `{ALICE,READ,ONE}`, yes)
	c.want("evaluations", `{BOB,WRITE,ONE,"evaluations":[]}`, no)
	// An item's resource replaces the default's properties too.
	c.want("evaluations", `{ALICE,WRITE,"resource":{"type":"record","id":"record-2","properties":{"status":"active"}},"evaluations":[{},{TWO},{}]}`,
		`{"evaluations":[YES,NO,YES]}`)
	c.want("evaluations", `{ALICE,WRITE,"resource":{"type":"record","id":"record-1","properties":{"status":"archived"}},
		"evaluations":[{},{ONE}]}`, `{"evaluations":[NO,YES]}`)
	c.want("evaluations", `{ALICE,READ,"evaluations":[{},{ONE}]}`,
		`{"evaluations":[{"decision":false,"context":{"error":{"status":400,"message":"resource.type is required"}}},YES]}`)
	for semantic, want := range map[string][2]string{
		"execute_all": {"YES,NO,YES", "NO,YES,NO"}, "deny_on_first_deny": {"YES,NO", "NO"}, "permit_on_first_permit": {"YES", "NO,YES"},
	} {
		for i, items := range []string{"{ONE},{TWO},{ONE}", "{TWO},{ONE},{TWO}"} {
			c.want("evaluations", `{ALICE,WRITE,"options":{"evaluations_semantic":"`+semantic+`"},"evaluations":[`+items+`]}`, `{"evaluations":[`+want[i]+`]}`)
		}
	}
}

const (
	alice, bob = `{"type":"user","id":"alice"}`, `{"type":"user","id":"bob"}`
	one, two   = `{"type":"record","id":"record-1"}`, `{"type":"record","id":"record-2"}`
)

func results(items ...string) string {
	return fmt.Sprintf(`{"page":{"next_token":"","count":%d},"results":[%s]}`, len(items), strings.Join(items, ","))
}

func TestSearches(t *testing.T) {
	c := start(t, canis.Config{})
	c.want("search/subject", `{USERS,READ,ONE}`, results(alice, bob))
	c.want("search/subject", `{BOB,WRITE,ONE}`, results(alice))
	c.want("search/resource", `{ALICE,READ,RECORDS}`, results(one, two))
	c.want("search/resource", `{ALICE,WRITE,TWO}`, results(one))
	c.want("search/resource", `{ALICE,READ,RECORDS,"context":{"within":"organization:a"}}`, results(one))
	c.want("search/action", `{ALICE,ONE}`, results(`{"name":"read"}`, `{"name":"write"}`))
	c.want("search/action", `{"subject":{"type":"user","id":"nobody"},ONE}`, results())
	c.want("search/subject", `{"subject":{"type":"ship"},READ,ONE}`, results())
	c.want("search/resource", `{ALICE,READ,"resource":{"type":"ship"}}`, results())
}

func TestPaging(t *testing.T) {
	c := start(t, canis.Config{})
	for endpoint, search := range map[string][3]string{
		"search/subject": {"USERS,READ,ONE", alice, bob}, "search/resource": {"ALICE,READ,RECORDS", one, two},
		"search/action": {"ALICE,ONE", `{"name":"read"}`, `{"name":"write"}`},
	} {
		_, _, text := c.send("POST", "/access/v1/"+endpoint, `{`+search[0]+`,"page":{"limit":1}}`)
		var first struct {
			Page struct {
				Next string `json:"next_token"`
			}
			Results json.RawMessage
		}
		if json.Unmarshal([]byte(text), &first) != nil || !equalJSON(string(first.Results), "["+search[1]+"]") {
			t.Fatalf("%s: %s", endpoint, text)
		}
		page := fmt.Sprintf(`,"page":{"token":%q}}`, first.Page.Next)
		c.want(endpoint, "{"+search[0]+page, results(search[2]))
		c.says(endpoint, "{BOB,WRITE,TWO"+page, 400, "page.token")
	}
}

func TestTheCallerNeedsWhatCanNeeds(t *testing.T) {
	c := start(t, canis.Config{Limits: canis.Limits{Batch: 2, BodyBytes: 1000}})
	for _, endpoint := range []string{"evaluation", "evaluations", "search/subject", "search/resource", "search/action"} {
		c.with("Authorization", "").says(endpoint, `{ALICE,READ,ONE}`, 401, "sign in")
		c.with("Authorization", "Bearer canis_wrong").says(endpoint, `{ALICE,READ,ONE}`, 401, "credentials")
		c.as("alice").says(endpoint, `{ALICE,READ,ONE}`, 403, "grant.read")
	}
	tenant := c.as("bob")
	tenant.want("evaluation", `{ALICE,READ,ONE}`, yes)
	for _, resource := range []string{"TWO", `"resource":{"type":"record","id":"missing"}`, `"resource":{"type":"record","id":"record-1","properties":{"status":"x"}}`} {
		tenant.says("evaluation", `{ALICE,READ,`+resource+`}`, 403, "grant.read")
		tenant.says("evaluations", `{ALICE,READ,"evaluations":[{ONE},{`+resource+`}]}`, 200, yes+`,{"decision":false,"context":{"error":{"status":403`)
	}
	narrow := c.OK(`mutation { createToken(name: "n", organization: "organization:a") { secret } }`).One("createToken.secret")
	c.with("Authorization", "Bearer "+narrow).want("evaluation", `{ALICE,READ,ONE}`, yes)
	c.with("Authorization", "Bearer "+narrow).says("evaluation", `{ALICE,READ,TWO}`, 403, "grant.read")

	c.says("evaluations", `{ALICE,READ,ONE,"evaluations":[{},{},{}]}`, 400, "limit of 2")
	c.says("evaluation", `{ALICE,READ,ONE,"x":"`+strings.Repeat("x", 1000)+`"}`, 400, "limit of 1000")
}

func TestMetadataComesFromTheConfiguredURL(t *testing.T) {
	const path = "/.well-known/authzen-configuration"
	t.Run("set", func(t *testing.T) {
		c := start(t, canis.Config{PublicURL: "https://pdp.example.com/"}).with("Authorization", "")
		want := strings.ReplaceAll(`{"policy_decision_point":"BASE",
			"access_evaluation_endpoint":"BASE/access/v1/evaluation","access_evaluations_endpoint":"BASE/access/v1/evaluations",
			"search_subject_endpoint":"BASE/access/v1/search/subject","search_resource_endpoint":"BASE/access/v1/search/resource",
			"search_action_endpoint":"BASE/access/v1/search/action"}`, "BASE", "https://pdp.example.com")
		if status, _, got := c.send("GET", path, ""); status != http.StatusOK || !equalJSON(got, want) {
			t.Errorf("got %d %s", status, got)
		}
	})
	t.Run("with a path", func(t *testing.T) {
		if _, _, got := start(t, canis.Config{PublicURL: "https://example.com/canis"}).send("GET", path+"/canis", ""); !strings.Contains(got, `"https://example.com/canis/access/v1/evaluation"`) {
			t.Errorf("got %s", got)
		}
	})
	t.Run("unset", func(t *testing.T) {
		if status, _, got := start(t, canis.Config{}).send("GET", path, ""); status != http.StatusNotFound || !strings.Contains(got, "--public-url") {
			t.Errorf("got %d %s", status, got)
		}
	})
}

func TestToAskAboutAnywhereNeedsTheWholeSite(t *testing.T) {
	c := start(t, canis.Config{})
	const question = `ALICE,"action":{"name":"record.read"},"resource":{"type":"anywhere","id":"x"}`
	c.want("evaluation", "{"+question+"}", yes)
	for _, endpoint := range []string{"evaluation", "search/subject", "search/action"} {
		c.as("bob").says(endpoint, "{"+question+"}", http.StatusForbidden, "grant.read")
	}
	c.as("bob").says("search/resource", `{ALICE,READ,RECORDS,"context":{"within":"anywhere"}}`, http.StatusForbidden, "grant.read")
	c.as("bob").says("evaluations", `{"evaluations":[{`+question+`}]}`, http.StatusOK, `{"decision":false,"context":{"error":{"status":403`)
}

func TestAnItemNeverGetsTheDefaultsYesByASlip(t *testing.T) {
	c := start(t, canis.Config{})
	const defaults = `ALICE,WRITE,"resource":{"type":"record","id":"record-1","properties":{"status":"active"}}`
	c.want("evaluations", "{"+defaults+`,"evaluations":[{},{"context":null},{TWO}]}`, `{"evaluations":[YES,YES,NO]}`)
	for _, item := range []string{
		`{"subject":null}`, `{"action":null}`, `{"resource":null}`,
		`null`, `{"subject":{"type":"user","id":null}}`, `{"resource":{"type":"record","id":null}}`, `{"action":{"name":null}}`, `{"resource":{"id":"record-2"}}`,
	} {
		c.says("evaluations", "{"+defaults+`,"evaluations":[`+item+`]}`, http.StatusOK, `{"decision":false,"context":{"error":{"status":400`)
	}
}
