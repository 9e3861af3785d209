// Command bench runs Canis beside OpenFGA, SpiceDB and Casbin on one PostgreSQL, checks that they give the same answers, and
// prints a table. From this folder:
//
//	go run -tags peers .
//
// Without the tag it needs no peer, and leaves out the comparisons with them. The part "tracker" needs none: it times a guarded
// app beside checks by hand and row-level security. For a quick run of some of it, with a profile of Canis's requests:
//
//	go run . -only tracker -tracker-cases members -tracker-drivers lib/pq -tracker-rounds 100 -cpuprofile cpu.out
//	go tool pprof -tagfocus contestant=Canis -tagignore 'request=node|update' cpu.out
package main

import (
	"flag"
	"os"
	"runtime/pprof"
	"slices"
	"time"
)

// The build tag sets these.
var (
	// peerStarters each return a server that has loaded a world.
	peerStarters []func(*lab, *world) peer
	// casbin returns a function that prepares a question, and gives the call to time.
	casbin func(*world) func(question) func() bool
)

type peer struct {
	name string
	system
	loadTime time.Duration
	// write makes one grant, or revokes it.
	write func(g grant, revoke bool)
}

func main() {
	parts := choose("only", "the parts to run", "tracker", "checks", "lists", "writes", "large", "guard", "invoices", "conditions")
	trackerPlan := trackerFlags()
	profile := flag.String("cpuprofile", "", "a file for a profile of this process, in which tracker, guard, conditions and invoices run")
	floor := flag.String("serve-floor", "", "for the benchmark's own use: serve the floor on this address, from the database in the argument")
	flag.Parse()
	if *floor != "" {
		serveFloor(*floor, flag.Arg(0))
		return
	}
	if *profile != "" {
		check(pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	runs := parts.has

	l := &lab{}
	defer l.close()
	l.open()
	if runs("tracker") {
		timeTracker(l, trackerPlan)
	}
	if slices.ContainsFunc(parts.chosen, func(part string) bool { return part != "tracker" }) {
		printHeader()
	}
	if runs("checks") || runs("lists") || runs("writes") || runs("large") {
		l.buildCanis()
		small := smallWorld(l)
		if runs("checks") {
			small.timeChecks()
			inProcess(small)
		}
		if runs("lists") {
			small.timeLists()
		}
		if runs("writes") {
			small.timeWrites()
		}
		small.lite.stop()
		if runs("large") {
			largeWorld(l, small)
		}
	}
	if runs("guard") {
		guardOverhead(l)
	}
	if runs("conditions") {
		conditions(l)
	}
	if runs("invoices") {
		invoicePage(l)
	}
}
