// Package rule says who may do what, once for all who ask. Nothing here reads a database or a clock.
//
// Environment.For turns a subject's permissions into a Rule, which is a tree of the nodes that Rule lists. Each node has a file,
// in which its judgement in memory stands beside its SQL. Whoever needs only a part of a rule walks that tree: see parts.go,
// searching.go, candidates.go and explaining.go. Such a function refuses a node that it does not know.
package rule

import (
	"fmt"

	"github.com/canis-graphql/canis/access"
)

// Rule says which rows pass. Only this package has kinds of rule:
//
//	under, granted       what lies at or below some places
//	form                 the places of one form of a permission, and the tests that a row there must pass
//	onlyIf, restriction  those tests, which are the two uses of a condition
//	notDeleted           one more, in an app that soft-deletes
//	colleague            the members of the organizations that pass a rule
//	Link                 a row that only joins two others
//	all, either, except  rules that are made of others
//	refusal              what a function makes of a node that it does not know
type Rule interface {
	// Judge decides for a path's first target. The path may stop short, and facts may be nil.
	Judge(path access.Path, facts Facts) Verdict
	// Places lists, sorted, some targets at or below which all passing rows lie. Not all rows there need pass.
	Places() []access.Ref
	// String has all that the rule goes by, so two rules with the same text pass the same rows.
	fmt.Stringer
	filter
}

// Facts is what a rule may ask about an object, as far as it has been loaded. The engine loads what a rule asks for.
type Facts interface {
	// Attributes leaves out those that are not known.
	Attributes(object access.Ref) access.Attributes
	Locate(object access.Ref) (location Location, known bool)
	// Organizations lists the nearest ones of a user's live grants.
	Organizations(user access.Ref) (organizations []access.Ref, known bool)
}

// Location is where an object lies.
type Location struct {
	// Path is whole. It is empty if the object does not exist, or looks missing since it is soft-deleted.
	Path access.Path
	// Beyond is the parent of the path's last object, if it has one that is missing or that the policy no longer allows.
	Beyond access.Ref
}

func locate(facts Facts, object access.Ref) (Location, bool) {
	if facts == nil {
		return Location{}, false
	}
	return facts.Locate(object)
}

// Verdict is what a rule says of one row. A greater one says more in its favour.
type Verdict int

const (
	No Verdict = iota
	// Unknown says that the ancestors or the facts which are missing could make it a yes. Without them it is a no.
	Unknown
	Yes
	// Throughout says that the row passes, and so does all that lies below it. Only this lets a caller skip those rows.
	Throughout
)

func yesIf(passes bool) Verdict {
	if passes {
		return Yes
	}
	return No
}

func throughoutIf(passes bool) Verdict {
	if passes {
		return Throughout
	}
	return No
}

// The paths of the two targets that are always there.
var (
	Site     = access.PathOf(access.Site)
	Anywhere = access.PathOf(access.Anywhere)
)

// Passes reports whether the first target of a path passes a rule whatever the facts are. Where those can matter, which is
// on an object, ask the engine.
func Passes(r Rule, path access.Path) bool { return r.Judge(path, nil) >= Yes }

// PassesAll reports whether every row passes a rule, so that none needs to be looked at.
func PassesAll(r Rule) bool { return r.Judge(Site, nil) == Throughout }

// PassesAllOf is PassesAll for the rows of one type.
func PassesAllOf(r Rule, typ string) bool {
	return r.Judge(access.PathOf(access.Class(typ)), nil) == Throughout
}

// ReadsAttributes is false for a rule that passes exactly what lies at or below its places.
func ReadsAttributes(r Rule) bool {
	switch r := r.(type) {
	case under, *granted:
		return false
	case *form:
		return len(r.places) > 0
	case either:
		for _, way := range r {
			if ReadsAttributes(way) {
				return true
			}
		}
		return false
	}
	return true
}

// notOnPath is the verdict of a rule that has found no reason on a path, but might on the rest of it.
func notOnPath(path access.Path) Verdict {
	if len(path) == 0 || path[len(path)-1] == access.Site {
		return No
	}
	return Unknown
}
