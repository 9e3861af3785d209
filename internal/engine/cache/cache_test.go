package cache

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
)

func TestARequestWaitsForAReadingThatStartsAfterIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		proceed, readings := make(chan struct{}), 0
		c := New(func(context.Context) ([]string, bool, error) {
			readings++
			<-proceed
			return nil, false, nil
		})
		served := make(chan string, 4)
		request := func(name string) {
			ctx := c.Arrive(t.Context(), func() bool { return true })
			go func() {
				for range 3 {
					_, _ = c.Validate(ctx)
				}
				served <- name
			}()
			synctest.Wait()
		}
		request("early")
		request("late")
		request("late")
		proceed <- struct{}{}
		if synctest.Wait(); len(served) != 1 || <-served != "early" {
			t.Fatal("a reading that began before a request arrived has served it")
		}
		proceed <- struct{}{}
		if synctest.Wait(); len(served) != 2 || readings != 2 {
			t.Errorf("%d later requests were served, by %d readings in all", len(served), readings)
		}
	})
}

type script struct {
	tags []string
	err  error
}

func (s *script) log(context.Context) (tags []string, all bool, err error) {
	tags, s.tags = s.tags, nil
	return tags, false, s.err
}

func TestChangesDropOnlyWhatTheyName(t *testing.T) {
	s := &script{}
	c := New(s.log)
	table := NewTable[string, int](c, 1<<20)
	before, _ := c.Validate(t.Context())
	table.Put(before, "ana", 1, 0, "ana", "ops")
	table.Put(before, "ben", 2, 0, "ben")
	s.tags = []string{"ops"}
	after, _ := c.Validate(t.Context())
	table.Put(before, "cy", 3, 0, "ops")
	for key, want := range map[string]bool{"ana": false, "ben": true, "cy": false} {
		if _, kept := table.Get(after, key); kept != want {
			t.Errorf("%s is kept: %v", key, kept)
		}
	}
	s.err = errors.New("down")
	if _, err := c.Validate(t.Context()); err == nil {
		t.Error("the cache is open though the log cannot be read")
	}
}

func TestTablesAreBounded(t *testing.T) {
	c := New((&script{}).log)
	table, links := NewTable[string, int](c, 10_000), NewLinks[string](c, 10_000)
	view, _ := c.Validate(t.Context())
	for i := range 5000 {
		key := fmt.Sprint("key:", i)
		table.Put(view, key, i, 100, key, "shared")
		links.Put(view, map[string]string{key: ""})
	}
	if n := len(table.entries); n == 0 || n > 100 || len(c.dependencies) != n+1 || len(links.parents) == 0 || len(links.parents) > 250 {
		t.Errorf("%d entries, %d dependencies and %d links are kept", n, len(c.dependencies), len(links.parents))
	}
}

func TestAChangeSpoilsOnlyTheFillsThatItNames(t *testing.T) {
	s := &script{}
	c := New(s.log)
	table, links := NewTable[string, int](c, 1<<20), NewLinks[string](c, 1<<20)
	before, _ := c.Validate(t.Context())
	s.tags = []string{"ours"}
	after, _ := c.Validate(t.Context())
	kept := func(view View, tag string) bool {
		table.Put(view, tag, 1, 0, "unchanged", tag)
		links.Put(view, map[string]string{tag: ""})
		_, inTable := table.Get(view, tag)
		if inLinks := len(links.Climb(view, []string{tag}, map[string]string{})) == 0; inLinks != inTable {
			t.Errorf("%s is in the table: %t, and in the links: %t", tag, inTable, inLinks)
		}
		return inTable
	}
	if kept(before, "ours") || !kept(before, "theirs") || !kept(after, "ours") {
		t.Error("a fill was judged by another tag's change, or by one before its view")
	}
	// Once a change has been forgotten, no fill from before it can be trusted.
	for i := range mostRemembered + 1 {
		s.tags = append(s.tags, fmt.Sprint(i))
	}
	_, _ = c.Validate(t.Context())
	s.tags = []string{"one more"}
	latest, _ := c.Validate(t.Context())
	if kept(after, "7") || !kept(latest, "7") {
		t.Error("a forgotten change has not spoiled exactly the fills from before it")
	}
}
