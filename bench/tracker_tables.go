package main

import (
	"fmt"
	"strings"
)

func startTrackerTable(who, driver string) {
	startTable(who+", on "+driver, "By hand", "Row-level security", "Canis", "Canis: in no team; in a team", "Statements of the three")
}

// printTrackerRow takes times and statements in the order of contestants.all.
func printTrackerRow(r trackerRequest, members []member, times []*sample, statements []string) {
	byHand, rowSecurity, canis := times[0], times[1], times[2]
	withTime := func(s *sample) string { return fmt.Sprintf("%s (%.2f ms)", ratio(s, byHand), s.median()) }
	printRow(r.label, withTime(byHand), withTime(rowSecurity), withTime(canis), ratiosByTeam(members, canis, byHand), strings.Join(statements, "; "))
}

// growth is one contestant's times in the two worlds.
type growth struct{ large, small *sample }

func startGrowthTable(driver string) {
	startTable("Ten times the tenants, on "+driver, "Canis", "With 1,000 workspaces", "Ratio", "In no team; in a team", "The ratio by hand")
}

func printGrowthRow(r trackerRequest, members []member, canis, byHand growth) {
	printRow(r.label, canis.large.latency(), canis.small.latency(), ratio(canis.large, canis.small),
		ratiosByTeam(members, canis.large, canis.small), ratio(byHand.large, byHand.small))
}

// ratiosByTeam has a ratio for each kind of member, or is "" if only one kind has asked. A team gives a further grant, and
// the median of all could hide what that costs.
func ratiosByTeam(members []member, s, base *sample) string {
	var ratios []string
	for _, inTeam := range []bool{false, true} {
		var part, basePart sample
		for i := range s.calls {
			if inTurn(members, i+1).inTeam == inTeam { // Round 0 is not timed.
				part.calls, basePart.calls = append(part.calls, s.calls[i]), append(basePart.calls, base.calls[i])
			}
		}
		if len(part.calls) == 0 {
			return ""
		}
		ratios = append(ratios, ratio(&part, &basePart))
	}
	return strings.Join(ratios, "; ")
}

func ratio(s, base *sample) string { return fmt.Sprintf("%.2f", s.median()/base.median()) }

func startTable(headings ...string) {
	progress("timing: " + headings[0])
	printRow(headings...)
	fmt.Println(strings.Repeat("| --- ", len(headings)) + "|")
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }
