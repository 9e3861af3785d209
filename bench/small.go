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
	lite     *site
	peers    []peer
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
	small := loaded{site: pg, world: w, asker: w.asker(), loadTime: loadTime, lite: lite}
	pg.serve()
	lite.serve()
	agree("SQLite", w, pg, lite)

	var loads []*sample
	for _, start := range peerStarters {
		p := start(l, w)
		agree(p.name, w, pg, p)
		small.peers, loads = append(small.peers, p), append(loads, &sample{elapsed: p.loadTime})
	}
	byTotal.versus("`canis import`, small world", &sample{elapsed: loadTime}, small.peers, loads)
	report("the same on SQLite", seconds(liteTime), "")
	return small
}

// turns gives each peer the questions that Canis gets, in the same order.
func (small loaded) turns(turn func(system, *asker) func(*sample)) (turns []func(*sample)) {
	for _, p := range small.peers {
		turns = append(turns, turn(p, small.world.asker()))
	}
	return turns
}

func (small loaded) timeChecks() {
	progress("timing checks")
	pg, lite := small.site, small.lite
	theirs := small.turns(func(s system, a *asker) func(*sample) {
		a.next(2000, whole)                    // They have been asked those, and may have cached the answers.
		checks(s, a, clients, 3000)(&sample{}) // A first turn, to learn its plans.
		return checks(s, a, clients, 1000)
	})
	cold := func(s *site) func(*sample) {
		turn := checks(s, small.asker, clients, 1000)
		return func(into *sample) { s.serve(); turn(into) }
	}
	restarted := &site{lab: small.lab, database: pg.database}
	restartedLite := &site{lab: small.lab, database: lite.database}
	pg.warm(small.world)
	lite.warm(small.world)
	warm := func(s system) func(*sample) { return checks(s, small.asker, clients, 5000) }
	churning := func(into *sample) { defer pg.churn(small.world, 10)(); warm(pg)(into) }
	nothing, oneSelect, _ := startFloor(small.lab, pg.database)
	rates := race(append([]func(*sample){
		warm(pg), cold(restarted), warm(lite), cold(restartedLite), churning, warm(nothing), warm(oneSelect),
	}, theirs...)...)
	restarted.stop()
	restartedLite.stop()
	byRate.versus("`can`, 8 clients, warm", rates[0], small.peers, rates[7:])
	byRate.versus("the same, cold", rates[1], small.peers, rates[7:])
	report("the same on SQLite, warm", rates[2].throughput(), "")
	report("the same on SQLite, cold", rates[3].throughput(), "")
	compare("`can` with 10 changes a second", rates[4].throughput(), "with none", rates[4].rate()/rates[0].rate())
	compare("`can`, warm, beside the floor", rates[0].throughput(), "a handler that does nothing "+rates[5].throughput(), rates[0].rate()/rates[5].rate())
	compare("the same", rates[0].throughput(), "a handler with one prepared SELECT "+rates[6].throughput(), rates[0].rate()/rates[6].rate())
}

func (small loaded) timeLists() {
	progress("timing lists")
	small.warm(small.world)
	small.lite.warm(small.world)
	_, oneSelect, _ := startFloor(small.lab, small.database)
	for _, list := range lists {
		theirs := small.turns(func(s system, a *asker) func(*sample) {
			a.next(2000, whole)
			a.next(200, byUser)
			a.next(200, byDocument) // As in agree.
			return list.turn(s, a)
		})
		times := race(append([]func(*sample){
			list.turn(small, small.asker), list.turn(small.lite, small.asker), checks(oneSelect, small.asker, 1, 100),
		}, theirs...)...)
		byLatency.versus("`"+list.name+"`, whole answer", times[0], small.peers, times[3:])
		report("the same on SQLite", times[1].latency(), "")
		compare("the same, beside the floor", times[0].latency(), "one prepared SELECT "+times[2].latency(), times[0].median()/times[2].median())
	}
}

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
	if casbin != nil {
		prepare := casbin(small.world)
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
	if casbin == nil {
		report("`Can` in process", result, "")
		return
	}
	compare("`Can` in process", result, fmt.Sprintf("Casbin %.0f ns", each(times[1])), each(times[1])/each(times[0]))
}
