package acceptance_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const cachedPolicy = `
objects:
  folder: {parent: [organization, folder], operations: [read, edit], upstream: guest}
profiles:
  day: {permissions: [folder.*]}
  night: {permissions: [folder.*]}
roles:
  guest: {permissions: [organization.read]}
  by_day: {profile: day, permissions: [folder.read]}
  by_night: {profile: night, permissions: [folder.edit]}
`

// randomChange is any kind of change to a small world. Many are refused, which changes nothing.
func randomChange(t *testing.T, r *rand.Rand) func(*change.Change) error {
	ctx := t.Context()
	pick := func(among ...string) string { return among[r.IntN(len(among))] }
	one := func(types ...string) string { return fmt.Sprintf("%s:%d", pick(types...), r.IntN(3)) }
	role := pick("0/own", "1/own", "site_wide")
	var line string
	switch r.IntN(12) {
	case 0:
		ref := access.Ref(one("user", "team", "organization", "folder"))
		return func(c *change.Change) error {
			return c.Delete(ctx, strings.Replace(ref.Type(), "folder", change.Resource, 1), ref, true)
		}
	case 1:
		return func(c *change.Change) error { return c.DeleteRole(ctx, role, true) }
	case 2:
		g := model.Grant{Subject: access.Ref(one("user", "team")), Permission: "team.member", Target: access.Ref(one("team", "organization"))}
		return func(c *change.Change) error { return c.Revoke(ctx, change.At[model.Grant]{Record: g}) }
	case 3:
		line = fmt.Sprintf(`{"kind":"object","id":%q,"profile":%q}`, one("user"), pick("day", "night"))
	case 4:
		line = fmt.Sprintf(`{"kind":"object","id":%q,"parent":%q,"profiles":["day","night"]}`, one("organization"), pick(one("organization"), "site"))
	case 5:
		line = fmt.Sprintf(`{"kind":"object","id":%q,"parent":%q}`, one("team"), pick(one("organization"), "site"))
	case 6:
		line = fmt.Sprintf(`{"kind":"object","id":%q,"parent":%q}`, one("folder"), pick(one("organization", "folder"), "site"))
	case 7:
		line = fmt.Sprintf(`{"kind":"role","id":%q,"profile":"day","permissions":[%q]}`, role, pick("folder.read", "folder.edit"))
	case 8, 9:
		line = fmt.Sprintf(`{"kind":"grant","subject":%q,"permission":"team.member","target":%q}`, one("user", "team"), pick(one("team"), one("team", "organization")))
	default:
		line = fmt.Sprintf(`{"kind":"grant","subject":%q,"role":%q,"target":%q}`, one("user", "team"), pick(role, role, "by_day", "by_night"), one("folder", "organization"))
	}
	return func(c *change.Change) error {
		return c.Import(ctx, files.ReadLines("change", strings.NewReader(line), source.MaxLine))
	}
}

func TestTheCacheIsNeverStale(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		policy, ctx := apitest.Policy(t, cachedPolicy), t.Context()
		plain, cached := testdb.Engine(t, location, policy), testdb.Engine(t, location, policy)
		memory := cached.EnableCache(1 << 20)
		var refs []access.Ref
		for n := range 12 {
			refs = append(refs, access.Ref(fmt.Sprintf("%s:%d", []string{"user", "team", "organization", "folder"}[n/3], n%3)))
		}
		type answers struct {
			held     map[access.Ref]*access.Permissions
			paths    map[access.Ref]access.Path
			subjects []access.Ref
		}
		ask := func(s *engine.Engine, folder access.Ref) (a answers) {
			var faults [4]error
			var listing store.Listing
			a.held, faults[0] = s.PermissionsOf(ctx, refs[:6]...)
			a.paths, faults[1] = s.Locate(ctx, refs)
			listing, faults[2] = s.Subjects(ctx, s, engine.Question{Type: access.User, AnyOf: []string{"folder.read"}, Target: string(folder)})
			if a.subjects, faults[3] = listing.Refs(ctx); faults != [4]error{} {
				t.Fatal(faults)
			}
			return a
		}
		r, changes, steps := rand.New(rand.NewPCG(7, 7)), 0, testdb.Size(600, 1500)
		if database.IsPostgres(location) {
			steps = testdb.Size(250, 400)
		}
		for step := range steps {
			if outcome, _ := change.Do(ctx, plain, change.System, randomChange(t, r)); !outcome.Changed() {
				continue
			}
			changes++
			want, got := ask(plain, refs[9+step%3]), ask(cached, refs[9+step%3])
			for _, subject := range refs[:6] {
				for _, profile := range []string{want.held[subject].Profile(), "day", "night"} {
					if !got.held[subject].As(profile).Equal(want.held[subject].As(profile)) || got.held[subject].Profile() != want.held[subject].Profile() {
						t.Fatalf("after step %d the permissions of %s are stale", step, subject)
					}
				}
			}
			if !reflect.DeepEqual(got.paths, want.paths) || !reflect.DeepEqual(got.subjects, want.subjects) {
				t.Fatalf("after step %d: got %v, want %v", step, got, want)
			}
		}
		if hits, misses := memory.Hits.Load(), memory.Misses.Load(); changes < steps/4 || hits < misses {
			t.Errorf("%d changes, %d hits and %d misses show too little", changes, hits, misses)
		}
	})
}

func TestAWarmQuestionTakesOneStatement(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		site := apitest.Start(t, location, canis.Config{Policy: apitest.Policy(t, cachedPolicy)})
		for _, tenant := range []string{"a", "b"} {
			site.Import(strings.ReplaceAll(`{"kind":"object","id":"organization:#"}
				{"kind":"object","id":"folder:#","parent":"organization:#"}
				{"kind":"object","id":"user:#"}
				{"kind":"grant","subject":"user:#","permission":"grant.read","target":"organization:#"}`, "#", tenant))
		}
		a := site.As("a")
		const can = `{ can(subject: "user:a", anyOf: ["folder.read"], target: "folder:a") }`
		ask := func(want string) int {
			site.Statements()
			a.Want(can, `{"can": `+want+`}`)
			return len(site.Statements())
		}
		ask("false")
		site.Import(`{"kind":"grant","subject":"user:b","permission":"folder.read","target":"folder:b"}
			{"kind":"object","id":"team:b","parent":"organization:b"}`)
		if statements := ask("false"); statements != 1 {
			t.Errorf("after another tenant's writes, the question took %d statements", statements)
		}

		expires := time.Now().Add(time.Second)
		site.Import(`{"kind":"grant","subject":"user:a","permission":"folder.read","target":"folder:a","expires":"` + expires.Format(time.RFC3339Nano) + `"}`)
		if allowed := a.OK(can).One("can"); allowed != "true" && time.Now().Before(expires) {
			t.Error("the new grant was not seen")
		}
		time.Sleep(time.Until(expires))
		ask("false")

		// As after a restore: the data changes, and the log no longer leads on from where it was.
		db, _, _ := testdb.Counted(t, location)
		if _, err := db.Exec("UPDATE canis_grants SET expires = NULL; DELETE FROM canis_audit WHERE action = 'grant.create'"); err != nil {
			t.Fatal(err)
		}
		ask("true")
	})
}
