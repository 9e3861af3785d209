package main

import (
	"bytes"
	"fmt"
	"slices"
	"sync/atomic"
	"time"
)

// newGrants makes up grants that the world does not have, each to a member of the tenant whose document it is on.
type newGrants struct {
	taken map[grant]bool
	next  int
}

func (w *world) newGrants() *newGrants {
	n := &newGrants{taken: map[grant]bool{}}
	for _, g := range w.grants {
		n.taken[g] = true
	}
	return n
}

func (n *newGrants) in(tenant int) grant {
	for {
		n.next++
		user, document := n.next%usersEach, (n.next/usersEach+n.next*7)%documentsEach
		g := grant{ref("user", tenant*usersEach+user), "viewer", ref("document", tenant*documentsEach+document)}
		if !n.taken[g] {
			n.taken[g] = true
			return g
		}
	}
}

func (g grant) input() vars { return vars{"subject": g.subject, "role": g.role, "target": g.target} }

func (c client) change(query string, variables vars) {
	if answer := c.post(query, variables); !bytes.Contains(answer, []byte(`"changed":true`)) {
		panic("nothing has changed: " + string(answer))
	}
}

func (c client) write(g grant, revoke bool) {
	verb := map[bool]string{false: "grant", true: "revoke"}[revoke]
	c.change(`mutation($i: GrantInput!) { `+verb+`(input: $i) { changed } }`, vars{"i": g.input()})
}

// writer makes each client's grants in the tenant that it has, and remembers them for their revocation.
type writer struct {
	write   func(tenant int, g grant, revoke bool)
	tenants int
	grants  *newGrants
	made    [][]grant
}

const writesEach = 60

func (w *writer) turn(revoke bool) func(*sample) {
	return func(into *sample) {
		if !revoke {
			w.made = make([][]grant, clients)
			for i := range clients * writesEach {
				w.made[i%clients] = append(w.made[i%clients], w.grants.in(i%clients%w.tenants))
			}
		}
		// A client that is free takes a lane that no other has, so that eight tenants never meet on one.
		lanes := make(chan int, clients)
		for lane := range clients {
			lanes <- lane
		}
		done := make([]int, clients)
		into.run(clients, clients*writesEach, func(int) {
			lane := <-lanes
			defer func() {
				done[lane]++
				if done[lane] < writesEach {
					lanes <- lane
				}
			}()
			w.write(lane%w.tenants, w.made[lane][done[lane]], revoke)
		})
	}
}

func (small loaded) timeWrites() {
	progress("timing writes")
	owners := make([]client, clients)
	for tenant := range owners {
		owners[tenant] = client{small.url, small.newToken(ownerOf(tenant))}
	}
	ours := small.world.newGrants()
	_, _, unchecked := startFloor(small.lab, small.database)
	floor := func(tenant int, g grant, revoke bool) {
		unchecked.change("", vars{"i": g.input(), "tenant": ref("organization", tenant), "revoke": revoke})
	}
	for _, tenants := range []int{clients, 1} {
		writers := []*writer{{func(tenant int, g grant, revoke bool) { owners[tenant].write(g, revoke) }, tenants, ours, nil}, {floor, tenants, ours, nil}}
		for _, p := range small.peers {
			writers = append(writers, &writer{func(_ int, g grant, revoke bool) { p.write(g, revoke) }, tenants, small.world.newGrants(), nil})
		}
		var grants, revocations []func(*sample)
		for _, w := range writers {
			grants, revocations = append(grants, w.turn(false)), append(revocations, w.turn(true))
		}
		turns := slices.Concat(grants, revocations)
		for _, turn := range turns {
			turn(&sample{}) // A first turn, to open connections and learn plans.
		}
		rates, where := race(turns...), map[int]string{clients: "8 tenants", 1: "one tenant"}[tenants]
		byRate.versus("single grants by owners, 8 clients, "+where, rates[0], small.peers, rates[2:len(writers)])
		compare("the same, beside the floor", rates[0].throughput(), "a lock and two writes with no check "+rates[1].throughput(), rates[0].rate()/rates[1].rate())
		byRate.versus("their revocations", rates[len(writers)], small.peers, rates[len(writers)+2:])
	}
	revokeDuringBatch(owners, ours)
}

// revokeDuringBatch has one tenant grant and revoke for as long as another's batch takes.
func revokeDuringBatch(owners []client, grants *newGrants) {
	g := grants.in(0)
	revoke := func(into *sample) {
		owners[0].write(g, false)
		into.run(1, 1, func(int) { owners[0].write(g, true) })
	}
	var alone, during, batches sample
	batch := make([]vars, 10_000)
	for i := range batch {
		batch[i] = grants.in(1).input()
	}
	for round := range 4 {
		for range 100 {
			revoke(&alone)
		}
		var ended atomic.Bool
		new(sample).run(2, 2, func(i int) {
			if i == 0 {
				defer ended.Store(true)
				input := vars{[]string{"grant", "revoke"}[round%2]: batch}
				batches.run(1, 1, func(int) {
					owners[1].change(`mutation($i: BatchInput!) { applyBatch(input: $i) { changed } }`, vars{"i": input})
				})
				return
			}
			for ; !ended.Load(); time.Sleep(5 * time.Millisecond) {
				revoke(&during)
			}
		})
	}
	compare("a revocation during another tenant's batch of 10,000", fmt.Sprintf("%s; the slowest %.0f ms", during.latency(), during.quantile(1)),
		fmt.Sprintf("alone %s; the batch takes %.0f ms", alone.latency(), batches.median()), during.median()/alone.median())
}
