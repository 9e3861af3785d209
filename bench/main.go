// Command bench runs Canis beside OpenFGA and Casbin on one PostgreSQL, checks that they give the same answers, and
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

// peers is set by the build tag.
var peers *peerSet

type peerSet struct {
	// openFGA returns a loaded server and the time that loading took.
	openFGA func(*lab, *world) (system, time.Duration)
	// casbin returns a function that prepares a question, and gives the call to time.
	casbin func(*world) func(question) func() bool
}

func main() {
	all := []string{"small", "large", "guard", "invoices", "conditions"}
	only := flag.String("only", strings.Join(all, ","), "the parts to run; large needs small")
	profile := flag.String("cpuprofile", "", "a file for a profile of this process, in which guard and invoices run")
	flag.Parse()
	if *profile != "" {
		check(pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	runs := func(part string) bool { return slices.Contains(strings.Split(*only, ","), part) }

	l := &lab{}
	defer l.close()
	l.open()
	fmt.Println("| Work | Canis | Compared with | Ratio | Goal |\n| --- | --- | --- | --- | --- |")
	if runs("small") {
		small := smallWorld(l)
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
