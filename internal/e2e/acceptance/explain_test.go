package acceptance_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const explainPolicy = `
objects:
  customer: {parent: organization, operations: [read], upstream: guest}
  invoice: {parent: customer, operations: [read, pay]}
profiles:
  admin: {permissions: [customer.read]}
  client: {permissions: [invoice.pay]}
roles:
  guest: {scope: organization, permissions: [organization.read]}
  own: {scope: user, permissions: [user.read]}
  reader: {permissions: [invoice.read]}
  manager: {profile: admin, permissions: [customer.read]}
  payer: {profile: client, permissions: [invoice.pay]}
self: own`

// explained is a site with two organizations, in which root may read every grant and tom only those of toms.
type explained struct{ root, tom apitest.Client }

// startExplained takes grants as "subject gift target", with "expired" after those that are. Their users and teams
// are made too: in the other organization if their id starts with x.
func startExplained(t *testing.T, location string, grants ...string) explained {
	lines := []string{`{"kind":"object","id":"organization:toms","profiles":["admin","client"]}
{"kind":"object","id":"organization:other","profiles":["admin","client"]}
{"kind":"object","id":"customer:1","parent":"organization:toms"}
{"kind":"object","id":"invoice:1","parent":"customer:1"}
{"kind":"object","id":"invoice:2","parent":"customer:1"}`}
	for _, text := range append(grants, "user:root grant.read site", "user:tom grant.read organization:toms") {
		words := strings.Fields(text)
		g := model.JSON(model.GrantKey{Subject: access.Ref(words[0]), Gives: words[1], Target: access.Ref(words[2])}.Grant())
		if len(words) > 3 {
			g = `{"expires":"2020-01-01T00:00:00Z",` + g[1:]
		}
		lines = append(lines, `{"kind":"grant",`+g[1:])
		for _, ref := range words {
			for _, kind := range [][2]string{{"user:", "site"}, {"team:x", "organization:other"}, {"team:", "organization:toms"}} {
				if strings.HasPrefix(ref, kind[0]) {
					lines = append(lines, strings.Replace(fmt.Sprintf(`{"kind":"object","id":%q,"parent":%q}`, ref, kind[1]), `,"parent":"site"`, "", 1))
					break
				}
			}
		}
	}
	site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, explainPolicy)})
	site.Import(strings.Join(lines, "\n"))
	return explained{site.As("root"), site.As("tom")}
}

const explainQuery = `query($subject: ID!, $permission: String!, $target: ID!, $profile: String) {
  explain(subject: $subject, permission: $permission, target: $target, profile: $profile) {
    allowed profile truncated chains { ...chain } nearMisses { ...chain } } }
fragment chain on Chain { miss steps { kind from to on role permission profile expires text } }`

func explainVars(question string) apitest.Vars {
	vars := apitest.Vars{}
	for i, word := range strings.Fields(question) {
		vars[[]string{"subject", "permission", "target", "profile"}[i]] = word
	}
	return vars
}

// explain returns "allowed profile truncated", and then each chain and near miss as its steps.
func explain(c apitest.Client, question string) []string {
	c.T.Helper()
	r := c.OK(explainQuery, explainVars(question))
	lines := []string{r.One("explain.allowed") + " " + r.One("explain.profile") + " " + r.One("explain.truncated")}
	for _, list := range []string{"explain.chains", "explain.nearMisses"} {
		for i, miss := range r.At(list + ".miss") {
			at := fmt.Sprintf("%s.%d.steps.", list, i)
			words, ends := []string{miss}, r.At(at+"to")
			for j, kind := range r.At(at + "kind") {
				words = append(words, kind, ends[j])
			}
			lines = append(lines, strings.TrimPrefix(strings.Join(words, " "), "null "))
		}
	}
	return lines
}

func explains(c apitest.Client, question string, want ...string) {
	c.T.Helper()
	if got := explain(c, question); !slices.Equal(got, want) {
		c.T.Errorf("%s\n got: %q\nwant: %q", question, got, want)
	}
}

const yes, no = "true null false", "false null false"

func TestExplainGivesEachKindOfChain(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		root := startExplained(t, location,
			"user:direct invoice.read invoice:1", "user:above reader customer:1", "user:class reader customer:*", "user:site reader site",
			"team:a reader invoice:1", "team:b team.member team:a", "team:a team.member team:b",
			"user:member team.member team:a", "user:nested team.member team:b", "user:everywhere team.member organization:toms",
			"user:once team.member team:a expired", "user:once team.member team:b", "user:client payer invoice:1",
		).root
		explains(root, "user:direct invoice.read invoice:1", yes, "GRANT invoice:1")
		explains(root, "user:direct invoice.read anywhere", yes, "GRANT invoice:1")
		explains(root, "user:above invoice.read invoice:1", yes, "GRANT customer:1 ANCESTOR invoice:1")
		explains(root, "user:class invoice.read invoice:1", yes, "GRANT customer:* ANCESTOR invoice:1")
		explains(root, "user:site invoice.read invoice:1", yes, "GRANT site ANCESTOR invoice:1")
		explains(root, "user:above organization.read organization:toms", yes, "GRANT customer:1 UPSTREAM organization:toms")
		explains(root, "user:above organization.read team:a", yes, "GRANT customer:1 UPSTREAM organization:toms ANCESTOR team:a")
		explains(root, "user:above user.read user:above", yes, "SELF user:above")
		explains(root, "user:client invoice.pay invoice:1", "true client false", "GRANT invoice:1")
		const direct, nested = "MEMBERSHIP team:a GRANT invoice:1", "MEMBERSHIP team:b MEMBERSHIP team:a GRANT invoice:1"
		explains(root, "user:member invoice.read invoice:1", yes, direct)
		explains(root, "user:nested invoice.read invoice:1", yes, nested)
		explains(root, "user:everywhere invoice.read invoice:1", yes, direct, nested)
		explains(root, "user:once invoice.read invoice:1", yes, nested)
		explains(root, "team:a invoice.read invoice:1", yes, "GRANT invoice:1")

		root.Want(`{ explain(subject: "user:everywhere", permission: "invoice.read", target: "invoice:1") { chains { steps { from on role permission } } } }`,
			`{"explain": {"chains": [{"steps": [
				{"from": "user:everywhere", "on": "organization:toms", "role": null, "permission": "team.member"},
				{"from": "team:a", "on": "invoice:1", "role": "reader", "permission": null}]}, {"steps": [
				{"from": "user:everywhere", "on": "organization:toms", "role": null, "permission": "team.member"},
				{"from": "team:b", "on": "team:a", "role": null, "permission": "team.member"},
				{"from": "team:a", "on": "invoice:1", "role": "reader", "permission": null}]}]}}`)
		root.Fails(explainQuery, access.BadUserInput, `permission: unknown permission "invoice.raed"`, explainVars("user:direct invoice.raed site"))
		root.Fails(explainQuery, access.BadUserInput, "profile: ", explainVars("user:direct invoice.read site staff"))
	})
}

func TestExplainGivesEachNearMiss(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		root := startExplained(t, location,
			"user:both manager customer:1", "user:both payer invoice:1", "team:payers payer invoice:1",
			"user:late reader invoice:1 expired", "user:former payer invoice:1 expired",
			"user:left team.member team:a expired", "team:a reader invoice:1",
		).root
		explains(root, "user:both invoice.pay invoice:1", "false admin false", "OTHER_PROFILE GRANT invoice:1")
		explains(root, "user:both invoice.pay invoice:1 client", "true client false", "GRANT invoice:1")
		explains(root, "team:payers invoice.pay invoice:1", no, "OTHER_PROFILE GRANT invoice:1")
		explains(root, "user:both invoice.pay invoice:2 client", "false client false", "ELSEWHERE GRANT invoice:1")
		explains(root, "user:late invoice.read invoice:1", no, "EXPIRED GRANT invoice:1")
		explains(root, "user:former invoice.pay invoice:1", no, "EXPIRED GRANT invoice:1")
		explains(root, "user:left invoice.read invoice:1", no, "EXPIRED MEMBERSHIP team:a GRANT invoice:1")
		// Two things wrong are not near.
		explains(root, "user:both invoice.pay invoice:2", "false admin false")
		explains(root, "user:late invoice.read invoice:2", no)
		explains(root, "user:left invoice.read invoice:2", no)
		explains(root, "user:missing invoice.read invoice:1", no)
		explains(root, "team:a invoice.read invoice:missing", no)
	})
}

func TestExplainShowsOnlyWhatTheCallerMayRead(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := startExplained(t, location,
			"user:staff reader site", "user:stranger payer organization:other", "user:client payer invoice:1",
			"user:partner team.member team:xsecret", "team:xsecret team.member team:xpartners",
			"team:xpartners team.member team:a", "team:a reader invoice:1", "team:xpartners payer invoice:1",
		)
		explains(s.root, "user:staff invoice.read invoice:1", yes, "GRANT site ANCESTOR invoice:1")
		explains(s.tom, "user:staff invoice.read invoice:1", yes)
		explains(s.tom, "user:client invoice.pay invoice:2", "false client false", "ELSEWHERE GRANT invoice:1")
		explains(s.tom, "user:partner invoice.pay invoice:1", "true client false", "HIDDEN team:xpartners GRANT invoice:1")
		explains(s.tom, "user:partner invoice.read invoice:1", yes, "HIDDEN team:xpartners MEMBERSHIP team:a GRANT invoice:1")
		if body := s.tom.OK(explainQuery, explainVars("user:partner invoice.read invoice:1")).Body; strings.Contains(body, "xsecret") {
			t.Errorf("a hidden team shows: %s", body)
		}
		explains(s.root, "user:stranger invoice.pay invoice:2", "false client false", "ELSEWHERE GRANT organization:other")
		// Whoever has nothing here looks the same as somebody who does not exist.
		for _, subject := range []string{"user:stranger", "user:partner", "user:missing"} {
			explains(s.tom, subject+" invoice.pay invoice:2", no)
			explains(s.tom, subject+" invoice.pay invoice:2 client", "false client false")
		}
		for _, target := range []string{"organization:other", "invoice:missing", "site", "invoice:*", "anywhere"} {
			s.tom.Fails(explainQuery, access.Forbidden, "", explainVars("user:stranger invoice.pay "+target))
		}
	})
}

func TestExplainIsBoundedOnTeamsThatAreAllInEachOther(t *testing.T) {
	grants := []string{
		"user:ana team.member team:xgate", "team:xgate invoice.read invoice:1", "team:xgate team.member team:x0", "team:x9 invoice.pay invoice:1",
		// The only other way to the gate is longer than any that starts into the tangle.
		"user:ana team.member team:a", "team:a team.member team:b", "team:b team.member team:c", "team:c team.member team:d",
		"team:d team.member team:xgate",
	}
	for i := range 40 {
		grants = append(grants, fmt.Sprintf("team:x%d team.member organization:other", i))
	}
	s := startExplained(t, testdb.SQLite(t), grants...)
	const long = "MEMBERSHIP team:a MEMBERSHIP team:b MEMBERSHIP team:c MEMBERSHIP team:d "
	explains(s.root, "user:ana invoice.read invoice:1", yes, "MEMBERSHIP team:xgate GRANT invoice:1", long+"MEMBERSHIP team:xgate GRANT invoice:1")
	got := explain(s.root, "user:ana invoice.pay invoice:1")
	if got[0] != "true null true" || len(got) != 101 || got[1] != "MEMBERSHIP team:xgate MEMBERSHIP team:x0 MEMBERSHIP team:x9 GRANT invoice:1" {
		t.Errorf("got %d lines, from %q", len(got), got[:2])
	}
	explains(s.tom, "user:ana invoice.pay invoice:1", yes, "HIDDEN team:x9 GRANT invoice:1", long+"HIDDEN team:x9 GRANT invoice:1")
	explains(s.root, "user:ana invoice.pay invoice:2", no, "ELSEWHERE "+got[1])
}
