package main

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// loaded is a world on a running server.
type loaded struct {
	*site
	world    *world
	asker    *asker
	loadTime time.Duration
}

const clients = 8

// checks is a turn of new questions.
func checks(s system, a *asker, clients, count int) func(*sample) {
	return func(into *sample) {
		questions := a.next(count, whole)
		into.run(clients, count, func(i int) { s.can(questions[i]) })
	}
}

// list is one of the two questions that give a list.
type list struct {
	name string
	keep func(question) question
	ask  func(system, question) []string
}

var lists = []list{{"objects", byUser, system.objects}, {"subjects", byDocument, system.subjects}}

func (l list) turn(s system, a *asker) func(*sample) {
	return func(into *sample) {
		questions := a.next(100, l.keep)
		into.run(1, len(questions), func(i int) { l.ask(s, questions[i]) })
	}
}

func smallWorld(l *lab) loaded {
	w := newWorld(100)
	w.write(l.path("small.jsonl"))
	progress("loading the small world")
	pg, lite := &site{lab: l, database: l.database("small")}, &site{lab: l, database: l.path("small.db")}
	loadTime, _ := pg.load("small.jsonl")
	liteTime, _ := lite.load("small.jsonl")
	l.settle("small")
	small := loaded{pg, w, w.asker(), loadTime}
	pg.serve()
	lite.serve()
	defer lite.stop()
	agree("SQLite", w, pg, lite)

	// Without peers, SQLite stands in their place so that the rest runs the same.
	other, versus := system(lite), func(work, canis, _ string, _, _ float64) { report(work, canis, "") }
	var otherTime time.Duration
	if peers != nil {
		other, otherTime = peers.openFGA(l, w)
		versus = judge
		agree("OpenFGA", w, pg, other)
	}
	versus("`canis import`, small world", seconds(loadTime), "OpenFGA "+seconds(otherTime), loadTime.Seconds()/otherTime.Seconds(), -0.33)
	report("the same on SQLite", seconds(liteTime), "")

	progress("asking")
	cold := func(s *site) func(*sample) {
		turn := checks(s, small.asker, clients, 1000)
		return func(into *sample) { s.serve(); turn(into) }
	}
	// The peer gets the same questions, in the same order, and a first turn to learn its plans.
	theirs := w.asker()
	checks(other, theirs, clients, 3000)(&sample{})
	colds := race(cold(pg), cold(lite))
	pg.warm(w)
	lite.warm(w)
	warmTurn := checks(pg, small.asker, clients, 5000)
	churning := func(into *sample) { defer pg.churn(w, 10)(); warmTurn(into) }
	rates := race(warmTurn, checks(other, theirs, clients, 1000), churning, checks(lite, small.asker, clients, 5000))
	versus("`can`, 8 clients, warm", rates[0].throughput(), "OpenFGA "+rates[1].throughput(), rates[0].rate()/rates[1].rate(), 5)
	report("the same, cold", colds[0].throughput(), "")
	report("the same on SQLite, warm", rates[3].throughput(), "")
	report("the same on SQLite, cold", colds[1].throughput(), "")
	judge("`can` with 10 changes a second", rates[2].throughput(), "with none", rates[2].rate()/rates[0].rate(), 0.8)

	for _, list := range lists {
		times := race(list.turn(pg, small.asker), list.turn(other, theirs), list.turn(lite, small.asker))
		versus("`"+list.name+"`, whole answer", times[0].latency(), "OpenFGA "+times[1].latency(), times[0].median()/times[1].median(), -0.5)
		report("the same on SQLite", times[2].latency(), "")
	}
	inProcess(small)
	writes(small)
	return small
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

// agree stops the benchmark if two systems answer differently.
func agree(name string, w *world, canis, other system) {
	a, yes := w.asker(), 0
	for _, q := range a.next(2000, whole) {
		answer := canis.can(q)
		if answer != other.can(q) {
			panic(fmt.Sprintf("%s disagrees on %+v", name, q))
		}
		if answer {
			yes++
		}
	}
	for _, list := range lists {
		for _, q := range a.next(200, list.keep) {
			if !slices.Equal(slices.Sorted(slices.Values(list.ask(canis, q))), slices.Sorted(slices.Values(list.ask(other, q)))) {
				panic(fmt.Sprintf("%s disagrees on the %s of %+v", name, list.name, q))
			}
		}
	}
	progress(fmt.Sprintf("%s agrees on 2,000 checks (%d allowed) and 400 lists", name, yes))
}

// inProcess times Can on permissions that have been computed, with the ancestors supplied.
func inProcess(small loaded) {
	db, dialect, err := testdb.Connect(small.database)
	check(err)
	defer db.Close()
	s := must(engine.New(background, database.Borrow(db, dialect, database.Options{}), must(access.ParsePolicy("canis.yaml", []byte(policy)))))
	questions := small.asker.next(5000, whole)
	var users, documents []access.Ref
	for _, q := range questions {
		users, documents = append(users, access.Ref(ref("user", q.user))), append(documents, access.Ref(ref("document", q.document)))
	}
	held, paths := must(s.PermissionsOf(background, users...)), must(s.Locate(background, documents))
	ours, theirs := make([]func() bool, len(questions)), make([]func() bool, len(questions))
	for i, q := range questions {
		permissions, permission, path := held[users[i]], "document."+q.operation, paths[documents[i]]
		ours[i] = func() bool { return permissions.Can(permission, path) }
	}
	pass := func(calls []func() bool) func(int) {
		return func(int) {
			for _, call := range calls {
				call()
			}
		}
	}
	turns := []func(*sample){func(into *sample) {
		runtime.GC() // Casbin's garbage is not ours to wait for.
		into.run(1, 20, pass(ours))
	}}
	if peers != nil {
		prepare := peers.casbin(small.world)
		for i, q := range questions {
			if theirs[i] = prepare(q); theirs[i]() != ours[i]() {
				panic(fmt.Sprintf("Casbin disagrees on %+v", q))
			}
		}
		turns = append(turns, func(into *sample) { into.run(1, 1, pass(theirs)) })
	}
	times := race(turns...)
	each := func(s *sample) float64 { return s.median() * 1e6 / float64(len(questions)) }
	result := fmt.Sprintf("%.0f ns, %.0f allocations", each(times[0]), testing.AllocsPerRun(1, func() { pass(ours)(0) }))
	if peers == nil {
		report("`Can` in process", result, "")
		return
	}
	judge("`Can` in process", result, fmt.Sprintf("Casbin %.0f ns", each(times[1])), each(times[1])/each(times[0]), 200)
}

// writes finds the ceiling that the writers' lock sets for a whole site.
func writes(small loaded) {
	var s sample
	for _, verb := range []string{"grant", "revoke"} {
		s.run(clients, 1000, func(i int) {
			input := vars{"subject": ref("user", i*7), "permission": "project.edit", "target": ref("project", i)}
			small.post(`mutation($i: GrantInput!) { `+verb+`(input: $i) { changed } }`, vars{"i": input})
		})
	}
	report("`grant` and `revoke`, 8 clients", s.throughput(), "")
}
