package main

import (
	"flag"
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/examples/tracker/ent"
)

// trackerPlan is what the flags ask of the part "tracker".
type trackerPlan struct {
	cases, drivers, requests *choice
	rounds                   *int
}

func trackerFlags() trackerPlan {
	return trackerPlan{
		cases: choose("tracker-cases", "who asks the tracker: ordinary members, a member of 200 workspaces, members whom Canis has not met, "+
			"members among ten times the tenants, and members whose roles are rows of the app's", "members", "wide", "cold", "large", "roles"),
		drivers:  choose("tracker-drivers", "the tracker's drivers", "lib/pq", "pgx"),
		requests: choose("tracker-requests", "the tracker's requests", "page", "nested", "node", "update"),
		rounds:   flag.Int("tracker-rounds", 400, "how often each contestant gets each request of ordinary members; wide and cold take fewer"),
	}
}

func (p trackerPlan) chosenRequests() []trackerRequest {
	return slices.DeleteFunc(slices.Clone(trackerRequests), func(r trackerRequest) bool { return !p.requests.has(r.name) })
}

// timeTracker times examples/tracker under Canis, beside checks by hand and row-level security.
func timeTracker(l *lab, plan trackerPlan) {
	l.exec("postgres", rowSecurityRole)
	small := newTrackerWorld(l, "tracker", smallWorkspaces)
	var large trackerWorld
	if plan.cases.has("large") {
		large = newTrackerWorld(l, "tracker_large", 10*smallWorkspaces)
	}
	cases := map[string]func(trackerRun){
		"members": func(t trackerRun) { t.timeKnown("Ordinary members", t.usualMembers(small), *plan.rounds) },
		"wide": func(t trackerRun) {
			t.timeKnown("A member of 200 workspaces", []member{small.wideMember()}, max(1, *plan.rounds/8))
		},
		"cold":  trackerRun.timeNewcomers,
		"large": func(t trackerRun) { t.timeLarge(large) },
		"roles": func(t trackerRun) {
			t.timeKnown("Members with roles in the app's data", t.usualMembers(small), *plan.rounds)
		},
	}
	generated := ent.CanisEntities
	for _, driver := range plan.drivers.chosen {
		for _, name := range plan.cases.chosen {
			// Each case has new pools. A connection keeps the plans of its prepared statements, and those that PostgreSQL
			// chooses for the wide member are slow for everybody else.
			ent.CanisEntities = generated
			if name == "roles" {
				ent.CanisEntities = withRolesInData(generated)
			}
			t := openTrackerRun(l, plan, small, driver)
			cases[name](t)
			t.close()
		}
	}
}

// trackerRun is the small world's contestants, for one case on one driver.
type trackerRun struct {
	trackerPlan
	lab    *lab
	world  trackerWorld
	driver string
	// counted are the same as timed, behind the counter, whose proxy would slow them.
	timed, counted *contestants
	counter        *counter
}

func openTrackerRun(l *lab, plan trackerPlan, w trackerWorld, driver string) trackerRun {
	progress("opening the tracker on " + driver)
	t := trackerRun{trackerPlan: plan, lab: l, world: w, driver: driver, counter: startCounter(l, w.url)}
	t.timed = openContestants(driver, w.url)
	l.settle(w.name)
	t.counted = openContestants(driver, t.counter.url)
	return t
}

func (t trackerRun) close() {
	t.timed.close()
	t.counted.close()
}

func (t trackerRun) usualMembers(w trackerWorld) []member {
	return w.members(0, min(usualMembers, *t.rounds+1))
}

// few returns the members whose statements are counted, and who try another tenant's ticket. They are in each team and in none.
func few(members []member) []member { return members[:min(16, len(members))] }

// timeKnown prints the table for members who ask in turn, and have all asked before.
func (t trackerRun) timeKnown(who string, members []member, rounds int) {
	startTrackerTable(who, t.driver)
	for _, m := range few(members) {
		t.world.requireTenantsApart(t.timed.all(), m)
	}
	for _, r := range t.chosenRequests() {
		t.world.requireEqual(t.timed.all(), r, members)
		t.world.requireEqual(t.counted.all(), r, few(members))
		printTrackerRow(r, members, t.time(r, members, rounds), t.countStatements(r, few(members)))
	}
	fmt.Println()
}

// timeNewcomers prints the table for members who ask once. Canis has met neither them nor their workspaces, so the responses
// are compared afterwards.
func (t trackerRun) timeNewcomers() {
	startTrackerTable("A member's first request", t.driver)
	each := min((smallWorkspaces-usualMembers)/len(trackerRequests), *t.rounds+1)
	for i, r := range t.chosenRequests() {
		members := t.world.members(usualMembers+i*each, each)
		times := t.time(r, members, each-1)
		t.world.requireEqual(t.timed.all(), r, members)
		// The first of them meets a process that may not have had this request yet.
		t.world.requireEqual(t.counted.all(), r, members[:1])
		printTrackerRow(r, members, times, t.countStatements(r, few(members[1:])))
	}
	fmt.Println()
}

// timeLarge prints what ten times the tenants cost Canis, and beside it what they cost the baseline.
func (t trackerRun) timeLarge(w trackerWorld) {
	progress("opening the large tracker on " + t.driver)
	small, large := t.timed, openContestants(t.driver, w.url)
	defer large.close()
	t.lab.settle(w.name)
	smallMembers, largeMembers := t.usualMembers(t.world), t.usualMembers(w)
	startGrowthTable(t.driver)
	for _, m := range few(largeMembers) {
		w.requireTenantsApart(large.all(), m)
	}
	for _, r := range t.chosenRequests() {
		t.world.requireEqual(small.all(), r, smallMembers)
		w.requireEqual(large.all(), r, largeMembers)
		times := alternatePrepared(*t.rounds, func(round int) []func() {
			inSmall, inLarge := inTurn(smallMembers, round), inTurn(largeMembers, round)
			return []func(){
				large.canis.call(r, inLarge, round), small.canis.call(r, inSmall, round),
				large.byHand.call(r, inLarge, round), small.byHand.call(r, inSmall, round),
			}
		})
		printGrowthRow(r, smallMembers, growth{times[0], times[1]}, growth{times[2], times[3]})
	}
	fmt.Println()
}

func inTurn(members []member, round int) member { return members[round%len(members)] }

// time gives one member's request to all contestants in each round.
func (t trackerRun) time(r trackerRequest, members []member, rounds int) []*sample {
	return alternatePrepared(rounds, func(round int) (calls []func()) {
		for _, c := range t.timed.all() {
			calls = append(calls, c.call(r, inTurn(members, round), round))
		}
		return calls
	})
}

// countStatements returns, for each contestant, the statements of one request: a number, or a range if members differ.
func (t trackerRun) countStatements(r trackerRequest, members []member) (texts []string) {
	for _, c := range t.counted.all() {
		var counts []int
		for round, m := range members {
			counts = append(counts, t.counter.during(c.call(r, m, round)))
		}
		least, most := slices.Min(counts), slices.Max(counts)
		if c.name == t.counted.byHand.name && most != r.statementsByHand {
			panic(fmt.Sprintf("%s takes %d statements by hand, and should take %d", r.name, most, r.statementsByHand))
		}
		if least == most {
			texts = append(texts, fmt.Sprint(most))
		} else {
			texts = append(texts, fmt.Sprint(least, " to ", most))
		}
	}
	return texts
}
