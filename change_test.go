package canis_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// onShop runs a test on both databases, on a site with no ent app. Tom owns the shop, where Ana is a client.
func onShop(t *testing.T, test func(*testing.T, *canis.Canis)) {
	t.Helper()
	policy := apitest.Policy(t, `
version: 1
objects:
  invoice: {parent: organization, operations: [read, pay], creator: issuer}
profiles:
  admin:  {permissions: [invoice.read, resource.*, grant.*, grant.escalate]}
  client: {permissions: [invoice.read, invoice.pay]}
roles:
  owner:  {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  payer:  {profile: client, permissions: [invoice.pay]}
  issuer: {scope: invoice, permissions: [invoice.read]}
`)
	testdb.Each(t, func(t *testing.T, location string) {
		c, err := canis.Open(t.Context(), canis.Config{Policy: policy, Database: location, Logger: slog.New(slog.DiscardHandler)})
		wantCode(t, err, "")
		defer c.Close()
		wantCode(t, c.Import(c.AsSystem(t.Context()), "shop.jsonl", strings.NewReader(`
{"kind":"object","id":"organization:shop","profiles":["admin","client"]}
{"kind":"object","id":"organization:other","profiles":["admin","client"]}
{"kind":"object","id":"invoice:1","parent":"organization:shop"}
{"kind":"object","id":"invoice:2","parent":"organization:other"}
{"kind":"object","id":"user:tom"}
{"kind":"object","id":"user:ana"}
{"kind":"grant","subject":"user:tom","role":"owner","target":"organization:shop"}
{"kind":"grant","subject":"user:tom","role":"payer","target":"invoice:2"}
{"kind":"grant","subject":"user:ana","role":"payer","target":"invoice:1"}`)), "")
		test(t, c)
	})
}

// wantCode wants no error for "".
func wantCode(t *testing.T, err error, code access.Code) {
	t.Helper()
	if code == "" && err != nil || code != "" && access.CodeOf(err) != code {
		t.Fatalf("got %v, want the code %q", err, code)
	}
}

func wantCan(ctx context.Context, t *testing.T, permission string, target access.Ref, can bool) {
	t.Helper()
	if canis.Can(ctx, permission, target) != can {
		t.Errorf("Can(%s, %q) is not %t", permission, target, can)
	}
}

func TestCanAndIsAnswerForTheContextsViewer(t *testing.T) {
	onShop(t, func(t *testing.T, c *canis.Canis) {
		ctx := t.Context()
		tom, client, system := c.AsUser(ctx, "tom", ""), c.AsUser(ctx, "tom", "client"), c.AsSystem(ctx)
		wantCan(tom, t, "invoice.read", "invoice:1", true)
		wantCan(tom, t, "invoice.read", access.Anywhere, true)
		wantCan(tom, t, "invoice.pay", "invoice:2", false)
		wantCan(client, t, "invoice.pay", "invoice:2", true)
		wantCan(client, t, "invoice.read", "invoice:1", false)
		wantCan(system, t, "invoice.read", "invoice:2", true)
		for _, viewer := range []context.Context{tom, system} {
			wantCan(viewer, t, "invoice.raed", "invoice:1", false)
			for _, target := range []access.Ref{"invoice:9", "", "invoice", "invocie:1"} {
				wantCan(viewer, t, "invoice.read", target, false)
			}
		}
		if !canis.Is(tom, "admin") || canis.Is(tom, "client") || !canis.Is(client, "client") || canis.Is(system, "admin") {
			t.Error("Is does not follow the active profile")
		}
		for _, nobody := range []context.Context{ctx, c.AsUser(system, "*", ""), c.AsUser(system, "eve", ""), c.AsUser(ctx, "ana", "admin")} {
			wantCan(nobody, t, "invoice.pay", "invoice:1", false)
			if canis.Is(nobody, "admin") || canis.Is(nobody, "client") {
				t.Error("a viewer who holds nothing has a profile")
			}
		}
	})
}

func TestGrantAndRevokeFollowTheRules(t *testing.T) {
	onShop(t, func(t *testing.T, c *canis.Canis) {
		ctx := t.Context()
		tom, ana := c.AsUser(ctx, "tom", ""), func() context.Context { return c.AsUser(ctx, "ana", "") }
		change := func(do func(context.Context, ...canis.Grant) (bool, error), as context.Context, code access.Code, changes bool, grants ...canis.Grant) {
			t.Helper()
			changed, err := do(as, grants...)
			if wantCode(t, err, code); changed != changes {
				t.Errorf("changed is %t", changed)
			}
		}
		read := canis.Grant{Subject: "user:ana", Permission: "invoice.read", Target: "invoice:1"}
		foreign, lapsed := read, read
		foreign.Target, lapsed.Expires = "invoice:2", time.Now().Add(-time.Hour)
		change(c.Grant, ctx, access.Unauthenticated, false, read)
		change(c.Grant, ana(), access.Forbidden, false, read)
		change(c.Grant, tom, access.Forbidden, false, read, foreign)
		change(c.Grant, tom, access.BadUserInput, false, lapsed)
		wantCan(ana(), t, "invoice.read", "invoice:1", false)
		change(c.Grant, tom, "", true, read)
		change(c.Grant, tom, "", false, read)
		wantCan(ana(), t, "invoice.read", "invoice:1", true)
		change(c.Grant, c.AsSystem(ctx), "", true, foreign)
		change(c.Revoke, tom, access.Forbidden, false, foreign)
		change(c.Revoke, tom, "", true, read)
		change(c.Revoke, tom, "", false, read)
		wantCan(ana(), t, "invoice.read", "invoice:1", false)
	})
}

func TestObjectsAreRegisteredFromGo(t *testing.T) {
	onShop(t, func(t *testing.T, c *canis.Canis) {
		ctx := t.Context()
		tom, system := c.AsUser(ctx, "tom", ""), c.AsSystem(ctx)
		wantCode(t, c.CreateObject(tom, "invoice:3", "organization:other"), access.Forbidden)
		wantCan(tom, t, "invoice.read", "invoice:3", false)
		wantCode(t, c.CreateObject(tom, "invoice:3", "organization:shop"), "")
		wantCan(tom, t, "invoice.read", "invoice:3", true)
		wantCode(t, c.MoveObject(tom, "invoice:3", "organization:other"), access.Forbidden)
		wantCode(t, c.MoveObject(system, "invoice:3", "organization:other"), "")
		wantCan(c.AsUser(ctx, "tom", ""), t, "invoice.read", "invoice:3", true) // As its creator.
		wantCode(t, c.DeleteObject(tom, "invoice:3", false), access.Forbidden)
		wantCode(t, c.DeleteObject(system, "organization:other", false), access.Conflict)
		wantCode(t, c.DeleteObject(system, "organization:other", true), "")
		wantCan(system, t, "invoice.read", "invoice:3", false)
		wantCode(t, c.Import(tom, "none.jsonl", strings.NewReader(`{"kind":"object","id":"user:eve"}`)), access.Forbidden)
		wantCode(t, c.Sync(system), access.BadUserInput)
	})
}
