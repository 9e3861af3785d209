// Package together_test draws worlds in which all features meet, and compares every way to read them with a naive reference.
//
// A new feature joins in four places. The world gets its data (world_test.go), a draw fills that in (draw_test.go), the
// reference says what it means (reference_test.go), and features_test.go says how to take it out of a world, which shows
// whether it has mattered. A new way to read is one more of the families below, and a new way to change a world goes into
// draw_changes_test.go. A new kind of write is a trial (attempts_test.go), which reference_writes_test.go judges.
package together_test

import (
	"flag"
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// fewestWorlds are enough for every feature to matter. Twice as many are enough for it to matter in each of its families.
const fewestWorlds = 6

var (
	firstSeed = flag.Int("together.seed", 0, "the seed of the first world")
	worlds    = flag.Int("together.worlds", testdb.Size(fewestWorlds, 2*fewestWorlds), "how many worlds to draw")

	failuresShown = flag.Int("together.failures", 2, "how many failures to show for each family in a world")
)

// A family is one kind of read or write, which each caller of a world tries.
type family struct {
	name      string
	check     func(*visit)
	onlyInApp bool
	// onlySignedIn leaves out the caller with no credentials.
	onlySignedIn bool
	// once saves time: each caller tries it with the simplifier on or off, and not with both.
	once bool
}

var families = []family{
	{name: "questions", check: checkQuestions},
	{name: "described", check: checkDescribed},
	{name: "explain", check: checkExplain, onlySignedIn: true},
	{name: "previews", check: checkPreviews, onlySignedIn: true},
	{name: "abilities", check: checkAbilities, onlySignedIn: true},
	{name: "authzen", check: checkAuthZEN, onlySignedIn: true},
	{name: "viewer", check: checkViewer},
	{name: "directory", check: checkDirectory},
	{name: "fields", check: checkFields, onlyInApp: true},
	{name: "searches", check: checkSearches, onlyInApp: true},
	{name: "rows", check: checkRows, onlyInApp: true},
	{name: "writes", check: checkWrites, onlyInApp: true},
	{name: "settings", check: checkSettings},
	{name: "review", check: checkReview, onlySignedIn: true},
	{name: "assignments", check: checkAssignments, onlyInApp: true, once: true},
	{name: "stars", check: checkStars, onlyInApp: true, once: true},
	{name: "seats", check: checkSeats, onlyInApp: true, once: true},
	{name: "children", check: checkChildren, onlyInApp: true, once: true},
	{name: "logins", check: checkLogins, onlyInApp: true, once: true},
	{name: "reasons", check: checkReasons, onlySignedIn: true, once: true},
	{name: "denials", check: checkDenialLog, onlyInApp: true, once: true},
}

func TestAllFeaturesTogetherAgreeWithTheReference(t *testing.T) {
	seen := &tally{counts: map[event]int{}}
	t.Run("seed", func(t *testing.T) {
		for seed := *firstSeed; seed < *firstSeed+*worlds; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				testdb.Alternately(t, seed, func(t *testing.T, location string) { checkWorld(t, location, seed, seen) })
			})
		}
	})
	t.Log(seen)
	// Only the usual seeds are known to exercise everything, and only if none was skipped or stopped early.
	if *firstSeed == 0 && *worlds >= fewestWorlds && seen.count(worldChecked) >= *worlds {
		seen.requireAll(t, *worlds >= 2*fewestWorlds)
	}
}

func checkWorld(t *testing.T, location string, seed int, seen *tally) {
	w := drawWorld(seed)
	defer func() {
		if t.Failed() {
			t.Logf("to repeat this: go test ./ent/entguard/internal/together -together.seed %d -together.worlds 1\n%s", seed, w)
		}
	}()
	checkDiff(t, w, seen)
	s := openSite(t, location, w)
	judge := newJudge(t, w, seen)
	for caller := range w.callers {
		s.visit(judge, caller, familiesOf(caller+seed), seed)
	}
	store := request.Engine(s.System()).Store
	store.SetSimplifier(false)
	judge.stage = "with the simplifier off, "
	for caller := range w.callers {
		s.visit(judge, caller, familiesOf(caller+seed+1), seed)
	}
	store.SetSimplifier(true)
	checkChanges(s, seed, seen)
	seen.add(worldChecked)
}

// familiesOf leaves out, for an odd turn, those that are tried once.
func familiesOf(turn int) []family {
	return filter(families, func(f family) bool { return !f.once || turn%2 == 0 })
}

// visit has one of a world's callers try some families.
func (s *openedSite) visit(judge *judge, caller int, tried []family, seed int) {
	w := judge.reference.world
	c := w.callers[caller]
	if !judge.reference.signsIn(c) {
		checkShutOut(&visit{site: s, judge: judge, world: w, number: caller, family: "sign-in"})
		return
	}
	for i, f := range tried {
		if (w.inApp || !f.onlyInApp) && (c.subject != anybody || !f.onlySignedIn) {
			// Each visit has dice of its own, so that a change to one family leaves the others' questions as they were.
			f.check(&visit{site: s, judge: judge, world: w, number: caller, family: f.name, dice: newDice(seed, 1+caller+100*i)})
		}
	}
}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
