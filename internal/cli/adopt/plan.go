// Package adopt guesses, from an app's schemas, how Canis should guard it. Where it is in doubt, it leaves a thing to
// operators. What would open more is only suggested, in a comment.
package adopt

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"entgo.io/ent/entc/gen"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

// App is what the guesses are made from.
type App struct {
	Graph  *gen.Graph
	Schema *ast.Schema
	// Generated is the GraphQL file that entgql writes, if it writes one.
	Generated *ast.Source
	// Bound has the hand-written GraphQL types that gqlgen binds to an entity's struct, each with the entity's name.
	Bound map[string]string
	Choices
}

// Choices are what the app's developer has said.
type Choices struct {
	// Tenant names the entity whose rows are the tenants, or is NoTenant. If it is "", the memberships decide.
	Tenant string
	// TenantHeader, if set, is the HTTP header in which a request names its tenant.
	TenantHeader string
	// Anybody says that the policy's anybody role decides what callers read before they sign in.
	Anybody bool
	// Drop names the app's own directives that are to go wherever a rule of Canis's has taken over.
	Drop []string
}

// NoTenant is the value of [Choices.Tenant] for an app that has none.
const NoTenant = "none"

// Plan is all that has been guessed.
type Plan struct {
	app        App
	entities   []*entity
	roles      []role
	directives []Directive
	// loose has the operations of the root fields that belong to no entity.
	loose []string
	// asked has the permissions that root fields ask for.
	asked map[string]*demand
	// signIns and joins are the mutations that are meant for callers who hold nothing yet.
	signIns, joins []string
	// untargeted are the root fields about a tenant's rows that do not say which tenant.
	untargeted []string
}

type entity struct {
	*gen.Type
	// typ is the policy's type. It is "" for a link, and for what can be neither.
	typ     string
	parents []parent
	// own has its operations beyond the standard ones.
	own    []string
	people []person
	// flag is a bool field which says that a row is public.
	flag string
	// calls are the parts of its annotation.
	calls []string
	// guesses explain the calls. options are further calls, which the app's developer may add.
	guesses, options []string
	// listRule is entguard's function for the rule of the root field that entgql gives it, if that has none yet.
	listRule string
}

// Guess makes a plan.
func Guess(app App) (*Plan, error) {
	p := &Plan{app: app, asked: map[string]*demand{}}
	for _, n := range app.Graph.Nodes {
		p.entities = append(p.entities, &entity{Type: n})
	}
	p.keepAnnotatedTypes()
	p.findUser()
	if err := p.findTenant(); err != nil {
		return nil, err
	}
	if app.TenantHeader != "" && p.of(access.Organization) == nil {
		return nil, errors.New("--tenant-header needs a tenant, and no entity is one: name it with --tenant")
	}
	p.findTeam()
	for _, e := range p.entities {
		if e.typ == "" && !e.annotated() && e.HasOneFieldID() && !e.IsEdgeSchema() && !p.isMembership(e) {
			e.typ = typeName(e.Name)
		}
	}
	p.guessParents()
	for _, e := range p.entities {
		if e.typ == "" {
			p.describeLink(e)
		} else {
			p.describeObject(e)
		}
	}
	p.guessDirectives()
	if err := p.dropDirectives(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(p.directives, func(a, b Directive) int {
		return cmp.Or(cmp.Compare(a.At.Src.Name, b.At.Src.Name), cmp.Compare(a.At.Start, b.At.Start))
	})
	return p, nil
}

// annotation reads the part of an annotation that says which type an entity is. entc hands it over as decoded JSON.
func (e *entity) annotation(names ...string) (typ string, found bool) {
	for _, name := range names {
		var value struct{ Type string }
		raw, found := e.Annotations[name]
		if data, err := json.Marshal(raw); found && err == nil && json.Unmarshal(data, &value) == nil {
			return value.Type, true
		}
	}
	return "", false
}

func (e *entity) annotated() bool {
	_, found := e.annotation("Canis", "CanisMixin")
	return found
}

func (p *Plan) keepAnnotatedTypes() {
	for _, e := range p.entities {
		e.typ, _ = e.annotation("Canis", "CanisMixin")
	}
}

func (p *Plan) find(match func(*entity) bool) *entity {
	if i := slices.IndexFunc(p.entities, match); i >= 0 {
		return p.entities[i]
	}
	return nil
}

func (p *Plan) of(typ string) *entity { return p.find(func(e *entity) bool { return e.typ == typ }) }

func (p *Plan) named(name string) *entity {
	return p.find(func(e *entity) bool { return e.Name == name })
}

// at is the entity at the far end of an edge.
func (p *Plan) at(edge *gen.Edge) *entity { return p.named(edge.Type.Name) }

func (e *entity) isBuiltIn() bool {
	return e.typ == access.User || e.typ == access.Organization || e.typ == access.Team
}

// field returns the first of some fields that the entity has.
func (e *entity) field(names ...string) *gen.Field {
	for _, name := range names {
		if i := slices.IndexFunc(e.Fields, func(f *gen.Field) bool { return policyName(f.Name) == name }); i >= 0 {
			return e.Fields[i]
		}
	}
	return nil
}

// keys lists the edges that lead to one row by a column of the entity's own, those that are required first.
func (e *entity) keys() []*gen.Edge {
	var required, optional []*gen.Edge
	for _, edge := range e.Edges {
		switch {
		case !edge.Unique || !edge.OwnFK() || edge.Bidi:
		case edge.Optional:
			optional = append(optional, edge)
		default:
			required = append(required, edge)
		}
	}
	return append(required, optional...)
}

// isPlain reports whether an edge goes through no edge schema.
func isPlain(edge *gen.Edge) bool {
	return edge.Through == nil && (edge.Ref == nil || edge.Ref.Through == nil)
}
