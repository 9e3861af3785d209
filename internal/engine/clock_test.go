package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const clockPolicy = `
objects: {doc: {parent: organization, operations: [read]}}
profiles: {day: {permissions: [doc.read]}}
roles: {reader: {profile: day, permissions: [doc.read]}}`

// expiringWorld has users in nested teams, with grants that end at whole hours after an epoch, or never.
type expiringWorld struct {
	epoch  time.Time
	grants []model.Grant
}

func newExpiringWorld(t *testing.T, r *rand.Rand, location string, seed int) (*expiringWorld, func(typ string, n int) access.Ref) {
	w := &expiringWorld{epoch: time.Date(2100, time.January, 1, 0, 0, 0, 0, time.UTC)}
	name := func(typ string, n int) access.Ref { return access.Ref(fmt.Sprint(typ, ":", seed, "-", n)) }
	records, given := &change.Records{}, map[model.GrantKey]bool{}
	add := func(id, parent access.Ref) {
		records.Objects = append(records.Objects, change.At[change.Object]{Record: change.Object{ID: id, Parent: parent}})
	}
	add(name("organization", 0), "")
	records.Objects[0].Record.Details = &change.Details{Profiles: []string{"day"}}
	for n := range 4 {
		add(name("user", n), "")
		add(name("team", n), name("organization", 0))
		add(name("doc", n), name("organization", 0))
	}
	for range 16 {
		g := model.Grant{Subject: name([]string{"user", "team"}[r.IntN(2)], r.IntN(4)), Permission: access.Membership, Target: name("team", r.IntN(4))}
		switch r.IntN(8) {
		case 0:
			g.Target = name("organization", 0)
		case 1, 2, 3:
			g.Subject, g.Permission, g.Role, g.Target = name("team", r.IntN(4)), "", "reader", name("doc", r.IntN(4))
		}
		if r.IntN(4) > 0 {
			g.Expires = w.epoch.Add(time.Duration(1+r.IntN(12)) * time.Hour)
		}
		if !given[g.Key()] {
			given[g.Key()] = true
			w.grants, records.Grants = append(w.grants, g), append(records.Grants, change.At[model.Grant]{Record: g})
		}
	}
	s := testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(clockPolicy))))
	must(change.Do(t.Context(), s, change.System, func(c *change.Change) error { return c.Import(t.Context(), records) }))
	return w, name
}

// reads is the naive answer at one time.
func (w *expiringWorld) reads(user, doc access.Ref, at time.Time) bool {
	holders := map[access.Ref]bool{user: true}
	for range w.grants {
		for _, g := range w.grants {
			everyTeam := g.Target.Type() == access.Organization
			switch {
			case !holders[g.Subject] || !g.Expires.IsZero() && !g.Expires.After(at):
			case g.Target == doc:
				return true
			case everyTeam:
				for _, other := range w.grants {
					holders[other.Subject] = holders[other.Subject] || other.Subject.Type() == access.Team
				}
			case g.Permission == access.Membership:
				holders[g.Target] = true
			}
		}
	}
	return false
}

func TestNoAccessOutlivesItsGrantWhereverTheClockMoves(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		ctx, yeses, crossings := t.Context(), 0, 0
		for seed := range 12 {
			r := rand.New(rand.NewPCG(uint64(seed), 11))
			w, name := newExpiringWorld(t, r, location, seed)
			// Each reading of the clock is a step, after which time may jump.
			clock, moving := w.epoch, true
			s := testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(clockPolicy))))
			s.Store.SetClock(func() time.Time {
				read := clock
				if moving && r.IntN(4) == 0 {
					clock = clock.Add(time.Hour)
				}
				return read
			})
			s.EnableCache(1 << 20)
			// Each user has one long request, whose viewer keeps what it has computed.
			viewers := map[access.Ref]*request.Viewer{}
			for n := range 4 {
				_, running := (&request.Requests{Timeout: time.Hour}).Begin(ctx)
				viewers[name("user", n)] = request.NewViewer(request.Caller{Subject: name("user", n), Request: running}, s)
			}
			for range 40 {
				user, doc := name("user", r.IntN(4)), name("doc", r.IntN(4))
				q := engine.Question{Subject: string(user), AnyOf: []string{"doc.read"}, Target: string(doc)}
				questions := []func() bool{
					func() bool { return must(s.Can(ctx, s, q))[0] },
					func() bool { return must(viewers[user].Latest().Can(ctx, "doc.read", access.Path{doc}, nil)) },
					func() bool { return must(explain.Answer(ctx, s, q, rule.Everything)).Allowed },
					func() bool {
						q.Type = "doc"
						return len(must(must(s.Objects(ctx, q)).Refs(ctx))) > 0
					},
					func() bool {
						q.Type = "user"
						return slices.Contains(must(must(s.Subjects(ctx, s, q)).Refs(ctx)), user)
					},
				}
				moving = true
				began, kind := clock, r.IntN(len(questions))
				got := questions[kind]()
				atFirst, atLast := w.reads(user, doc, began), w.reads(user, doc, clock)
				if got != atFirst && got != atLast {
					t.Fatalf("seed %d, question %d: %s reads %s is %v between %v and %v", seed, kind, user, doc, got, began, clock)
				}
				// Whatever that has left in the cache and the viewer must be right now that the clock stands still.
				moving = false
				for n := range 4 {
					doc = name("doc", n)
					q.Target = string(doc)
					for kind, question := range questions[:2] {
						if got := question(); got != w.reads(user, doc, clock) {
							t.Fatalf("seed %d, question %d: at %v, %s reads %s is %v", seed, kind, clock, user, doc, got)
						}
					}
				}
				if got {
					yeses++
				}
				if atFirst != atLast {
					crossings++
				}
			}
		}
		if yeses < 40 || crossings < 3 {
			t.Errorf("%d yeses, and %d expiries within a decision, show too little", yeses, crossings)
		}
	})
}

func TestExpiriesAgreeWithTheDecisionAtEachTime(t *testing.T) {
	location, seen := testdb.SQLite(t), map[bool]int{}
	for seed := range 12 {
		w, name := newExpiringWorld(t, rand.New(rand.NewPCG(uint64(seed), 12)), location, seed)
		s := testdb.Engine(t, location, must(access.ParsePolicy("canis.yaml", []byte(clockPolicy)))).At(w.epoch)
		for n := range 16 {
			user, doc := name("user", n/4), name("doc", n%4)
			expiries, path := must(s.Expiries(t.Context(), user, "day")), must(s.Path(t.Context(), doc))
			for hours := 1; hours <= 13; hours++ {
				until := w.epoch.Add(time.Duration(hours) * time.Hour)
				want := w.reads(user, doc, until.Add(-time.Microsecond))
				if hours == 13 {
					until = time.Time{}
				}
				seen[want]++
				if got := expiries.Lasts("doc.read", path, until); got != want {
					t.Fatalf("seed %d: %s reads %s until %v is %v", seed, user, doc, until, got)
				}
			}
		}
	}
	if seen[true] < 100 || seen[false] < 100 {
		t.Errorf("the answers show too little: %v", seen)
	}
}
