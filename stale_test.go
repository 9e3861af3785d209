package canis_test

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var anaPays = canis.Grant{Subject: "user:ana", Role: "payer", Target: "invoice:1"}

// twoServers runs a test on a site where every request is Ana's, and gives it another server on the same database.
func twoServers(t *testing.T, test func(t *testing.T, here, there *canis.Canis)) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, location string) {
		open := func() *canis.Canis {
			c, err := canis.Open(t.Context(), canis.Config{
				Database: location, Logger: slog.New(slog.DiscardHandler),
				Policy:       apitest.Policy(t, "objects: {invoice: {operations: [pay]}}\nroles: {payer: {permissions: [invoice.pay]}}"),
				Authenticate: func(*http.Request) (*canis.Identity, error) { return &canis.Identity{UserID: "ana"}, nil },
			})
			wantCode(t, err, "")
			t.Cleanup(func() { _ = c.Close() })
			return c
		}
		here := open()
		wantCode(t, here.Import(here.AsSystem(t.Context()), "", strings.NewReader(`{"kind":"object","id":"invoice:1"}
			{"kind":"object","id":"user:ana"}`)), "")
		test(t, here, open())
	})
}

func inRequest(c *canis.Canis, handle func(context.Context)) {
	c.Middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { handle(r.Context()) })).
		ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
}

func setAccess(ctx context.Context, t *testing.T, c *canis.Canis, granted bool) {
	t.Helper()
	change := c.Revoke
	if granted {
		change = c.Grant
	}
	_, err := change(c.AsSystem(ctx), anaPays)
	wantCode(t, err, "")
}

func TestAChangeWithinARequestIsSeenByAllThatFollows(t *testing.T) {
	twoServers(t, func(t *testing.T, c, _ *canis.Canis) {
		for name, contextOfChange := range map[string]func(context.Context) context.Context{
			"the request's context": func(ctx context.Context) context.Context { return ctx },
			"another context":       func(context.Context) context.Context { return t.Context() },
		} {
			t.Log(name)
			setAccess(t.Context(), t, c, true)
			inRequest(c, func(ctx context.Context) {
				earlier := c.AsUser(ctx, "ana", "")
				for i, granted := range []bool{true, false, true, false} {
					if i > 0 {
						setAccess(contextOfChange(ctx), t, c, granted)
					}
					for _, asking := range []context.Context{c.AsUser(ctx, "ana", ""), earlier, ctx} {
						wantCan(asking, t, "invoice.pay", "invoice:1", granted)
						if held, err := canis.Permissions(asking); err != nil || held.Can("invoice.pay", access.PathOf("invoice:1")) != granted {
							t.Errorf("Permissions is stale: %v", err)
						}
					}
				}
			})
		}
	})
}

func TestAContextOutsideARequestIsNeverStale(t *testing.T) {
	twoServers(t, func(t *testing.T, here, there *canis.Canis) {
		setAccess(t.Context(), t, here, true)
		contexts := []context.Context{here.AsUser(t.Context(), "ana", "")}
		inRequest(here, func(ctx context.Context) {
			contexts = append(contexts, context.WithoutCancel(ctx), here.AsUser(ctx, "ana", ""))
			for _, asking := range contexts {
				wantCan(asking, t, "invoice.pay", "invoice:1", true)
			}
		})
		for _, granted := range []bool{false, true, false} {
			setAccess(t.Context(), t, there, granted)
			for _, asking := range append(contexts, here.AsUser(contexts[1], "ana", "")) {
				wantCan(asking, t, "invoice.pay", "invoice:1", granted)
			}
		}
	})
}

func TestAGrantExpiresWithinARequest(t *testing.T) {
	twoServers(t, func(t *testing.T, c, _ *canis.Canis) {
		grant := anaPays
		grant.Expires = time.Now().Add(time.Second)
		_, err := c.Grant(c.AsSystem(t.Context()), grant)
		wantCode(t, err, "")
		inRequest(c, func(ctx context.Context) {
			if !canis.Can(ctx, "invoice.pay", "invoice:1") && time.Now().Before(grant.Expires) {
				t.Error("the grant has ended early")
			}
			time.Sleep(time.Until(grant.Expires))
			wantCan(ctx, t, "invoice.pay", "invoice:1", false)
		})
	})
}
