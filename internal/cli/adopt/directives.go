package adopt

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-openapi/inflect"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/source"
)

// undecidedType has the one permission, which only operators hold, of the fields about which there is no guess.
const undecidedType = "undecided"

type directive struct {
	at                     *ast.Position
	coordinate, text, note string
}

func isGuarded(directives ast.DirectiveList) bool {
	return slices.ContainsFunc(directives, func(d *ast.Directive) bool {
		return slices.Contains([]string{"can", "is", "signedIn", "public"}, d.Name)
	})
}

// isShipped reports whether a type is one of the two in Canis's own piece of schema that need no rule. They may have a prefix.
func isShipped(schema *ast.Schema, def *ast.Definition) bool {
	can := schema.Directives["can"]
	return can != nil && can.Position.Src == def.Position.Src && (strings.HasSuffix(def.Name, "RefConnection") || strings.HasSuffix(def.Name, "RefEdge"))
}

// entityIn returns the entity whose rows a GraphQL type carries, or nil.
func (p *Plan) entityIn(typ string) *entity {
	return p.find(func(e *entity) bool {
		settings, _ := e.Annotations["EntGQL"].(map[string]any)
		renamed, _ := settings["Type"].(string)
		name := cmp.Or(renamed, e.Name)
		return typ == name || typ == name+"Connection" || typ == name+"Edge"
	})
}

func (p *Plan) guessDirectives(schema *ast.Schema) {
	// entgql writes its file anew each time, so the rules of its fields go in annotations.
	isGenerated := func(at *ast.Position) bool {
		cursor := schema.Types["Cursor"]
		return cursor != nil && schema.Types["OrderDirection"] != nil && cursor.Position.Src == at.Src
	}
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		def := schema.Types[name]
		if isShipped(schema, def) {
			continue
		}
		isRoot := def == schema.Query || def == schema.Mutation || def == schema.Subscription
		if def.Kind == ast.Object && !def.BuiltIn && !isRoot && name != "PageInfo" && p.entityIn(name) == nil && !isGuarded(def.Directives) {
			p.directives = append(p.directives, directive{def.Position, "type " + name, "@signedIn", "guess: the fields that lead to it are guarded"})
		}
		for _, f := range def.Fields {
			if !isRoot || strings.HasPrefix(f.Name, "__") || isGuarded(f.Directives) {
				continue
			}
			rows, d := p.entityIn(f.Type.Name()), directive{at: f.Position, coordinate: name + "." + f.Name}
			switch {
			case def == schema.Mutation:
				d.text, d.note = p.guardMutation(schema, f)
			case f.Name == "node" || f.Name == "nodes":
				continue // entguard.SchemaHook guards them.
			case rows != nil && isGenerated(f.Position):
				rows.listed = true
				continue
			case rows != nil:
				d.text, d.note = "@signedIn", "its rows are filtered"
			}
			if d.text == "" {
				p.undecided = true
				d.text, d.note = can("use", undecidedType, ""), "no guess: for operators alone until you choose"
			}
			p.directives = append(p.directives, d)
		}
	}
}

func can(op, obj, target string) string {
	if target == "" {
		return fmt.Sprintf("@can(op: %q, obj: %q)", op, obj)
	}
	return fmt.Sprintf("@can(op: %q, obj: %q, target: %q)", op, obj, target)
}

// guardMutation goes by a name such as createTask. It returns "" if that says too little.
func (p *Plan) guardMutation(schema *ast.Schema, f *ast.FieldDefinition) (text, note string) {
	verb, noun, _ := strings.Cut(inflect.Underscore(f.Name), "_")
	e := p.entityIn(inflect.Camelize(cmp.Or(noun, "none")))
	if e == nil {
		e = p.entityIn(inflect.Camelize(inflect.Singularize(cmp.Or(noun, "none"))))
	}
	if e == nil || e.typ == "" {
		return "", ""
	}
	op := cmp.Or(map[string]string{"add": "create", "edit": "update", "remove": "delete", "restore": "delete"}[verb], verb)
	if e.operations == nil && op != "create" && op != "delete" {
		op = "update"
	}
	var targets []string
	if op == "create" {
		for _, above := range e.parents {
			if path := argumentNamed(schema, f, above.name+"ID"); path != "" {
				targets = append(targets, above.typ+":$"+path)
			}
		}
	} else if path := cmp.Or(argumentNamed(schema, f, "id"), argumentNamed(schema, f, "ids"), argumentNamed(schema, f, e.Name+"ID")); path != "" {
		targets = append(targets, e.typ+":$"+path)
	}
	if e.operations != nil && !slices.Contains(e.operations, op) {
		e.operations = append(e.operations, op)
	}
	text = can(op, e.typ, strings.Join(targets, " | "))
	if verb == "restore" {
		text = strings.TrimSuffix(text, ")") + ", withDeleted: true)"
	}
	if targets == nil && (op != "create" || len(e.parents) > 0 && e.typ != access.Organization) {
		return text, "guess; no argument names a target, so it needs the permission on the whole site"
	}
	return text, "guess"
}

// argumentNamed returns the path of a scalar argument or input field, whatever its case and underscores; "" if there is none.
func argumentNamed(schema *ast.Schema, f *ast.FieldDefinition, wanted string) string {
	matches := func(name string, typ *ast.Type) bool {
		return source.LooseName(name) == source.LooseName(wanted) && schema.Types[typ.Name()].Kind == ast.Scalar
	}
	for _, arg := range f.Arguments {
		if matches(arg.Name, arg.Type) {
			return arg.Name
		}
	}
	for _, arg := range f.Arguments {
		for _, inner := range schema.Types[arg.Type.Name()].Fields {
			// An id in a filter is one of many ways to match a row, so it is no target.
			if matches(inner.Name, inner.Type) && !strings.HasSuffix(arg.Type.Name(), "WhereInput") {
				return arg.Name + "." + inner.Name
			}
		}
	}
	return ""
}
