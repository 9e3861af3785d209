package main

import (
	"bufio"
	"fmt"
	"os"
)

func largeWorld(l *lab, small loaded) {
	w := newWorld(1000)
	w.write(l.path("large.jsonl"))
	progress("loading the large world")
	large, asker := &site{lab: l, database: l.database("large")}, w.asker()
	loadTime, memory := large.load("large.jsonl")
	compare("`canis import`, large world", seconds(loadTime), "small "+seconds(small.loadTime), loadTime.Seconds()/small.loadTime.Seconds())
	report("its memory", fmt.Sprintf("%.0f MiB", memory), "")
	writeHeavyUsers(l.path("heavy.jsonl"), w)
	large.load("heavy.jsonl")
	l.settle("large")

	progress("asking")
	for _, state := range []string{"cold", "warm"} {
		large.serve()
		small.serve()
		count := 100
		if state == "warm" {
			large.warm(w)
			small.warm(small.world)
			count = 1000
		}
		versusSmall := func(name string, times []*sample) {
			compare("`"+name+"`, large world, "+state, times[0].latency(), "small "+times[1].latency(), times[0].median()/times[1].median())
		}
		versusSmall("can", race(checks(large, asker, 1, count), checks(small, small.asker, 1, count)))
		for _, list := range lists {
			versusSmall(list.name, race(list.turn(large, asker), list.turn(small, small.asker)))
		}
	}

	firstPage := func(subject func(question) string, count int) func(*sample) {
		return func(into *sample) {
			questions := asker.next(count, byUser)
			into.run(1, len(questions), func(i int) { large.page(objectsQuery, subject(questions[i]), "view", 100, nil) })
		}
	}
	named := func(subject string) func(question) string { return func(question) string { return subject } }
	ordinary := func(q question) string { return ref("user", q.user) }
	pages := race(firstPage(named("user:service"), 50), firstPage(ordinary, 50))
	compare("first page, site-wide reader of 1,000,000 documents", pages[0].latency(), "ordinary user "+pages[1].latency(),
		pages[0].median()/pages[1].median())

	rates := race(checks(large, asker, clients, 5000), checks(small, small.asker, clients, 5000))
	report("`can`, 8 clients, large world, warm", rates[0].throughput(), "small "+rates[1].throughput())
	report("the server's memory, large world", fmt.Sprintf("%.0f MiB", large.peakMemory()), "")

	for _, user := range [][2]string{{"user:collector", "with 10,000 grants"}, {"user:consultant", "in 1,000 organizations"}} {
		ask := func(count int) *sample {
			s, questions := &sample{}, asker.next(count, whole)
			s.run(1, count, func(i int) { large.canAs(user[0], questions[i]) })
			return s
		}
		first, rest := ask(1), ask(1000)
		pages := race(firstPage(named(user[0]), 10), firstPage(ordinary, 50))
		report("`can` for a user "+user[1], fmt.Sprintf("%s; the first %.0f ms", rest.latency(), first.median()), "")
		compare("their first page", pages[0].latency(), "ordinary user "+pages[1].latency(), pages[0].median()/pages[1].median())
	}
}

// writeHeavyUsers adds a user with 10,000 single grants, and one who is in a team of every organization.
func writeHeavyUsers(path string, w *world) {
	file := must(os.Create(path))
	out := bufio.NewWriter(file)
	writeObject(out, "user:collector", "")
	writeObject(out, "user:consultant", "")
	for n := range 10_000 {
		grant{"user:collector", "viewer", ref("document", n*(w.organizations*documentsEach/10_000))}.write(out)
	}
	for o := range w.organizations {
		grant{"user:consultant", "member", ref("team", o*teamsEach)}.write(out)
	}
	check(out.Flush())
	check(file.Close())
}
