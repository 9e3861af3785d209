//go:build unix

package faults_test

import (
	"context"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testapp"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// firstRelease is the commit of the release whose servers know only the order of audit ids.
const firstRelease = "a5b7b866e83ed886d1393997cc0bc533022a5fe7"

func buildFirstRelease(t *testing.T) string {
	t.Helper()
	if shallow, err := exec.Command("git", "rev-parse", "--is-shallow-repository").Output(); err != nil || strings.TrimSpace(string(shallow)) != "false" {
		testdb.SkipEvenInCI(t, "this checkout has no history, from which to build an earlier release. To run it, use a full clone")
	}
	folder := testapp.Folder(t, "first-release")
	build := exec.Command("sh", "-ec", `git -C "$1" archive "$2" | tar -x; go build -ldflags=-w -o canis-first ./cmd/canis`, "sh", testapp.Checkout(), firstRelease)
	build.Dir = folder
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return filepath.Join(folder, "canis-first")
}

func TestServersOfTheFirstReleaseAreRightUntilTheyStop(t *testing.T) {
	testdb.OnlyInCI(t)
	t.Parallel()
	old := emptySite(t, testdb.Postgres(t))
	upgraded := *old
	old.program = buildFirstRelease(t)
	old.populate()
	upgraded.token = old.token
	writer, reader := old.serve(), old.serve()

	// The two old servers take turns at a grant and its revocation, until the migration stops them.
	var rounds atomic.Int64
	var load sync.WaitGroup
	granted := false
	load.Go(func() {
		for ctx := context.Background(); rounds.Load() < 100_000; rounds.Add(1) {
			if r, err := writer.try(ctx, map[bool]string{false: grantAna, true: revokeAna}[granted]); err != nil || len(r.Errors) > 0 {
				return
			}
			granted = !granted
			r, err := reader.try(ctx, anaCanRead)
			if err != nil || len(r.Errors) > 0 {
				return
			}
			if got := r.One("can") == "true"; got != granted {
				t.Errorf("round %d: the answer is %t", rounds.Load(), got)
			}
		}
	})
	until(t, "the old servers are busy", func() bool { return rounds.Load() > 20 })
	v := upgraded.serve()
	load.Wait()
	if got := v.OK(anaCanRead).One("can") == "true"; got != granted {
		t.Errorf("after the migration the answer is %t, which is not the last that was acknowledged", got)
	}

	// A revocation commits after a later change. An old server that had read the later one would never see it.
	wantStopped := func() {
		t.Helper()
		if r, err := reader.try(t.Context(), anaCanRead); err != nil || len(r.Errors) == 0 || r.One("can") == "true" {
			t.Errorf("the old server gives %+v, %v", r, err)
		}
	}
	v.OK(grantAna)
	wantStopped()
	late, _ := hold(t, upgraded.db(), `DELETE FROM canis_grants WHERE subject = 'user:ana';
		INSERT INTO canis_audit VALUES (DEFAULT, 0, '', '', 'grant.delete', 'folder:a', 'user:ana', '', '', '')`)
	v.OK(`mutation { createOrganization(id: "organization:b") { id } }`)
	v.Want(anaCanRead, `{"can": true}`)
	wantStopped()
	must(t, late.Commit())
	v.Want(anaCanRead, `{"can": false}`)
	wantStopped()
	if status := reader.status("/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("the old server's /readyz gives %d", status)
	}
	if out, err := old.command("can", "user:ana", "file.read", "file:a").CombinedOutput(); err == nil || !strings.Contains(string(out), "newer") {
		t.Errorf("the old command says %s", out)
	}
}
