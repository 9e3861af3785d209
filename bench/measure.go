package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A benchmark has nothing to do after a failure but stop its servers, which main does on a panic.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// sample is the calls of one contestant, over all rounds.
type sample struct {
	calls   []time.Duration
	elapsed time.Duration
}

// run makes each call once, from some clients at once.
func (s *sample) run(clients, calls int, call func(i int)) {
	took := make([]time.Duration, calls)
	var next atomic.Int64
	var failure atomic.Pointer[string]
	var group sync.WaitGroup
	start := time.Now()
	for range clients {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(new(fmt.Sprint(cause)))
				}
			}()
			for i := int(next.Add(1)) - 1; i < calls && failure.Load() == nil; i = int(next.Add(1)) - 1 {
				began := time.Now()
				call(i)
				took[i] = time.Since(began)
			}
		})
	}
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
	s.calls, s.elapsed = append(s.calls, took...), s.elapsed+time.Since(start)
}

func (s *sample) rate() float64 { return float64(len(s.calls)) / s.elapsed.Seconds() }

// quantile is in milliseconds.
func (s *sample) quantile(q float64) float64 {
	sorted := slices.Sorted(slices.Values(s.calls))
	return sorted[int(q*float64(len(sorted)-1))].Seconds() * 1000
}

func (s *sample) median() float64 { return s.quantile(0.5) }

func (s *sample) latency() string {
	return fmt.Sprintf("%.2f ms (p99 %.2f)", s.median(), s.quantile(0.99))
}

// average is for work during which the collector runs about every other time, so that a median jumps between two humps.
func (s *sample) average() string { return fmt.Sprintf("mean %.2f ms; %s", 1000/s.rate(), s.latency()) }

func (s *sample) throughput() string { return fmt.Sprintf("%.0f/s, %s", s.rate(), s.latency()) }

// rounds is how often the contestants take turns, so that a busy moment of the machine falls on all of them.
const rounds = 10

// race gives each contestant its turn in every round.
func race(contestants ...func(*sample)) []*sample {
	samples := make([]*sample, len(contestants))
	for i := range samples {
		samples[i] = &sample{}
	}
	for range rounds {
		for i, turn := range contestants {
			turn(samples[i])
		}
	}
	return samples
}

// alternate calls each in turn, many times, and returns their times.
func alternate(times int, calls ...func()) []*sample {
	return alternatePrepared(times, func(int) []func() { return calls })
}

// alternatePrepared is alternate for calls that are made ready before each round, outside their times. Round 0 is not timed.
func alternatePrepared(times int, prepare func(round int) []func()) (samples []*sample) {
	for _, call := range prepare(0) {
		call()
		samples = append(samples, &sample{})
	}
	// In a fixed order, the garbage collector would keep falling on the same one.
	random := rand.New(rand.NewPCG(1, 2))
	for round := 1; round <= times; round++ {
		calls := prepare(round)
		for _, i := range random.Perm(len(calls)) {
			samples[i].run(1, 1, func(int) { calls[i]() })
		}
	}
	return samples
}

// printHeader starts a table for the lines of report and compare.
func printHeader() {
	fmt.Println("| Work | Canis | Compared with | Ratio |\n| --- | --- | --- | --- |")
}

// report prints a line of the table as soon as it is known.
func report(work, canis, other string) { fmt.Printf("| %s | %s | %s | |\n", work, canis, other) }

// compare is report for a line with a ratio.
func compare(work, canis, other string, ratio float64) {
	fmt.Printf("| %s | %s | %s | %.2f |\n", work, canis, other, ratio)
}

// measure is one way to read a sample.
type measure struct {
	value          func(*sample) float64
	text           func(*sample) string
	higherIsBetter bool
}

var (
	byRate    = measure{(*sample).rate, (*sample).throughput, true}
	byLatency = measure{(*sample).median, (*sample).latency, false}
	byTotal   = measure{func(s *sample) float64 { return s.elapsed.Seconds() }, func(s *sample) string { return seconds(s.elapsed) }, false}
)

// versus prints a line whose ratio is to the best of the peers, each of which has a sample.
func (m measure) versus(work string, canis *sample, peers []peer, theirs []*sample) {
	if len(peers) == 0 {
		report(work, m.text(canis), "")
		return
	}
	var texts []string
	var values []float64
	for i, peer := range peers {
		texts, values = append(texts, peer.name+" "+m.text(theirs[i])), append(values, m.value(theirs[i]))
	}
	best := slices.Min(values)
	if m.higherIsBetter {
		best = slices.Max(values)
	}
	compare(work, m.text(canis), strings.Join(texts, "; "), m.value(canis)/best)
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }
