// Package adopt guesses, from an app's schemas, how Canis should guard it. Where it cannot guess, it leaves a thing to
// operators alone. It never opens one to everybody.
package adopt

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app/guess"
)

// Plan is all that has been guessed.
type Plan struct {
	entities   []*entity
	roles      []role
	directives []directive
	// undecided is set if any root field has been left to operators.
	undecided bool
}

type entity struct {
	*gen.Type
	// typ is the policy's type. It is "" for a link, and for what can be neither.
	typ        string
	parents    []parent
	operations []string
	people     []person
	// calls are the parts of its annotation.
	calls   []string
	guesses []string
	// listed says that entgql gives it a root field.
	listed bool
}

// parent is held by an edge, or by a field.
type parent struct{ name, typ string }

// person is an edge to one user, which becomes an attribute.
type person struct {
	attribute string
	optional  bool
}

type role struct{ name, scope string }

// The usual names of the entities that are built-in types, likeliest first.
var builtIn = []struct {
	typ, rows string
	names     []string
}{
	{access.User, "the people who sign in", []string{"User", "Person", "Employee"}},
	{access.Organization, "the tenants", []string{"Organization", "Organisation", "Org", "Workspace", "Tenant", "Company", "Business", "Account"}},
	{access.Team, "teams", []string{"Team", "Group", "Crew", "Squad"}},
}

// Guess makes a plan.
func Guess(graph *gen.Graph, schema *ast.Schema) *Plan {
	p := &Plan{}
	for _, n := range graph.Nodes {
		p.entities = append(p.entities, &entity{Type: n})
	}
	p.findBuiltIn()
	for _, e := range p.entities {
		if e.typ == "" && e.HasOneFieldID() && !e.IsEdgeSchema() && !p.isMembership(e) {
			e.typ, e.operations = typeName(e.Name), []string{"read", "create", "update", "delete"}
		}
	}
	for _, e := range p.entities {
		if e.typ == "" {
			p.describeLink(e)
		} else {
			p.describeObject(e)
		}
	}
	p.guessDirectives(schema)
	return p
}

func (p *Plan) find(match func(*entity) bool) *entity {
	if i := slices.IndexFunc(p.entities, match); i >= 0 {
		return p.entities[i]
	}
	return nil
}

func (p *Plan) of(typ string) *entity { return p.find(func(e *entity) bool { return e.typ == typ }) }

// typeAt is the policy's type for the far end of an edge.
func (p *Plan) typeAt(edge *gen.Edge) string {
	return p.find(func(e *entity) bool { return e.Type == edge.Type }).typ
}

func (e *entity) field(names ...string) *gen.Field {
	for _, name := range names {
		if i := slices.IndexFunc(e.Fields, func(f *gen.Field) bool { return f.Name == name }); i >= 0 {
			return e.Fields[i]
		}
	}
	return nil
}

func (p *Plan) findBuiltIn() {
	for _, kind := range builtIn {
		var found *entity
		for _, name := range kind.names {
			found = cmp.Or(found, p.find(func(e *entity) bool { return e.Name == name && e.typ == "" && e.HasOneFieldID() }))
		}
		if found == nil && kind.typ == access.User {
			found = p.find(func(e *entity) bool {
				return slices.Contains([]string{"Account", "Member"}, e.Name) && e.field("email") != nil
			})
		}
		if found != nil {
			found.typ = kind.typ
			found.guesses = append(found.guesses, "its rows are "+kind.rows)
		}
	}
}

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)

// policyName spells a name as the policy does: api_key for APIKey, and can_edit for CAN-EDIT.
func policyName(name string) string {
	return strings.Trim(notName.ReplaceAllString(strings.ToLower(wordStart.ReplaceAllString(name, "${1}${3}_${2}${4}")), "_"), "_")
}

// typeName keeps an entity from taking a name that the policy has already.
func typeName(entity string) string {
	name := policyName(entity)
	taken := []string{access.User, access.Organization, access.Team, "role", "resource", "grant", "audit", "site", "anywhere", undecidedType}
	if slices.Contains(taken, name) {
		return "app_" + name
	}
	return name
}

// keys lists the edges that lead to one row by a column of the entity's own, those that are required first.
func (e *entity) keys() []*gen.Edge {
	keys := slices.DeleteFunc(slices.Clone(e.Edges), func(edge *gen.Edge) bool { return !edge.Unique || !edge.OwnFK() || edge.Bidi })
	required := slices.DeleteFunc(slices.Clone(keys), func(edge *gen.Edge) bool { return edge.Optional })
	return append(required, slices.DeleteFunc(keys, func(edge *gen.Edge) bool { return !edge.Optional })...)
}

func (p *Plan) describeObject(e *entity) {
	e.calls = []string{call("Object", e.typ)}
	p.guessParents(e)
	if name := e.field("name", "title", "display_name"); name != nil && name.IsString() && !name.Sensitive() {
		e.calls = append(e.calls, call("NameFrom", name.Name))
	}
	e.guessSoftDelete()
	for _, edge := range e.Edges {
		isParent := slices.ContainsFunc(e.parents, func(above parent) bool { return above.name == edge.Name })
		switch plain := edge.Through == nil && (edge.Ref == nil || edge.Ref.Through == nil); {
		case p.typeAt(edge) != access.User || e.typ == access.User || isParent || !plain:
		case edge.Unique && e.operations != nil:
			attribute := policyName(edge.Name)
			e.people = append(e.people, person{attribute, edge.Optional})
			e.calls = append(e.calls, call("Attribute", slices.Compact([]string{attribute, edge.Name})...))
			e.guesses = append(e.guesses, edge.Name+" is a person whom a condition may name")
		case edge.Unique || !slices.Contains([]string{"users", "members", "people", "employees"}, edge.Name):
		case e.typ == access.Team:
			e.calls = append(e.calls, call("Members", edge.Name))
			e.guesses = append(e.guesses, edge.Name+" are its members")
		default:
			e.calls = append(e.calls, call("Holders", edge.Name, p.addRole("member", e.typ)))
			e.guesses = append(e.guesses, edge.Name+" are its members")
		}
	}
}

func (e *entity) guessSoftDelete() {
	i := slices.IndexFunc(e.Fields, guess.MarksDeletion)
	if i < 0 {
		return
	}
	if f := e.Fields[i]; guess.CanMarkDeletion(f) {
		e.calls = append(e.calls, call("SoftDelete", f.Name))
		e.guesses = append(e.guesses, f.Name+" marks deleted rows")
	} else {
		e.guesses = append(e.guesses, f.Name+" marks deleted rows, but SoftDelete needs a column that is NULL in the others")
	}
}

// liesBelow reports whether one type is at or below another, by the parents that have been guessed so far.
func (p *Plan) liesBelow(typ, above string) bool {
	e := p.of(typ)
	return typ == above || e != nil && slices.ContainsFunc(e.parents, func(next parent) bool { return next.typ != typ && p.liesBelow(next.typ, above) })
}

// guessParents takes an edge called parent within the type, and then the likeliest edge out of it.
func (p *Plan) guessParents(e *entity) {
	var own, outer, people []parent
	for _, edge := range e.keys() {
		switch typ := p.typeAt(edge); {
		case typ == "", e.typ == access.User, e.operations == nil && typ != access.Organization:
		case typ == e.typ && strings.HasPrefix(edge.Name, "parent"):
			own = append(own, parent{edge.Name, typ})
		case p.liesBelow(typ, e.typ):
		case typ == access.User:
			people = append(people, parent{edge.Name, typ})
		default:
			outer = append(outer, parent{edge.Name, typ})
		}
	}
	tenant := e.field("organization_id", "org_id", "tenant_id", "workspace_id")
	if len(outer) == 0 && tenant == nil {
		outer = people
	}
	for _, above := range slices.Concat(own[:min(len(own), 1)], outer[:min(len(outer), 1)]) {
		e.parents = append(e.parents, above)
		e.calls = append(e.calls, call("Parent", above.name))
		e.guesses = append(e.guesses, above.name+" is its parent")
	}
	if len(outer) == 0 && tenant != nil && e.typ != access.User && e.typ != access.Organization {
		e.parents = append(e.parents, parent{strings.TrimSuffix(tenant.Name, "_id"), access.Organization})
		e.calls = append(e.calls, call("ParentField", tenant.Name, access.Organization))
		e.guesses = append(e.guesses, tenant.Name+" names its organization")
	}
}
