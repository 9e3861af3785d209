// Package rule says who may do what, once for all who ask.
//
// What a subject holds becomes a small Rule about a row. Each kind of rule has a file, in which its judgement in memory
// stands beside its SQL. Checks, lists, row filters, searches and explanations all read that rule. Nothing here reads
// a database or a clock.
package rule

import (
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Rule says which rows pass.
type Rule interface {
	// Judge decides for a path's first target. The path may stop short, and facts may be nil.
	Judge(path access.Path, facts Facts) Verdict
	// Where is the SQL condition that a row of a table passes.
	Where(q *Query, table database.Table) string
	// Places lists, sorted, some targets at or below which all passing rows lie. Not all rows there need pass.
	Places() []access.Ref
}

// Facts is what conditions read, as far as it has been loaded. engine.Facts loads what a rule asks for.
type Facts interface {
	// Attributes leaves out those that are not known.
	Attributes(object access.Ref) access.Attributes
	Locate(object access.Ref) (location Location, known bool)
	// Organizations lists the nearest ones of a user's live grants.
	Organizations(user access.Ref) (organizations []access.Ref, known bool)
}

// Location is where an object lies.
type Location struct {
	// Path is whole. It is empty if the object does not exist.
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

// Reason is one ground for a yes.
type Reason struct {
	// Place is a target on which the permission is held.
	Place access.Ref
	// Inherited says that the row passes because Place covers it from above.
	Inherited bool
}

// Passes reports whether the first target of a path passes a rule whatever the attributes are. Where those can matter,
// which is on an object, ask engine.Facts.
func Passes(r Rule, path access.Path) bool { return r.Judge(path, nil) >= Yes }

// Can is Passes for any of some permissions.
func Can(held *access.Permissions, path access.Path, anyOf ...string) bool {
	return Passes(For(held, anyOf...), path)
}

// Why returns the places by which the first target of a path passes a rule that reads no attributes; none if it does not.
func Why(r Rule, path access.Path) (reasons []Reason) {
	switch r.Judge(path, nil) {
	case Yes: // It is enough that the permission is held anywhere.
		for _, place := range r.Places() {
			reasons = append(reasons, Reason{Place: place})
		}
	case Throughout:
		for _, place := range Covering(path) {
			if under(r.Places()).has(place) {
				reasons = append(reasons, Reason{Place: place, Inherited: place != path[0]})
			}
		}
	}
	return reasons
}

// The paths of the two targets that are always there.
var (
	Site     = access.PathOf(access.Site)
	Anywhere = access.PathOf(access.Anywhere)
)

// PassesAll reports whether every row passes a rule, so that none needs to be looked at.
func PassesAll(r Rule) bool { return r.Judge(Site, nil) == Throughout }

// ReadsAttributes is false for a rule that goes by places alone.
func ReadsAttributes(r Rule) bool {
	switch r.(type) {
	case under, *granted:
		return false
	}
	return true
}

// passesAllOf is PassesAll for the rows of one type.
func passesAllOf(r Rule, typ string) bool {
	return r.Judge(access.PathOf(access.Class(typ)), nil) == Throughout
}

// notOnPath is the verdict of a rule that has found no reason on a path, but might on the rest of it.
func notOnPath(path access.Path) Verdict {
	if len(path) == 0 || path[len(path)-1] == access.Site {
		return No
	}
	return Unknown
}

// Query is a statement in which rules are written as SQL.
type Query struct {
	*database.Statement
	Policy *access.Policy
	// App is nil on a stand-alone site.
	App *app.Schema
	// ShowsDeleted is set in an app's own view of its soft-deleted rows.
	ShowsDeleted bool
	// Now is the one time at which the whole statement judges expiry.
	Now time.Time
	// Parents, if set, are the whole paths of the only parents that the rows can have. A rule may judge those in
	// memory, and spare the database a walk.
	Parents []access.Path
	// Organizations, if set, may know the organizations at or below some others, and spare the database that walk.
	Organizations func(above []access.Ref) (_ []access.Ref, known bool)
	// RequireAttributes returns an error if the attributes of a type are where SQL cannot reach them.
	RequireAttributes func(typ string) error
}

// forOtherRows returns the query for a subquery about other rows than those that it lists.
func (q *Query) forOtherRows() *Query {
	other := *q
	other.Parents = nil
	return &other
}

// TableOf returns the table that has the objects of a type.
func (q *Query) TableOf(typ string) database.Table { return q.Table(typ, q.App.Hosting(typ)) }

// descender is a rule that can select the registered objects which pass it without meeting any that fail. It is not
// asked if all of the type pass.
type descender interface {
	descend(q *Query, typ string) string
}

// Select selects, as item, the refs of the objects of a type that pass a rule.
func (q *Query) Select(r Rule, typ string) string {
	table := q.TableOf(typ)
	if d, ok := r.(descender); ok && table.App == nil && !passesAllOf(r, typ) {
		return d.descend(q, typ)
	}
	return database.Format("SELECT ${ref} AS item FROM ${table} WHERE ${hasType} AND (${passes})", database.Parts{
		"ref": table.Ref(), "table": table.From(), "hasType": table.HasType(), "passes": r.Where(q, table),
	})
}

// TargetPasses is the condition that an expression is a target that passes a rule. Some types, if given, are all that it can have.
func (q *Query) TargetPasses(target string, r Rule, types ...string) string {
	if PassesAll(r) {
		return "TRUE"
	}
	q.Vary()
	var wide []access.Ref
	var ways []string
	if Passes(r, Site) {
		wide = append(wide, access.Site)
	}
	for _, typ := range q.Policy.Types() {
		if !typ.InTree() || len(types) > 0 && !slices.Contains(types, typ.Name) || !q.MayPass(r, typ.Name) {
			continue
		}
		if class := access.Class(typ.Name); Passes(r, access.PathOf(class)) {
			wide = append(wide, class)
		}
		row := q.TableOf(typ.Name).Aliased()
		ways = append(ways, database.AllOf(database.OfType(target, typ.Name), row.Exists(row.IsAt(target), r.Where(q.forOtherRows(), row))))
	}
	return database.AnyOf(append(ways, q.In(target, wide))...)
}

// MayPass is false if no object of a type can pass a rule, since none of the rule's places is at or above that type.
func (q *Query) MayPass(r Rule, typ string) bool {
	return under(r.Places()).hasPlaceOf(append(q.Policy.Above(typ), typ)...)
}

// refersTo is the condition that a column of an app's row holds the id of a passing object of a type. Say few unless
// very many may pass.
func (q *Query) refersTo(row database.Table, column string, kind app.Kind, typ string, r Rule, few bool) string {
	if table := q.TableOf(typ); table.App != nil {
		return row.In(column, table.SelectIDs(r.Where(q, table)), few)
	}
	return q.RefersToItems(column, kind, typ, q.Select(r, typ), few)
}
