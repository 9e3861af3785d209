package adopt

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// targetFor takes the target from the argument that names a row of an entity, or else one above it. With ownsID, a bare id is the entity's.
func (p *Plan) targetFor(f rootField, e *entity, ownsID bool) string {
	names := []string{e.Name + "ID", e.Name + "IDs"}
	if ownsID {
		all := words(e.Name)
		names = append(names, "id", "ids")
		// A MembershipApplication goes by applicationID, unless that is another entity's.
		if last := all[len(all)-1]; p.find(func(other *entity) bool { return strings.EqualFold(other.Name, last) }) == nil {
			names = append(names, last+"ID")
		}
	}
	if path := p.argument(f, names...); path != "" {
		return e.typ + ":$" + path
	}
	if ownsID && standardVerbs[words(f.Name)[0]] != "" && f.root == p.app.Schema.Mutation && !strings.HasPrefix(f.Name, "create") {
		// The tenant's id beside a filter or a slug does not say which rows are written.
		return ""
	}
	return p.targetAbove(f, e)
}

// targetAbove takes the target from the arguments that name an entity's parents, or else the nearest ancestor that one names.
func (p *Plan) targetAbove(f rootField, e *entity) string {
	var targets []string
	var next *entity
	for _, above := range e.parents {
		names := []string{above.name + "ID", above.name}
		if !above.isField {
			names = names[:1]
		}
		if outer := p.of(above.typ); outer != nil && outer != e {
			names, next = append(names, outer.Name+"ID"), outer
		}
		if path := p.argument(f, names...); path != "" {
			targets = append(targets, above.typ+":$"+path)
		}
	}
	if targets == nil && next != nil {
		return p.targetAbove(f, next)
	}
	return strings.Join(targets, " | ")
}

// namedByArgument returns an object whose id a field takes, such as by householdID. The tenant comes first, and a user last.
func (p *Plan) namedByArgument(f rootField) (named *entity, path string) {
	others := slices.DeleteFunc(slices.Clone(p.entities), func(e *entity) bool { return e.typ == "" || e.typ == access.User })
	for _, e := range slices.Concat([]*entity{p.of(access.Organization)}, others, []*entity{p.of(access.User)}) {
		if e == nil {
			continue
		}
		// An id deep in an input is one of the values to write, and not what the field is about.
		if path := p.argument(f, e.Name+"ID"); path != "" && strings.Count(path, ".") <= 1 {
			return e, path
		}
	}
	return nil, ""
}

// argument returns the path of the least nested id with one of some names, whatever its case and underscores; "" if there is none.
func (p *Plan) argument(f rootField, names ...string) string {
	type input struct {
		path string
		typ  *ast.Type
	}
	var level []input
	for _, arg := range f.Arguments {
		level = append(level, input{arg.Name, arg.Type})
	}
	for depth := range 3 {
		var below []input
		for _, in := range level {
			def, name := p.app.Schema.Types[in.typ.Name()], source.LooseName(in.path[strings.LastIndex(in.path, ".")+1:])
			holdsID := def.Kind == ast.Scalar && def.Name != "Boolean" && def.Name != "Float"
			// A bare id that lies deeper is that of some part.
			if holdsID && (depth < 2 || name != "id" && name != "ids") && slices.ContainsFunc(names, func(n string) bool { return source.LooseName(n) == name }) {
				return in.path
			}
			// An id in a filter is one of many ways to match a row, so it is no target.
			if !strings.HasSuffix(def.Name, "WhereInput") && !strings.Contains(def.Name, "Filter") {
				for _, inner := range def.Fields {
					below = append(below, input{in.path + "." + inner.Name, inner.Type})
				}
			}
		}
		level = below
	}
	return ""
}
