// Command bench runs Canis beside OpenFGA, SpiceDB and Casbin on one PostgreSQL, checks that they give the same answers, and
// prints a table. From this folder:
//
//	go run -tags peers .
//
// Without the tag it needs no peer, and leaves out the comparisons with them.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime/pprof"
	"slices"
	"strings"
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
	all := []string{"checks", "lists", "writes", "large", "guard", "invoices", "conditions"}
	only := flag.String("only", strings.Join(all, ","), "the parts to run")
	profile := flag.String("cpuprofile", "", "a file for a profile of this process, in which guard and invoices run")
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
	runs := func(part string) bool { return slices.Contains(strings.Split(*only, ","), part) }

	l := &lab{}
	defer l.close()
	l.open()
	fmt.Println("| Work | Canis | Compared with | Ratio |\n| --- | --- | --- | --- |")
	if runs("checks") || runs("lists") || runs("writes") || runs("large") {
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
