package acceptance_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var seeds = flag.Int("seeds", testdb.Size(3, 12), "how many random sites the test of random mutations makes")

const stepsInASite = 180

// state is a site between two mutations.
type state struct {
	objects     []model.Object
	roles       []model.Role
	grants      []model.Grant
	invitations []model.Invitation
	paths       map[access.Ref]access.Path
	// holders has every user and team, at each of the trial's times.
	holders []map[access.Ref]*engine.LoadedSubject
}

// read returns the last state if no record has changed since.
func (tr *trial) read(ctx context.Context) state {
	var s state
	db := tr.Engine.Store
	if err := errors.Join(
		db.EachObject(ctx, func(o model.Object) error { s.objects = append(s.objects, o); return nil }),
		db.EachGrant(ctx, func(g store.NamedGrant) error { s.grants = append(s.grants, g.Grant); return nil }),
	); err != nil {
		tr.T.Fatal(err)
	}
	for _, role := range must(db.StoredRoles(ctx)) {
		s.roles = append(s.roles, model.Role(role))
	}
	s.invitations = must(db.Invitations(ctx, store.InvitationQuery{Lapsed: true}))
	targets := []access.Ref{access.Site, "organization:*", "team:*", "folder:*", "doc:*"}
	var subjects []access.Ref
	for _, o := range s.objects {
		if targets = append(targets, o.ID); o.ID.Type() == access.User || o.ID.Type() == access.Team {
			subjects = append(subjects, o.ID)
		}
	}
	if s.paths = must(tr.Engine.Locate(ctx, targets)); len(s.differences(tr.state)) == 0 {
		return tr.state
	}
	for _, at := range tr.times {
		s.holders = append(s.holders, must(tr.Engine.At(at).LoadSubjects(ctx, subjects)))
	}
	return s
}

// tenant is the id of the top organization above a target, the first letter of a user's id, or "" for the site.
func (s state) tenant(ref access.Ref) string {
	switch path := s.paths[ref]; {
	case ref.Type() == access.User:
		return ref.ID()[:1]
	case len(path) > 1 && path[len(path)-2].Type() == access.Organization && path[len(path)-2].IsObject():
		return path[len(path)-2].ID()
	}
	return ""
}

// records maps each record to its tenant.
func (s state) records() map[string]string {
	all := map[string]string{}
	for _, o := range s.objects {
		all[model.JSON(o)] = s.tenant(o.ID)
	}
	for _, r := range s.roles {
		all[model.JSON(r)] = s.tenant(access.Role{Key: r.Key}.Owner())
	}
	for _, g := range s.grants {
		all[model.JSON(g)] = s.tenant(g.Target)
	}
	for _, i := range s.invitations {
		all[model.JSON(i)] = s.tenant(i.Target)
	}
	return all
}

// differences has the records that only one of two states has.
func (s state) differences(other state) map[string]string {
	mine, all := s.records(), other.records()
	for line, tenant := range mine {
		if _, shared := all[line]; shared {
			delete(all, line)
		} else {
			all[line] = tenant
		}
	}
	return all
}

func underEachProfile(policy *access.Policy, holder *engine.LoadedSubject, at time.Time) []*access.Permissions {
	var held *access.Permissions
	if holder != nil {
		held = policy.Decide(holder.Holder, at)
	}
	all := []*access.Permissions{held.As("")}
	for _, profile := range policy.Profiles() {
		all = append(all, held.As(profile.Name))
	}
	return all
}

// formsOf lists each permission that is held anywhere, plain and under each condition.
func (tr *trial) formsOf(held *access.Permissions) (forms []string) {
	for _, permission := range held.On(access.PathOf(access.Anywhere)) {
		forms = append(forms, permission)
		for _, branch := range held.Branches(permission) {
			forms = append(forms, model.Form(permission, branch.If.Name))
		}
	}
	return forms
}

// covering says whether grants of any of some forms cover a path, whatever its attributes are.
func covering(held *access.Permissions, forms ...string) func(access.Path) bool {
	return func(path access.Path) bool {
		return slices.ContainsFunc(forms, func(form string) bool {
			permission, condition := model.SplitForm(form)
			if condition == "" {
				return held.Can(permission, path)
			}
			return held.Branch(permission, condition).Granted.Passes(path)
		})
	}
}

// checkGains fails if anybody will at any time hold more than they would have, unless the giver would have held it
// then, within the limit of their token. It returns whether anybody has gained anything.
func (tr *trial) checkGains(before, after state, giver access.Ref, limit model.Limit) (gained bool, err error) {
	paths := maps.Clone(after.paths)
	for ref, path := range paths {
		if before.paths[ref] == nil { // What was held on a new object is what it inherits, whoever once had its id.
			paths[ref] = append(access.Path{access.Class(ref.Type())}, path[1:]...)
		}
	}
	for i, at := range tr.times {
		givers := keep(underEachProfile(tr.policy, before.holders[i][giver], at), func(p *access.Permissions) bool {
			return limit.Profile == "" || p.Profile() == limit.Profile
		})
		for subject, holder := range after.holders[i] {
			chosen := *holder
			chosen.Grants = slices.DeleteFunc(slices.Clone(holder.Grants), func(g access.Grant) bool {
				return g.Role != nil && g.Role.Key == "author" && before.paths[g.Target[0]] == nil
			})
			had := underEachProfile(tr.policy, before.holders[i][subject], at)
			old := before.holders[i][subject]
			hasJoined := old != nil && len(model.Without(holder.Teams, old.Teams)) > 0
			for profile, has := range underEachProfile(tr.withoutUpstream, &chosen, at) {
				for _, form := range tr.formsOf(has) {
					permission, condition := model.SplitForm(form)
					holds, held := covering(has, form), covering(had[profile], permission, form)
					enough := []string{permission}
					// The other condition means other rows for another person. But whoever may fill a team is trusted with all that it holds.
					if condition == "open" || hasJoined {
						enough = append(enough, form)
					}
					for ref, path := range paths {
						if !holds(after.paths[ref]) || held(path) {
							continue
						}
						gained = true
						if !slices.ContainsFunc(givers, func(p *access.Permissions) bool { return covering(p, enough...)(path) }) {
							return true, fmt.Errorf("%s has gained %s on %s at %s, which %s lacked", subject, form, ref, at, giver)
						}
						if !permits(limit, permission, after.paths[ref]) {
							return true, fmt.Errorf("%s has gained %s on %s, which is beyond the token", subject, form, ref)
						}
					}
				}
			}
		}
	}
	return gained, nil
}

// tally counts the mutations of each kind that were tried and that changed something.
type tally struct {
	tried, changed map[string]int
	gains, reused  int
	// narrow counts the changes by narrow tokens and keys, byKey those by keys, and suspended the attempts by suspended users.
	narrow, byKey, suspended int
	// viewed counts the viewings, and seenLess those in which the user would have seen more.
	viewed, seenLess int
}

func (tr *trial) step(t *testing.T, count *tally) {
	tr.suspendOrRestore()
	before, m := tr.state, tr.mutation()
	kind, _, _ := strings.Cut(m.field, "(")
	if tr.policy.Version() >= 2 && tr.extra.IntN(3) == 0 {
		m.tryInAViewing(t, count)
	}
	if m.limit.Narrows() {
		m.wantNoMoreSeen(t, m.client, m.limit.Organization)
	}
	r := m.client.Do("mutation { " + m.field + " { __typename } }")
	tr.state = tr.read(t.Context())
	differences := tr.differences(before)
	fail := func(why string) {
		t.Fatalf("%s\n%s %v %+v sent %s\nand got %s\nwhich changed %v", why, m.actor, m.client.Headers["Canis-Profile"], m.limit, m.field, r.Body, differences)
	}
	if before.isSuspended(m.actor) {
		count.suspended++
		if r.Status != http.StatusUnauthorized || len(differences) > 0 {
			fail("a suspended user was let in")
		}
		return
	}
	if r.Code() == access.Internal || r.Code() == access.Unavailable || r.Status != 200 {
		fail("the request failed")
	}
	if count.tried[kind]++; len(differences) == 0 {
		return
	}
	if count.changed[kind]++; len(r.Errors) > 0 && r.One(kind) == "null" {
		fail("a refusal has left something behind")
	}
	for line, tenant := range differences {
		if tenant != before.tenant(m.giver) {
			fail("this is not the tenant's own: " + line)
		}
	}
	if m.limit.Narrows() {
		count.narrow++
		if m.hasKey {
			count.byKey++
		}
		if err := checkLimit(kind, m.limit, before, tr.state); err != nil {
			fail(err.Error())
		}
	}
	gained, err := tr.checkGains(before, tr.state, m.giver, m.limit)
	if err != nil {
		fail(err.Error())
	}
	if gained {
		count.gains++
	}
	for ref := range tr.paths {
		if before.paths[ref] == nil && slices.Contains(tr.deleted, ref) {
			count.reused++
		}
	}
	for _, o := range before.objects {
		if tr.paths[o.ID] == nil {
			tr.deleted = append(tr.deleted, o.ID)
		}
	}
}

func TestRandomMutationsGiveNoMoreThanTheActorHolds(t *testing.T) {
	count := tally{tried: map[string]int{}, changed: map[string]int{}}
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			database := testdb.SQLite
			if seed%6 == 5 {
				database = testdb.Postgres
			}
			tr := newTrial(t, database(t), seed)
			for range stepsInASite {
				tr.step(t, &count)
			}
		})
	}
	tried, changed := 0, 0
	for kind, n := range count.tried {
		tried, changed = tried+n, changed+count.changed[kind]
	}
	t.Logf("%d of %d mutations changed something: %+v", changed, tried, count)
	if t.Failed() || tried < 4*stepsInASite {
		return
	}
	if changed < tried/4 || count.gains < tried/25 || count.reused == 0 || count.narrow < tried/100 || count.suspended < tried/100 ||
		count.byKey < tried/200 || count.viewed < tried/50 || count.seenLess < tried/100 {
		t.Error("too few mutations succeed for this to show much")
	}
	for kind := range count.tried {
		if beyondTenants := slices.Contains(neverAllowed, kind); beyondTenants != (count.changed[kind] == 0) {
			t.Errorf("%s changed something %d times", kind, count.changed[kind])
		}
	}
}
