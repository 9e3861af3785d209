package cli_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAStartWithAChangedPolicyIsAudited(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := newShell(t, database)
		token, _ := s.run(0, "init")
		first := contentsOf(t, "canis.yaml")
		second := strings.Replace(first, "[invoice.read, invoice.pay]", "[invoice.*]", 1)
		record := func(policy string) string { return fmt.Sprintf(`{"sha256":"%x"}`, sha256.Sum256([]byte(policy))) }
		start := func(policy string, want ...string) {
			t.Helper()
			s.write("canis.yaml", policy)
			url, _ := s.serve("serve", "--shutdown-delay", "0")
			log := apitest.Client{T: t, URL: url + "/graphql"}.Bearer(strings.TrimSpace(token)).OK(`{ auditLog(object: "site") { nodes { action before after } } }`)
			var got []string
			for i, action := range log.At("auditLog.nodes.action") {
				if action == "policy.change" {
					got = append(got, log.At("auditLog.nodes.before")[i], log.At("auditLog.nodes.after")[i])
				}
			}
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("the log has %s, want %s", got, want)
			}
		}
		start(first)

		// Neither another command nor a server that refuses to start counts.
		s.write("canis.yaml", first+"# A draft.\n")
		s.run(0, "migrate")
		s.run(2, "serve", "--oidc-issuer", "no URL")
		start(first)

		var servers sync.WaitGroup
		for range 4 {
			servers.Go(func() {
				site, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, second), Database: database})
				if err != nil || site.Close() != nil {
					t.Error(err)
				}
			})
		}
		servers.Wait()
		start(second, record(first), record(second))

		s.run(0, "prune", "--keep-log", "1ns")
		start(second)
		start(first, record(second), record(first))
	})
}
