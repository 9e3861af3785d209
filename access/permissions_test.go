package access_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
)

var (
	now      = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	toms     = access.PathOf("organization:toms")
	invoice  = toms.Under("customer:ana").Under("invoice:7")
	site     = access.PathOf(access.Site)
	anywhere = access.PathOf(access.Anywhere)
)

func builtIn(key string, target access.Path) access.Grant {
	return access.Grant{Role: new(must(policy.Role(key))), Target: target}
}

func holding(grants ...access.Grant) *access.Permissions {
	return policy.Decide(access.Holder{Subject: "user:ana", Grants: grants}, now)
}

func TestNobodyHoldsNothing(t *testing.T) {
	var nobody *access.Permissions
	if nobody.Can("invoice.read", site) || nobody.CanAny([]string{"invoice.read"}, anywhere) || nobody.Is("admin") || nobody.Is("") ||
		nobody.As("admin") != nil || nobody.Filter("invoice.read").Passes(invoice) || len(nobody.On(site)) > 0 ||
		nobody.Subject() != "" || nobody.Profile() != "" || nobody.Profiles() != nil {
		t.Error("the nil value holds something")
	}
}

func TestNothingIsHeldOnAMissingTarget(t *testing.T) {
	operator := holding(builtIn("operator", site))
	for _, path := range []access.Path{nil, access.PathOf("")} {
		if operator.Can("invoice.read", path) || operator.Filter("invoice.read").Passes(path) || len(operator.On(path)) > 0 {
			t.Errorf("something is held on %q", path)
		}
	}
}

func TestUnknownNamesAreDeniedAndLogged(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	held := holding(builtIn("operator", site), builtIn("owner", toms))
	for what, ask := range map[string]func(permission, profile string) bool{
		"Can":    func(permission, _ string) bool { return held.Can(permission, invoice) },
		"CanAny": func(permission, _ string) bool { return held.CanAny([]string{"invoice.pay", permission}, invoice) },
		"Filter": func(permission, _ string) bool { return held.Filter("invoice.pay", permission).Passes(invoice) },
		"Is":     func(_, profile string) bool { return held.Is(profile) },
		"As":     func(_, profile string) bool { return held.As(profile).Can("invoice.read", invoice) },
	} {
		if log.Reset(); !ask("invoice.read", "admin") || log.Len() > 0 {
			t.Errorf("%s with known names: denied, or logged %q", what, &log)
		}
		if ask("invoice.raed", "admn") || strings.Count(log.String(), "did you mean") != 1 {
			t.Errorf("%s with unknown names: allowed, or logged %q", what, &log)
		}
	}
}

func TestGrantsThatDoNotCount(t *testing.T) {
	clerk := func(key, profile, scope string) *access.Role {
		return &access.Role{Key: key, Profile: profile, Scope: scope, Permissions: []string{"invoice.read"}}
	}
	customer := invoice[1:]
	sound := holding(access.Grant{Role: clerk("toms/clerk", "client", "customer"), Target: customer, Expires: now.Add(1)})
	if !sound.Can("invoice.read", invoice) || !sound.Can("organization.read", toms) || !sound.Is("client") {
		t.Error("a sound grant does not count")
	}
	for what, grant := range map[string]access.Grant{
		"expiring just now":           {Role: clerk("clerk", "client", ""), Target: customer, Expires: now},
		"another organization's role": {Role: clerk("other/clerk", "client", ""), Target: customer},
		"outside its scope":           {Role: clerk("clerk", "client", "invoice"), Target: customer},
		"a dropped profile":           {Role: clerk("clerk", "staff", ""), Target: customer},
		"a dropped permission":        {Permission: "invoice.void", Target: customer},
		"on a dropped type":           {Role: clerk("clerk", "client", ""), Target: toms.Under("job:1")},
		"on a dropped class":          {Permission: "invoice.read", Target: access.PathOf("job:*")},
		"on anywhere":                 {Permission: "invoice.read", Target: anywhere},
		"on nothing":                  {Permission: "invoice.read"},
	} {
		held := holding(grant)
		equal(t, what, append(held.On(anywhere), held.Profiles()...), "user.read")
	}
}

func TestOnKeepsWhatConcernsTheTarget(t *testing.T) {
	held := holding(builtIn("owner", toms))
	equal(t, "on an invoice", held.On(invoice), "grant.create", "grant.delete", "grant.escalate", "grant.read", "invoice.pay", "invoice.read")
	equal(t, "on the site", held.On(site))
}

func TestPermissionsBeyondOneWordOfBits(t *testing.T) {
	text := "objects:\n"
	for n := range 200 {
		text += fmt.Sprintf("  t%d: {operations: use}\n", n)
	}
	large := must(access.ParsePolicy("canis.yaml", []byte(text)))
	for _, permission := range large.Permissions() {
		held := large.Decide(access.Holder{Subject: "team:a", Grants: []access.Grant{{Permission: permission, Target: site}}}, now)
		if equal(t, "held", held.On(site), permission); !held.Filter(permission).All {
			t.Errorf("the filter lacks %s", permission)
		}
	}
}

func TestCanAllocatesNothing(t *testing.T) {
	held := holding(builtIn("owner", toms), builtIn("lead", access.PathOf("team:*")))
	elsewhere, anyOf := access.PathOf("invoice:8"), []string{"team.read", "invoice.pay"}
	allocations := testing.AllocsPerRun(100, func() {
		if !held.Can("invoice.read", invoice) || held.Can("invoice.read", elsewhere) || !held.CanAny(anyOf, invoice) || !held.Is("admin") {
			t.Error("a wrong answer")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
