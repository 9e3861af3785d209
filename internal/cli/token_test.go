package cli_test

import (
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestTheFlagsAboutTokens(t *testing.T) {
	s := filled(t, "canis.db")
	token, _ := s.run(0, "token", "create", "user:ana")
	at := func(flags ...string) apitest.Client {
		url, _ := s.serve(append([]string{"serve"}, flags...)...)
		return apitest.Client{T: t, URL: url + "/graphql"}.Bearer(strings.TrimSpace(token))
	}
	at("--tokens=false").Fails(`mutation { createToken(name: "t") { secret } }`, access.Forbidden, "turned off")
	at("--max-token-lifetime", "1ms").Fails(`{ viewer { id } }`, access.Unauthenticated, "expired")
	at("--max-token-lifetime", "90d").OK(`{ viewer { id } }`)
	s.says(0, "token list", time.Now().UTC().Format(time.DateOnly)+"\n")
	for _, span := range []string{"0", "-1h", "90", "1.5d", "99999d"} {
		s.says(2, "serve --max-token-lifetime="+span, "a positive number of days or hours")
		s.says(2, "prune --keep-log="+span, "a positive number of days or hours")
	}
	s.says(0, "prune --keep-log 365d", "audit entries deleted: 0")
	s.says(0, "prune --keep-log 1ms", "audit entries deleted: 5")
}

func TestTokenCreateWarnsOfWhatAConditionLacks(t *testing.T) {
	s := filled(t, "canis.db")
	s.write("canis.yaml", strings.Replace(policy, "pay]}", "pay], attributes: {seller: organization}}", 1)+
		"conditions: {known: {type: invoice, label: from a known seller, where: {seller: {can: organization.read}}}}\n"+
		"restrictions: [{permissions: [invoice.pay], only_if: known}]\n")
	token, warnings := s.run(0, "token", "create", "user:ana", "--permissions", "invoice.pay")
	if !strings.HasPrefix(token, "canis_") || !strings.Contains(warnings, "warning: invoice.pay depends on organization.read") {
		t.Errorf("it prints %q, and warns %q", token, warnings)
	}
	_, warnings = s.run(0, "token", "create", "user:ana", "--organization", "organization:toms")
	if !strings.Contains(warnings, "only inside its organization") {
		t.Errorf("in one organization it warns %q", warnings)
	}
}
