//go:build unix

package faults_test

import (
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAReplicaThatIsDownSilentOrAnotherSitesCostsOnlySpeed(t *testing.T) {
	t.Parallel()
	testdb.RequirePostgres(t)
	primary, err := testdb.NewServer()
	must(t, err)
	t.Cleanup(primary.Remove)
	s := newSite(t, primary.URL("postgres"))
	_, err = s.db().Exec("CREATE DATABASE other")
	must(t, err)
	newSite(t, primary.URL("other")).run("grant", "user:ana", "reader", "folder:a")
	standby, err := primary.NewStandby()
	must(t, err)
	t.Cleanup(standby.Remove)
	const list = `{ objects(subject: "user:ana", anyOf: ["file.read"], type: "file") { totalCount } }`

	proxy, private := testdb.NewProxy(t, standby.URL("postgres")), freeAddress(t)
	proxy.Down.Store(true)
	v := s.serve("--read-db", proxy.URL, "--metrics-addr", private, "--timeout", "4s")
	v.Want(list, `{"objects": {"totalCount": 0}}`)
	proxy.Down.Store(false)
	// A commit sends the replica all that the primary has logged. After other records alone, it may wait 15 seconds for them.
	commit := func() {
		v.OK(`mutation { createToken(name: "test") { secret } }`)
		time.Sleep(20 * time.Millisecond)
	}
	until(t, "the replica answers", func() bool {
		commit()
		v.Want(list, `{"objects": {"totalCount": 0}}`)
		return metric(t, private, "canis_replica_answered_total") > 0
	})
	proxy.SilenceAt.Store(new("count(*)"))
	until(t, "it goes silent in a statement", func() bool {
		commit()
		v.Want(list, `{"objects": {"totalCount": 0}}`)
		return proxy.SilenceAt.Load() == nil
	})
	if log := v.log(); !strings.Contains(log, "the replica is not used") || !strings.Contains(log, "the replica answers again") {
		t.Errorf("the server said %s", log)
	}

	for _, wrong := range []string{standby.URL("other"), primary.URL("other")} {
		v := s.serve("--read-db", wrong)
		for range 20 {
			v.Want(anaCanRead, `{"can": false}`)
			v.Want(list, `{"objects": {"totalCount": 0}}`)
		}
	}
	for flags, words := range map[[2]string]string{{s.database, "copy.db"}: "postgres://", {"site.db", s.database}: "on PostgreSQL"} {
		if out, err := s.command("serve", "--db", flags[0], "--read-db", flags[1]).CombinedOutput(); err == nil || !strings.Contains(string(out), words) {
			t.Errorf("%v gives %s", flags, out)
		}
	}
}
