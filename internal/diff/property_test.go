package diff_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/diff"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(t *testing.T, e *engine.Engine, data string) {
	t.Helper()
	records := files.Read("world.jsonl", strings.NewReader(data), "", source.MaxLine)
	if _, err := change.Do(t.Context(), e, change.System, func(c *change.Change) error { return c.Import(t.Context(), records) }); err != nil {
		t.Fatalf("%v\n%s", err, data)
	}
}

var requests = []access.Attributes{
	{},
	{"size": {"2"}, "tag": {"red"}, "tags": {"red", "blue"}},
	{"size": {"4"}, "tag": {"other"}, "tags": {}},
}

// A question is about one subject, who acts as a profile or as none, with one of the requests.
type question struct {
	subject, profile string
	request          int
	what             string
}

// drawWrites sets one attribute of each: of a new row, and of one that exists.
func (d dice) drawWrites() (writes []engine.Write) {
	value := func(attribute string) access.Value {
		switch drawn := d.drawValue(attribute).(type) {
		case []string:
			return drawn[:d.IntN(3)]
		default:
			if attribute == "tag" && d.chance(25) {
				return access.Value{"new"}
			}
			return access.Value{fmt.Sprint(drawn)}[:pick(d, 0, 1, 1, 1)]
		}
	}
	for range 12 {
		for _, attribute := range attributes {
			before := access.Attributes{}
			for _, name := range attributes {
				before[name] = value(name)
			}
			after := access.Attributes{attribute: value(attribute)}
			writes = append(writes, engine.Write{Object: "doc:*", After: after, Parent: access.Ref(pick(d, folders...))})
			writes = append(writes, engine.Write{Object: access.Ref(pick(d, docs...)), Before: before, After: after})
		}
	}
	return writes
}

// yesAnswers asks the real engine every question, and keeps those whose answer is yes.
func yesAnswers(t *testing.T, e *engine.Engine, writes []engine.Write) map[question]bool {
	ctx, yes := t.Context(), map[question]bool{}
	e = e.At(time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC))
	targets := model.Convert[access.Ref](slices.Concat(folders, docs, teams, users[:2], []string{"organization:1", "doc:*", "site", "anywhere"}))
	paths, evaluator := must(e.Locate(ctx, targets)), e.NewEvaluator()
	evaluator.ExpectAll(paths)
	for subject, held := range must(e.PermissionsOf(ctx, model.Convert[access.Ref](append([]string{"anybody"}, users...))...)) {
		// A user may switch to any of their profiles. Each of those has all that they have under none.
		for _, profile := range append([]string{""}, held.Profiles()...) {
			yes[question{string(subject), profile, 0, "act as it"}] = true
			for request, values := range requests {
				acting := engine.WithRequest(held.As(profile), values)
				if acting == nil {
					continue
				}
				for _, permission := range append([]string{"user.exempt", "user.read", "folder.spare"}, permissions...) {
					if e.Policy.CheckPermissions(permission) != nil {
						continue
					}
					rule := e.Rule(acting, permission)
					for _, target := range targets {
						if must(evaluator.Passes(ctx, rule, paths[target])) {
							yes[question{string(subject), profile, request, permission + " on " + string(target)}] = true
						}
					}
				}
				// A request with no credentials writes nothing.
				if request == 1 && subject != access.Anybody {
					noteWrites(t, e, acting, writes, func(what string) { yes[question{string(subject), profile, request, what}] = true })
				}
			}
		}
	}
	return yes
}

// noteWrites judges each write by its own attribute alone, so that no other one's refusal hides a gain.
func noteWrites(t *testing.T, e *engine.Engine, acting *access.Permissions, writes []engine.Write, note func(string)) {
	judges := map[string]*engine.WriteJudge{}
	for _, attribute := range attributes {
		typ := must(e.Policy.Type("doc"))
		typ.Attributes = []access.Attribute{must(typ.Attribute(attribute))}
		judges[attribute] = e.NewWriteJudge(acting, typ)
	}
	for _, write := range writes {
		for attribute, value := range write.After {
			whole := write
			whole.After = access.Attributes{}
			for _, name := range attributes {
				whole.After[name] = write.Before[name]
			}
			whole.After[attribute] = value
			if must(judges[attribute].Refusal(t.Context(), whole)) == nil {
				note(fmt.Sprint("write ", write))
			}
		}
	}
}

func TestEveryGainIsCalledWiderAndNoHarmlessEditIs(t *testing.T) {
	var mu sync.Mutex
	gains, losses := map[string]int{}, map[string]int{}
	seeds := testdb.Size(4, 60)
	t.Run("seed", func(t *testing.T) {
		for seed := range seeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				gained, lost := tryEdits(t, dice{rand.New(rand.NewPCG(uint64(seed), 0))})
				mu.Lock()
				defer mu.Unlock()
				for _, name := range gained {
					gains[name]++
				}
				for _, name := range lost {
					losses[name]++
				}
			})
		}
	})
	t.Logf("edits that gave an answer: %v\nedits that took one: %v", gains, losses)
	for _, e := range risky {
		if gains[e.name] == 0 && seeds >= 60 {
			t.Errorf("the edit %q never gave anybody an answer, so it has tested nothing", e.name)
		}
	}
}

// tryEdits makes each edit to one policy. It names those that gave an answer in one world, and those that took one.
func tryEdits(t *testing.T, d dice) (gained, lost []string) {
	tree := d.drawPolicy()
	oldFile, location, writes := d.file(tree), testdb.SQLite(t), d.drawWrites()
	old := must(access.ParsePolicy("old.yaml", []byte(oldFile)))
	site, world := testdb.Engine(t, location, old), d.drawWorld(tree, old)
	load(t, site, world)
	before := yesAnswers(t, site, writes)

	for i, e := range slices.Concat(harmless, risky, doubtful) {
		edited := clone(tree).(mapping)
		e.apply(d, edited)
		file := d.file(edited)
		now, err := access.ParsePolicy("new.yaml", []byte(file))
		if err != nil {
			continue
		}
		fail := func(format string, args ...any) {
			t.Helper()
			t.Errorf("%s: %s\n%s\nold: %s\nnew: %s\n%s", e.name, fmt.Sprintf(format, args...), diff.Policies(old, now).Text(), oldFile, file, world)
		}
		forward, backward := diff.Policies(old, now), diff.Policies(now, old)
		if i < len(harmless) && forward.Widens() {
			fail("this is called wider")
		}
		if i < 2 && (backward.Widens() || !strings.HasSuffix(forward.Text(), "Nobody gains or loses anything.\n")) {
			fail("this is called a change")
		}

		after := yesAnswers(t, must(engine.New(t.Context(), site.Store.Database(), now)), writes)
		if q, found := onlyIn(after, before); found {
			gained = append(gained, e.name)
			if !forward.Widens() {
				fail("%+v is gained, and nothing is called wider", q)
			}
		}
		// To undo an edit gives what it took. The world may not fit the edited policy, so its stored roles are passed in.
		if q, found := onlyIn(before, after); found {
			lost = append(lost, e.name)
			if err := backward.AddStored(t.Context(), site.Store); err != nil || !backward.Widens() {
				fail("%+v is gained by undoing this, and nothing is called wider (%v)", q, err)
			}
		}
	}
	return gained, lost
}

func onlyIn(answers, others map[question]bool) (question, bool) {
	for q := range answers {
		if !others[q] {
			return q, true
		}
	}
	return question{}, false
}
