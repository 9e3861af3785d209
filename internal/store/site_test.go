package store_test

import (
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const policyFile = `
objects:
  customer: {parent: organization, operations: [read], upstream: guest}
  invoice: {parent: customer, operations: [read, pay]}
roles:
  guest: {scope: organization, permissions: [organization.read]}
  reader: {permissions: [customer.read, invoice.read]}
  member: {permissions: [team.member]}
  own: {scope: user, permissions: [user.read]}
self: own
`

func parse(text string) *access.Policy { return must(access.ParsePolicy("canis.yaml", []byte(text))) }

var policy = parse(policyFile)

// site collects the data of a test.
type site struct{ change.Records }

// objects puts objects below a parent, or below the site for "".
func (s *site) objects(parent access.Ref, refs ...access.Ref) {
	for _, ref := range refs {
		s.Objects = append(s.Objects, change.At[change.Object]{Record: change.Object{ID: ref, Parent: parent}})
	}
}

func (s *site) user(ref access.Ref, name, email string) {
	s.Objects = append(s.Objects, change.At[change.Object]{Record: change.Object{ID: ref, Details: &change.Details{Name: &name, Email: &email}}})
}

func (s *site) role(key string, permissions ...string) {
	s.Roles = append(s.Roles, change.At[access.Role]{Record: access.Role{Key: key, Permissions: permissions}})
}

func (s *site) grant(subject access.Ref, gives string, target access.Ref) *model.Grant {
	s.Grants = append(s.Grants, change.At[model.Grant]{Record: model.GrantKey{Subject: subject, Target: target, Gives: gives}.Grant()})
	return &s.Grants[len(s.Grants)-1].Record
}

func (s *site) into(t *testing.T, location string) *engine.Engine {
	t.Helper()
	in := testdb.Engine(t, location, policy)
	_, err := change.Do(t.Context(), in, change.System, func(c *change.Change) error { return c.Import(t.Context(), &s.Records) })
	check(t, err)
	return in
}

// tenants has the organizations a, a's child sub, b and empty.
func tenants() *site {
	s, past := new(site), time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
	s.objects("", "organization:a", "organization:b", "organization:empty", "user:Zed", "user:gone", "user:root")
	s.user("user:ana", "Ána 100%", "Ana@example.com")
	s.user("user:élan", "Elan", "elan@example.org")
	s.objects("organization:a", "organization:sub", "team:a", "customer:b", "customer:C")
	s.objects("organization:sub", "customer:sub")
	s.objects("organization:b", "customer:other")
	s.objects("customer:b", "invoice:10", "invoice:9")
	s.role("auditor", "audit.read")
	s.role("a/payer", "invoice.pay")
	s.role("a/joiner", "team.member")
	s.role("sub/clerk", "invoice.read")
	s.grant("user:ana", "reader", "organization:a")
	s.grant("user:ana", "a/payer", "invoice:9")
	s.grant("user:ana", "member", "team:a")
	s.grant("user:Zed", "a/joiner", "team:a")
	s.grant("user:Zed", "team.read", "team:a")
	s.grant("user:gone", "member", "team:a").Expires = past
	s.grant("user:élan", "a/payer", "customer:sub")
	s.grant("user:élan", "reader", "customer:other")
	s.grant("team:a", "reader", "organization:b")
	s.grant("user:root", "reader", "site")
	return s
}

func wantError(t *testing.T, what string, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("%s: no error", what)
		return
	}
	for _, part := range parts {
		if !strings.Contains(strings.ToLower(err.Error()), part) {
			t.Errorf("%s: the error %q lacks %q", what, err, part)
		}
	}
}
