package graph_test

import (
	"bytes"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
	"github.com/canis-graphql/canis/internal/testkit/testoidc"
)

const variablesPolicy = `
version: 2
request: {mfa_at: time, methods: [string], trusted: bool, office: organization}
objects:
  user: {attributes: {limit: int, verified: bool}}
  folder: {parent: organization, operations: [read, add]}
  doc:
    parent: organization
    operations: [read, pay, comment]
    attributes: {total: int, opens: time, status: {one_of: [draft, sent]}, folders: [folder], office: organization}
    changes: {status: [{from: draft, to: sent}], folders: [{to: {can: folder.add}}]}
conditions:
  open: {type: doc, label: that are open, where: {opens: {lte: $now}}}
  cheap: {type: doc, label: within their limit, where: {total: {lte: $subject.limit}}}
  local: {type: doc, label: of their office, where: {office: $request.office}}
  stepped_up: {label: with a second factor, where: {$request.mfa_at: {gte: $now - 10m}}}
  by_key: {label: with a key, where: {$request.methods: hwk, $request.trusted: true}}
  verified: {label: with a verified account, where: {$subject.verified: true}}
roles:
  operator: {scope: site, permissions: ["*", grant.escalate]}
  clerk: {scope: organization, permissions: [doc.read if open, doc.pay if cheap]}
  visiting: {scope: organization, permissions: [doc.read if local]}
  keyholder: {scope: organization, permissions: [folder.read if by_key]}
  admin: {scope: organization, includes: [clerk], permissions: [organization.read, user.read, role.*, grant.read, grant.delete, grant.create if stepped_up]}
  signed_in: {scope: site, permissions: [doc.comment if verified, user.create_token]}
everyone: signed_in
restrictions:
  - {permissions: [doc.pay], only_if: stepped_up}
`

const variablesData = `{"kind":"object","id":"organization:a"}
	{"kind":"object","id":"organization:b"}
	{"kind":"object","id":"user:op"}
	{"kind":"object","id":"user:ana","attributes":{"limit":10,"verified":true}}
	{"kind":"object","id":"user:bob","email":"bob@example.com","attributes":{"limit":10}}
	{"kind":"object","id":"user:far","attributes":{"verified":true}}
	{"kind":"object","id":"folder:a","parent":"organization:a"}
	{"kind":"object","id":"folder:b","parent":"organization:b"}
	{"kind":"object","id":"doc:1","parent":"organization:a","attributes":{"total":10,"status":"draft","opens":"2031-01-01T01:00:00.000001+01:00","office":"organization:b"}}
	{"kind":"grant","subject":"user:op","role":"operator","target":"site"}
	{"kind":"grant","subject":"user:ana","role":"admin","target":"organization:a"}
	{"kind":"grant","subject":"user:ana","role":"keyholder","target":"organization:a"}
	{"kind":"grant","subject":"user:bob","role":"clerk","target":"organization:a"}
	{"kind":"grant","subject":"user:bob","role":"visiting","target":"organization:a"}`

// withSessions signs a user in by a header, with a second factor if the header says so.
var withSessions = canis.Config{Authenticate: func(r *http.Request) (*canis.Identity, error) {
	user, factor, _ := strings.Cut(r.Header.Get("Session"), " ")
	identity := &canis.Identity{UserID: user}
	if factor != "" {
		identity.Request = &access.Attributes{"mfa_at": access.TimeValue(time.Now())}
	}
	return identity, nil
}}

func startVariables(t *testing.T, location string, config canis.Config, edits ...string) *apitest.Site {
	config.Policy = apitest.Policy(t, strings.NewReplacer(edits...).Replace(variablesPolicy))
	site := apitest.Start(t, location, config)
	site.Import(variablesData)
	return site
}

func onVariables(t *testing.T, test func(*testing.T, *apitest.Site)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) { test(t, startVariables(t, location, withSessions)) })
}

func session(site *apitest.Site, text string) apitest.Client {
	return site.Anonymous().With("Session", text)
}

func justNow() vars { return vars{"name": "mfa_at", "values": access.TimeValue(time.Now())} }

func TestCachedPermissionsFollowTheClockAndTheUsersAttributes(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		setTime, bob, operator := setClock(site), session(site, "bob"), site.As("op")
		const reads = `{ viewer { can(anyOf: ["doc.read"], target: "doc:1") objects(anyOf: ["doc.read"], type: "doc") { totalCount } } }`
		opens := time.Date(2031, 1, 1, 0, 0, 0, 1000, time.UTC)
		for range 2 {
			setTime(opens.Add(-time.Microsecond))
			bob.Want(reads, `{"viewer": {"can": false, "objects": {"totalCount": 0}}}`)
			setTime(opens)
			bob.Want(reads, `{"viewer": {"can": true, "objects": {"totalCount": 1}}}`)
		}
		setTime(time.Time{})
		const pays = `{ viewer { can(anyOf: ["doc.pay"], target: "doc:1") } }`
		session(site, "bob mfa").Want(pays, `{"viewer": {"can": true}}`)
		bob.Want(pays, `{"viewer": {"can": false}}`)
		operator.OK(`mutation { setAttributes(id: "user:bob", attributes: [{name: "limit", values: ["9"]}]) { changed } }`)
		session(site, "bob mfa").Want(pays, `{"viewer": {"can": false}}`)
	})
}

func TestAQuestionHasOnlyTheRequestThatItIsGiven(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		const pay = `query($request: [AttributeInput!]) { can(subject: "user:ana", anyOf: ["doc.pay"], target: "doc:1", request: $request) }`
		ana := session(site, "ana mfa")
		ana.Want(pay, `{"can": false}`)
		ana.Want(pay, `{"can": true}`, vars{"request": justNow()})
		ana.Want(pay, `{"can": false}`, vars{"request": vars{"name": "mfa_at", "values": []string{}}})
		ana.Want(`{ objects(subject: "user:bob", anyOf: ["doc.read"], type: "doc", within: "organization:a", request: [{name: "office", values: ["b"]}]) { totalCount } }`,
			`{"objects": {"totalCount": 1}}`)
		for words, request := range map[string]any{
			`request: unknown request value "mfa" (did you mean "mfa_at"?)`: vars{"name": "mfa", "values": []string{}},
			"seconds and a zone":       vars{"name": "mfa_at", "values": "2031-01-01"},
			`"mfa_at" is given twice`:  []vars{justNow(), justNow()},
			"trusted holds one bool":   vars{"name": "trusted", "values": []string{"true", "false"}},
			"a ref such as organizati": vars{"name": "office", "values": "user:ana"},
		} {
			ana.Fails(pay, access.BadUserInput, words, vars{"request": request})
		}
	})
}

func TestATokensClaimsAreItsRequestValues(t *testing.T) {
	t.Parallel()
	provider := testoidc.Start(t)
	settings := canis.OIDC{Issuer: provider.Issuer, Audience: testoidc.Audience, RequestClaims: "mfa_at=auth_time, methods=amr, trusted=device.trusted"}
	site := startVariables(t, testdb.SQLite(t), canis.Config{OIDC: settings})
	const query = `{ viewer { pay: can(anyOf: ["doc.pay"], target: "doc:1") key: can(anyOf: ["folder.read"], target: "folder:a") } }`
	now, trusted := time.Now(), map[string]any{"trusted": true}
	for _, c := range []struct {
		claims testoidc.Claims
		want   string
	}{
		{testoidc.Claims{}, "false,false"},
		{testoidc.Claims{"auth_time": now.Unix(), "amr": []string{"pwd", "hwk"}, "device": trusted}, "true,true"},
		{testoidc.Claims{"auth_time": float64(now.Unix()) + 0.5, "amr": "hwk", "device": trusted}, "true,true"},
		{testoidc.Claims{"auth_time": now.Format(time.RFC3339), "amr": []string{}, "device": trusted}, "true,false"},
		{testoidc.Claims{"auth_time": now.Unix() - 700, "amr": []any{"hwk", nil}, "device": trusted}, "false,false"},
		{testoidc.Claims{"auth_time": now.UnixMilli(), "amr": []string{"hwk"}, "device": map[string]any{"trusted": 1}}, "false,false"},
		{testoidc.Claims{"mfa_at": now.Unix(), "methods": []string{"hwk"}, "trusted": true}, "false,false"},
	} {
		c.claims["sub"] = "ana"
		if r := site.Anonymous().Bearer(provider.Token(c.claims)).OK(query); r.One("viewer.pay")+","+r.One("viewer.key") != c.want {
			t.Errorf("%v gives %s", c.claims, r.Body)
		}
	}
	// An API token has none, even one that was made with a second factor.
	made := site.Anonymous().Bearer(provider.Token(testoidc.Claims{"sub": "ana", "auth_time": now.Unix()})).OK(`mutation { createToken(name: "x") { secret } }`)
	site.Anonymous().Bearer(made.One("createToken.secret")).Want(query, `{"viewer": {"pay": false, "key": false}}`)
	for claims, words := range map[string]string{
		"mfa=auth_time": `did you mean "mfa_at"?`, "mfa_at": "must be pairs", "mfa_at=a,mfa_at=b": "twice", "trusted=user_metadata.ok": "proves nothing",
	} {
		settings.RequestClaims = claims
		_, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, variablesPolicy), Database: testdb.SQLite(t), OIDC: settings})
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s gives %v", claims, err)
		}
	}
}

func TestAConditionOnThePersonOrTheRequestCannotBeGivenOn(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		const create = `mutation($permissions: [String!]!) { createRole(input: {organization: "organization:a", name: "r", permissions: $permissions}) { key } }`
		ana := session(site, "ana mfa")
		for _, form := range []string{"doc.pay if cheap", "grant.create if stepped_up", "grant.create", "folder.read if by_key"} {
			ana.Fails(create, access.Forbidden, "only under a condition", vars{"permissions": form})
		}
		// The clock is the same for all.
		ana.OK(create, vars{"permissions": "doc.read if open"})
		options := ana.OK(`{ roleOptions(organization: "organization:a") { permission mayGive } }`).At("roleOptions")
		if !strings.Contains(strings.Join(options, ""), `{"mayGive":true,"permission":"user.read if stepped_up"}`) {
			t.Error(options)
		}
		const grant = `mutation { grant(input: {subject: "user:bob", role: "a/r", target: "organization:a"}) { changed } }`
		refusal := session(site, "ana").Fails(grant, access.Forbidden, "grant.create, which you have only with a second factor")
		if got := apitest.JSON(refusal.Errors[0].Extensions["request"]); got != `["mfa_at"]` {
			t.Error(refusal.Body)
		}
		ana.Want(grant, `{"grant": {"changed": true}}`)
	})
}

func TestALaterCheckTakesTheRequestInItsPersonsFavourAndJudgesTheRestAgain(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		site := startVariables(t, location, withSessions, "restrictions:", "restrictions:\n  - {permissions: [grant.create], only_if: verified}",
			"  signed_in:", "  reader: {scope: organization, permissions: [organization.read]}\n  signed_in:")
		verify := func(user, truth string) {
			site.Import(`{"kind":"object","id":"user:` + user + `","attributes":{"verified":` + truth + `}}`)
		}
		ana := session(site, "ana mfa")
		invited := ana.OK(`mutation { invite(input: {email: "bob@example.com", roles: ["reader"], target: "organization:a"}) { id } }`)
		accept := `mutation { acceptInvitation(id: "` + invited.One("invite.id") + `") { changed } }`
		verify("ana", "false")
		session(site, "bob").Fails(accept, access.Forbidden, "can no longer give")
		verify("ana", "true")
		session(site, "bob").OK(accept)

		// Ana owns the organization, though only with a second factor. Bob does not while he is not verified.
		const leave = `mutation { leave(role: "admin", target: "organization:a") { changed } }`
		session(site, "ana").Fails(leave, access.Conflict, "no owner")
		site.Import(`{"kind":"object","id":"team:t","parent":"organization:a"}
			{"kind":"grant","subject":"user:bob","permission":"team.member","target":"team:t"}
			{"kind":"grant","subject":"team:t","role":"admin","target":"organization:a"}`)
		session(site, "ana").Fails(leave, access.Conflict, "no owner")
		verify("bob", "true")
		session(site, "ana").OK(leave)
	})
}

func TestSubjectsSaysWhomItLeavesOutAndHidesStrangers(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		ask := func(c apitest.Client, permission, target string, request ...vars) string {
			r := c.OK(`query($anyOf: [String!]!, $target: ID!, $request: [AttributeInput!]) {
				subjects(anyOf: $anyOf, target: $target, request: $request) { nodes { id } missingRequest onlyBelow } }`,
				vars{"anyOf": permission, "target": target, "request": request})
			return r.One("subjects.nodes.id") + " " + r.One("subjects.missingRequest") + " " + r.One("subjects.onlyBelow")
		}
		ana, operator := site.As("ana"), site.As("op")
		for i, c := range [][2]string{
			{ask(ana, "doc.pay", "doc:1"), " true false"},
			{ask(ana, "doc.pay", "doc:1", justNow()), "user:ana,user:bob,user:op false false"},
			{ask(ana, "doc.read", "organization:a"), "user:op false true"},
			{ask(ana, "doc.comment", "doc:1"), "user:ana,user:op false false"},
			{ask(operator, "doc.comment", "doc:1"), "user:ana,user:far,user:op false false"},
		} {
			if c[0] != c[1] {
				t.Errorf("%d: got %q, want %q", i, c[0], c[1])
			}
		}
	})
}

func TestWhatHasNoRequestStatesTheConditionAndCountsItAsMet(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		operator := site.As("op")
		operator.Want(`{ abilities(subject: "user:bob", permission: "doc.pay") { places { condition } onlyIf { label request } objects { count } } }`,
			`{"abilities": [{"places": [{"condition": "cheap"}], "onlyIf": [{"label": "with a second factor", "request": ["mfa_at"]}], "objects": {"count": 1}}]}`)
		const why = `query($any: Boolean!) { explain(subject: "user:ana", permission: "grant.create", target: "organization:a", anyRequest: $any) {
			allowed chains { steps { text assumed } } nearMisses { miss steps { text } } } }`
		assumed, strict := operator.OK(why, vars{"any": true}), operator.OK(why, vars{"any": false})
		if assumed.One("explain.chains.steps.assumed") != "false,true" ||
			!strings.HasSuffix(assumed.One("explain.chains.steps.text"), "that is held only with a second factor (stepped_up), which depends on the request, and is taken to hold") ||
			strict.One("explain.allowed") != "false" || !strings.HasSuffix(strict.One("explain.nearMisses.steps.text"), "(stepped_up), and that does not hold") {
			t.Error(assumed.Body, strict.Body)
		}
		operator.Want(`{ explain(subject: "user:ana", permission: "doc.pay", target: "anywhere") { allowed nearMisses { miss } } }`,
			`{"explain": {"allowed": false, "nearMisses": [{"miss": "RESTRICTED"}]}}`)
	})
}

func TestAConditionIsNotStatedWhereItHoldsAnywayOrDoesNotBind(t *testing.T) {
	site := startVariables(t, testdb.SQLite(t), withSessions,
		"where: {office: $request.office}", "where: {any: [{total: 10}, {office: $request.office}]}",
		"[read, pay, comment]", "[read, pay, comment, skip]",
		"only_if: stepped_up}", "only_if: stepped_up, unless: doc.skip}",
		"role.*, grant.read", "doc.skip, role.*, grant.read")
	operator := site.As("op")
	operator.Want(`{ exempt: abilities(subject: "user:ana", permission: "doc.pay") { onlyIf { name } }
		bound: abilities(subject: "user:bob", permission: "doc.pay") { onlyIf { name } } }`,
		`{"exempt": [{"onlyIf": []}], "bound": [{"onlyIf": [{"name": "stepped_up"}]}]}`)
	operator.Want(`{ explain(subject: "user:bob", permission: "doc.read", target: "doc:1", anyRequest: true) { chains { steps { assumed } } } }`,
		`{"explain": {"chains": [{"steps": [{"assumed": false}, {"assumed": false}, {"assumed": false}]}]}}`)
}

func TestCanSetTellsOnlyWhatCanWould(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		const canSet = `query($subject: ID! = "user:op", $target: ID! = "doc:1", $to: [AttributeInput!]!, $parent: ID) {
			canSet(subject: $subject, target: $target, to: $to, parent: $parent) }`
		ana, operator, sent := site.As("ana"), site.As("op"), vars{"name": "status", "values": "sent"}
		ana.Want(canSet, `{"canSet": true}`, vars{"to": vars{"name": "folders", "values": "a"}})
		hidden := ana.Fails(canSet, access.Forbidden, "grant.read", vars{"to": vars{"name": "folders", "values": "folder:b"}})
		if missing := ana.Do(canSet, vars{"to": vars{"name": "folders", "values": "folder:none"}}); missing.Body != hidden.Body {
			t.Errorf("a missing folder gives %s", missing.Body)
		}
		ana.Fails(canSet, access.Forbidden, "grant.read", vars{"to": sent, "target": "doc:*", "parent": "organization:a"})
		site.As("bob").Fails(canSet, access.Forbidden, "grant.read", vars{"to": sent})
		operator.Want(canSet, `{"canSet": true}`, vars{"to": sent, "subject": "user:far"})
		operator.OK(`mutation { suspendUser(id: "user:far") { changed } }`)
		for _, v := range []vars{{"subject": "user:far"}, {"subject": "user:none"}, {"subject": "anybody"}, {"target": "doc:none"}, {"parent": "organization:none"}} {
			v["to"] = sent
			operator.Want(canSet, `{"canSet": false}`, v)
		}
		operator.Fails(canSet, access.BadUserInput, `to: status cannot hold "snet"`, vars{"to": vars{"name": "status", "values": "snet"}})
		operator.Fails(canSet, access.BadUserInput, `did you mean "status"?`, vars{"to": vars{"name": "state", "values": "sent"}})
		operator.Fails(canSet, access.BadUserInput, "target: it must be an object", vars{"to": sent, "target": "site"})
		operator.Fails(canSet, access.BadUserInput, "parent:", vars{"to": sent, "parent": "user:ana"})
	})
}

func TestCanSetShowsATenantNothingOfAStranger(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		site := startVariables(t, location, withSessions, "changes: {status:", "changes: {total: [{to: {lte: $subject.limit}}], status:")
		site.Import(`{"kind":"object","id":"user:far","attributes":{"limit":7}}
			{"kind":"object","id":"user:guest","attributes":{"limit":7}}
			{"kind":"object","id":"team:b","parent":"organization:b"}
			{"kind":"grant","subject":"user:guest","permission":"team.member","target":"team:b"}
			{"kind":"grant","subject":"team:b","permission":"doc.read","target":"doc:1"}`)
		const canSet = `query($subject: ID!) { same: canSet(subject: $subject, target: "doc:1", to: [])
			lower: canSet(subject: $subject, target: "doc:1", to: [{name: "total", values: ["7"]}]) }`
		for asked, want := range map[[2]string]string{
			{"ana", "user:far"}: "false", {"ana", "user:none"}: "false", {"ana", "team:none"}: "false",
			{"ana", "user:ana"}: "true", {"ana", "user:bob"}: "true", {"ana", "user:guest"}: "true", {"op", "user:far"}: "true",
		} {
			site.As(asked[0]).Want(canSet, `{"same": `+want+`, "lower": `+want+`}`, vars{"subject": asked[1]})
		}
	})
}

func TestAnAddressIsTheSameUserInEachArgument(t *testing.T) {
	site := startVariables(t, testdb.SQLite(t), withSessions,
		"trusted: bool,", "trusted: bool, second: user,", "attributes: {total: int,", "attributes: {owner: user, total: int,",
		"changes: {status:", "changes: {owner: [{to: {not: $subject}}], status:", "{office: $request.office}", "{not: {owner: $request.second}}")
	const ask = `query($owner: String!, $second: String!) {
		can(subject: "user:bob", anyOf: ["doc.read"], target: "doc:1", attributes: [{name: "owner", values: [$owner]}], request: [{name: "second", values: [$second]}])
		canSet(subject: "user:bob", target: "doc:1", to: [{name: "owner", values: [$second]}]) }`
	for names, want := range map[[2]string]string{{"bob", "bob@example.com"}: "false", {"bob@example.com", "Bob@example.com"}: "false", {"bob@example.com", "ana"}: "true"} {
		site.As("op").Want(ask, `{"can": `+want+`, "canSet": `+want+`}`, vars{"owner": names[0], "second": names[1]})
	}
	// A tenant does not learn who has an address.
	site.As("ana").Want(`{ canSet(subject: "user:bob", target: "doc:1", to: [{name: "owner", values: ["bob@example.com"]}]) }`, `{"canSet": true}`)
}

func TestAStoredValueThatOneOfHasLostStopsTheStart(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		startVariables(t, location, canis.Config{})
		open := func(edits ...string) error {
			site, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, strings.NewReplacer(edits...).Replace(variablesPolicy)), Database: location})
			if err == nil {
				site.Close()
			}
			return err
		}
		if err := open("draft", "Draft"); err == nil || !strings.Contains(err.Error(), `the attribute status of the type doc is stored as "draft" on 1 object`) {
			t.Error(err)
		}
		if err := open("sent", "mailed"); err != nil {
			t.Error("with a value that nothing has:", err)
		}
	})
}

func TestARefusedChangeNamesTheSecondFactorThatWouldAllowIt(t *testing.T) {
	site := startVariables(t, testdb.SQLite(t), withSessions,
		"grant.create if stepped_up]", "grant.create, doc.comment]", `"*", grant.escalate`, `"*"`, "[doc.pay], only_if", "[doc.comment, resource.update], only_if")
	for user, mutation := range map[string]string{
		"ana": `mutation { grant(input: {subject: "user:bob", permission: "doc.comment", target: "doc:1"}) { changed } }`,
		"op":  `mutation { setAttributes(id: "doc:1", attributes: [{name: "total", values: ["1"]}]) { changed } }`,
	} {
		refusal := session(site, user).Fails(mutation, access.Forbidden, "with a second factor")
		if got := apitest.JSON(refusal.Errors[0].Extensions); !strings.Contains(got, `"condition":"stepped_up"`) || !strings.Contains(got, `"request":["mfa_at"]`) {
			t.Errorf("%s gives %s", mutation, got)
		}
		session(site, user+" mfa").OK(mutation)
	}
}

func TestAClaimOfAnotherJSONTypeIsUnknown(t *testing.T) {
	t.Parallel()
	provider := testoidc.Start(t)
	settings := canis.OIDC{Issuer: provider.Issuer, Audience: testoidc.Audience, RequestClaims: "methods=amr"}
	site := startVariables(t, testdb.SQLite(t), canis.Config{OIDC: settings}, "{$request.methods: hwk, $request.trusted: true}", "{not: {$request.methods: sms}}")
	for _, c := range []struct {
		amr  any
		want string
	}{{"pwd", "true"}, {[]string{"5"}, "true"}, {false, "false"}, {5, "false"}, {[]any{"pwd", true}, "false"}} {
		caller := site.Anonymous().Bearer(provider.Token(testoidc.Claims{"sub": "ana", "amr": c.amr}))
		caller.Want(`{ viewer { can(anyOf: ["folder.read"], target: "folder:a") } }`, `{"viewer": {"can": `+c.want+`}}`)
	}
}

func TestStoredTimesAndChoicesAreKeptAsTheyAreRead(t *testing.T) {
	onVariables(t, func(t *testing.T, site *apitest.Site) {
		operator := site.As("op")
		const set = `mutation($name: String!, $value: String!) { setAttributes(id: "doc:1", attributes: [{name: $name, values: [$value]}]) { changed } }`
		operator.Want(set, `{"setAttributes": {"changed": false}}`, vars{"name": "opens", "value": "2030-12-31T19:00:00.0000019-05:00"})
		operator.Fails(set, access.BadUserInput, "seconds and a zone", vars{"name": "opens", "value": "2031-01-01T00:00:00"})
		operator.Fails(set, access.BadUserInput, `did you mean "sent"?`, vars{"name": "status", "value": "Sent"})
		// changes do not bind a stand-alone site's own mutation.
		operator.OK(set, vars{"name": "total", "value": "11"})
		var exported bytes.Buffer
		if err := files.Export(t.Context(), site.Engine.Store, files.JSONLines, &exported); err != nil || !strings.Contains(exported.String(), `"opens":"2031-01-01T00:00:00.000001Z"`) {
			t.Error(err, &exported)
		}
		site.Import(exported.String())
		operator.Want(`{ resource(id: "doc:1") { viewerAccess { choices(attribute: "status") } } }`, `{"resource": {"viewerAccess": {"choices": ["sent"]}}}`)
		if kinds := operator.OK(`{ catalogue { request { name kind } types { attributes { oneOf } } } }`); kinds.One("catalogue.request.kind") != "time,strings,bool,ref" ||
			!strings.Contains(kinds.Body, `[{"oneOf":null},{"oneOf":null},{"oneOf":["draft","sent"]}`) {
			t.Error(kinds.Body)
		}
	})
}
