package rule_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var policy = must(access.ParsePolicy("canis.yaml", []byte(`
objects:
  folder: {parent: [organization, folder], operations: [read]}
  doc: {parent: folder, operations: [read]}`)))

func granting(permission string, targets ...access.Ref) *access.Permissions {
	holder := access.Holder{Subject: "user:ana"}
	for _, target := range targets {
		holder.Grants = append(holder.Grants, access.Grant{Permission: permission, Target: access.PathOf(target)})
	}
	return policy.Decide(holder, time.Now())
}

func TestAGrantJudgesAsItsPlacesDo(t *testing.T) {
	whole := access.Path{"doc:1", "folder:1", "organization:a", "site"}
	for _, c := range []struct {
		places []access.Ref
		path   access.Path
		want   rule.Verdict
		why    string
	}{
		{nil, whole[:1], rule.No, "[]"},
		{[]access.Ref{"site"}, nil, rule.No, "[]"},
		{[]access.Ref{"site"}, whole[:1], rule.Throughout, "[{site true}]"},
		{[]access.Ref{"organization:a"}, whole[:2], rule.Unknown, "[]"},
		{[]access.Ref{"organization:b", "doc:2"}, whole, rule.No, "[]"},
		{[]access.Ref{"organization:a", "folder:*", "doc:1"}, whole, rule.Throughout, "[{doc:1 false} {folder:* true} {organization:a true}]"},
		{[]access.Ref{"doc:1"}, access.PathOf("doc:*"), rule.No, "[]"},
		{[]access.Ref{"doc:*"}, access.PathOf("doc:*"), rule.Throughout, "[{doc:* false}]"},
	} {
		for _, r := range []rule.Rule{rule.Under(c.places...), rule.Environment{}.For(granting("doc.read", c.places...), "doc.read")} {
			if got, why := r.Judge(c.path, nil), fmt.Sprint(rule.Why(r, c.path)); got != c.want || why != c.why {
				t.Errorf("%T of %q on %q: got %d for %s, want %d for %s", r, c.places, c.path, got, why, c.want, c.why)
			}
		}
	}
}

// isNot says nothing about what lies below a row, so no caller may skip rows for it.
func isNot(doc access.Ref) rule.Rule { return rule.Except(rule.Everything, rule.Under(doc)) }

func TestARuleThatNeverHoldsThroughoutIsAppliedToEachRow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		ctx, e := t.Context(), testdb.Engine(t, location, policy)
		records := &change.Records{}
		for id, parent := range map[access.Ref]access.Ref{
			"organization:a": "", "organization:b": "", "folder:a": "organization:a", "folder:sub": "folder:a", "folder:b": "organization:b",
			"doc:1": "folder:a", "doc:2": "folder:sub", "doc:3": "folder:sub", "doc:4": "folder:b",
		} {
			records.Objects = append(records.Objects, change.At[change.Object]{Record: change.Object{ID: id, Parent: parent}})
		}
		must(change.Do(ctx, e, change.System, func(c *change.Change) error { return c.Import(ctx, records) }))
		docs := []access.Ref{"doc:1", "doc:2", "doc:3", "doc:4"}
		paths := must(e.Locate(ctx, docs))
		folders := slices.Collect(maps.Values(must(e.Locate(ctx, []access.Ref{"folder:a", "folder:sub", "folder:b"}))))
		for want, r := range map[string]rule.Rule{
			"[doc:1 doc:3 doc:4]": isNot("doc:2"),
			"[doc:1 doc:3]":       rule.All(rule.Environment{}.For(granting("doc.read", "organization:a"), "doc.read"), isNot("doc:2")),
			"[doc:2 doc:3 doc:4]": rule.All(rule.Environment{}.For(granting("doc.read", "site"), "doc.read"), isNot("doc:1")),
			"[]":                  rule.All(rule.Under("doc:4"), isNot("doc:4")),
		} {
			for way, got := range map[string][]access.Ref{
				"in memory":   slices.DeleteFunc(slices.Clone(docs), func(doc access.Ref) bool { return !rule.Passes(r, paths[doc]) }),
				"as a list":   must(e.Store.Passing("doc", r).Refs(ctx)),
				"as children": must(e.Store.Children(folders, []string{"doc"}, r).Refs(ctx)),
			} {
				if fmt.Sprint(got) != want {
					t.Errorf("%s: got %s, want %s", way, got, want)
				}
			}
			if rule.PassesAll(r) {
				t.Errorf("the shortcut for all rows would skip the rule that passes only %s", want)
			}
		}
	})
}
