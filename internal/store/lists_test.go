package store_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/store"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// groups holds each group's items in order, with spaces between the parts of a grant's key.
type groups map[access.Ref][]string

// wantListing reads a listing from the start and from after each of its items, in pages of several sizes.
func wantListing(t *testing.T, what string, listing store.Listing, want groups) {
	t.Helper()
	afters, sizes := []string{""}, map[access.Ref]int{}
	for group, items := range want {
		for i, item := range items {
			items[i] = strings.ReplaceAll(item, " ", "\n")
		}
		afters, sizes[group] = append(afters, items...), len(items)
	}
	counts := must(listing.Counts(t.Context()))
	if maps.DeleteFunc(counts, func(_ access.Ref, count int) bool { return count == 0 }); !maps.Equal(counts, sizes) {
		t.Errorf("%s: the counts are %v, want %v", what, counts, sizes)
	}
	for _, after := range afters {
		for _, first := range []int{0, 1, 2, 100} {
			pages := must(listing.Pages(t.Context(), after, first))
			for _, group := range slices.AppendSeq(slices.Collect(maps.Keys(want)), maps.Keys(pages)) {
				rest := slices.DeleteFunc(slices.Clone(want[group]), func(item string) bool { return item <= after })
				if page := pages[group]; !slices.Equal(page.Items, rest[:min(first, len(rest))]) || page.More != (len(rest) > first) {
					t.Fatalf("%s: %d of %s after %q: got %q, more: %t; there are %q", what, first, group, after, page.Items, page.More, rest)
				}
			}
		}
	}
}

func TestListingsWithSeveralGroups(t *testing.T) {
	const a, sub, b = "organization:a", "organization:sub", "organization:b"
	organizations := []access.Ref{a, sub, b, a, "organization:empty", "organization:missing"}
	testdb.Each(t, func(t *testing.T, location string) {
		s := tenants().into(t, location)
		wantListing(t, "members", s.Store.Members(organizations), groups{
			a: {"user:Zed", "user:ana", "user:élan"}, sub: {"user:élan"}, b: {"user:élan"},
		})
		wantListing(t, "members of one", s.Store.Members(organizations[:1]), groups{a: {"user:Zed", "user:ana", "user:élan"}})
		wantListing(t, "members of none", s.Store.Members(nil), nil)
		wantListing(t, "matching members", s.Store.Members(organizations).Matching("ÁNA"), groups{a: {"user:ana"}})
		wantListing(t, "some members", s.Store.Members(organizations).Among([]access.Ref{"user:Zed", "user:root"}), groups{a: {"user:Zed"}})

		parents := []access.Path{must(s.Path(t.Context(), a)), must(s.Path(t.Context(), sub)), must(s.Path(t.Context(), b))}
		children := func(filter rule.Rule) store.Listing {
			return s.Store.Children(parents, []string{"customer", "team"}, filter)
		}
		wantListing(t, "all children", children(rule.Everything), groups{
			a: {"customer:C", "customer:b", "team:a"}, sub: {"customer:sub"}, b: {"customer:other"},
		})
		wantListing(t, "children below an anchor", children(rule.Under(a)), groups{a: {"customer:C", "customer:b", "team:a"}, sub: {"customer:sub"}})
		wantListing(t, "children that pass themselves", children(rule.Under("team:*", "customer:other", "invoice:9")),
			groups{a: {"team:a"}, b: {"customer:other"}})
		wantListing(t, "children under the zero filter", children(rule.Nothing), nil)

		targets := []access.Ref{"team:a", "site", "invoice:10"}
		wantListing(t, "grants on", s.Store.ListGrantsOn(targets, store.GrantQuery{}), groups{
			"team:a": {"user:Zed team:a a/joiner", "user:Zed team:a team.read", "user:ana team:a member", "user:gone team:a member"},
			"site":   {"user:root site reader"},
		})
		wantListing(t, "memberships", s.Store.ListGrantsOn(targets, store.GrantQuery{Memberships: true}), groups{
			"team:a": {"user:Zed team:a a/joiner", "user:ana team:a member"},
		})
		wantListing(t, "grants below", s.Store.ListGrantsBelow(organizations[1:3], store.GrantQuery{}, rule.Everything), groups{
			sub: {"user:élan customer:sub a/payer"}, b: {"team:a organization:b reader", "user:élan customer:other reader"},
		})
		wantListing(t, "grants of a role", s.Store.ListGrantsBelow(organizations, store.GrantQuery{Role: "a/payer"}, rule.Everything), groups{
			a: {"user:ana invoice:9 a/payer", "user:élan customer:sub a/payer"}, sub: {"user:élan customer:sub a/payer"},
		})

		wantListing(t, "organizations' roles", s.Store.ListRoles(organizations), groups{a: {"a/joiner", "a/payer"}, sub: {"sub/clerk"}})
		wantListing(t, "the site's roles too", s.Store.ListRoles([]access.Ref{"site", sub}), groups{
			"site": {"auditor", "guest", "member", "own", "reader"}, sub: {"sub/clerk"},
		})
	})
}

func TestOddInputMeansTheSameOnBothDatabases(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		s := tenants().into(t, location)
		users := s.Store.Passing("user", rule.Everything)
		for text, want := range map[string][]access.Ref{
			"zE": {"user:Zed"}, "%": {"user:ana"}, "_": nil, `\`: nil, "user": nil, "example": nil, "\n": nil, "\x00": nil, "\xff": nil,
		} {
			equal(t, "matching "+text, must(users.Matching(text).Refs(t.Context())), want...)
		}
		equal(t, "matching an address", must(users.MatchingEmail("ANA@").Refs(t.Context())), "user:ana")
		for after, first := range map[string]int{"\x00": 1, "\xff": 1, "a": -2, "b": math.MaxInt} {
			if _, err := users.Pages(t.Context(), after, first); access.CodeOf(err) != access.BadUserInput {
				t.Errorf("%d after %q: got %v", first, after, err)
			}
		}
		if paths := must(s.Locate(t.Context(), []access.Ref{"", "invoice", "invoice:", ":*", "invoice:0", "role:none", "role:b/payer"})); len(paths) > 0 {
			t.Errorf("found %q", paths)
		}
	})
}
