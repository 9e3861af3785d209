package adopt

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/source"
)

// Directive is a rule to add to a type or a field in a hand-written GraphQL file, or one of the app's own to remove there.
type Directive struct {
	// At is where the type or the field starts, or the name of the directive to remove.
	At      *ast.Position
	OnType  bool
	Remove  bool
	Text    string
	Comment string

	coordinate string
}

func isOurs(d *ast.Directive) bool {
	return slices.Contains([]string{"can", "is", "signedIn", "public"}, d.Name)
}

func isGuarded(directives ast.DirectiveList) bool { return slices.ContainsFunc(directives, isOurs) }

func (p *Plan) isRoot(def *ast.Definition) bool {
	return def == p.app.Schema.Query || def == p.app.Schema.Mutation || def == p.app.Schema.Subscription
}

// definitions lists the app's own types by name.
func (p *Plan) definitions() (defs []*ast.Definition) {
	for _, name := range slices.Sorted(maps.Keys(p.app.Schema.Types)) {
		if def := p.app.Schema.Types[name]; !def.BuiltIn {
			defs = append(defs, def)
		}
	}
	return defs
}

// nodeOf returns the type that a connection or an edge carries, as the guard finds it, and any other type itself.
func (p *Plan) nodeOf(def *ast.Definition) *ast.Definition {
	has := func(suffix string, fields ...string) bool {
		return strings.HasSuffix(def.Name, suffix) && !slices.ContainsFunc(fields, func(name string) bool { return def.Fields.ForName(name) == nil })
	}
	through := func(field string) *ast.Definition { return p.app.Schema.Types[def.Fields.ForName(field).Type.Name()] }
	switch {
	case has("Edge", "node", "cursor"):
		return through("node")
	case has("Connection", "pageInfo", "edges") && p.nodeOf(through("edges")) != through("edges"):
		return p.nodeOf(through("edges"))
	case has("Connection", "pageInfo", "nodes"):
		return through("nodes")
	}
	return def
}

func (e *entity) graphQLType() string {
	renamed, _ := e.annotation("EntGQL")
	return cmp.Or(renamed, e.Name)
}

// entityOf returns the entity whose structs are a type's values, or nil.
func (p *Plan) entityOf(def *ast.Definition) *entity {
	if def.Position.Src == p.app.Generated {
		return p.find(func(e *entity) bool { return e.graphQLType() == def.Name })
	}
	return p.named(p.app.Bound[def.Name])
}

// mirrored returns the object that a hand-written type copies into a struct of its own, or nil. It has the entity's name,
// with at most a word such as Info, or else mostly the entity's fields.
func (p *Plan) mirrored(def *ast.Definition) *entity {
	return p.find(func(e *entity) bool {
		rest, named := strings.CutPrefix(def.Name, e.Name)
		shared := 0
		for _, f := range def.Fields {
			if e.field(policyName(f.Name)) != nil {
				shared++
			}
		}
		return e.typ != "" && def.Kind == ast.Object && named && shared > 0 &&
			(slices.Contains([]string{"", "Info", "View", "DTO", "Details", "Node"}, rest) || 2*shared > len(def.Fields))
	})
}

func (p *Plan) guessDirectives() {
	var fields []rootField
	for _, def := range p.definitions() {
		if !p.isRoot(def) {
			p.guardType(def)
			continue
		}
		for _, f := range def.Fields {
			if !strings.HasPrefix(f.Name, "__") && !isGuarded(f.Directives) {
				fields = append(fields, rootField{f, def})
			}
		}
	}
	for _, f := range fields {
		if f.Position.Src != p.app.Generated {
			text, comment := p.guardField(f)
			p.directives = append(p.directives, Directive{At: f.Position, Text: text, Comment: comment, coordinate: f.root.Name + "." + f.Name})
		} else if e := p.rowsOf(f); e != nil {
			// entgql writes its file anew each time, so the rule goes in an annotation. entguard.SchemaHook guards node and nodes.
			e.listRule = "SignedIn"
			if p.isForAnybody(f) {
				e.listRule = "Public"
			}
		}
	}
}

func (p *Plan) guardType(def *ast.Definition) {
	if def.Kind != ast.Object || def.Position.Src == p.app.Generated || def.Name == "PageInfo" || p.nodeOf(def) != def || isGuarded(def.Directives) {
		return
	}
	d := Directive{At: def.Position, OnType: true, coordinate: "type " + def.Name}
	switch e := p.entityOf(def); {
	case e != nil && p.shownAs(e) != "":
		d.Text, d.Comment = can("read", p.shownAs(e), ""), "its values are the rows of "+e.Name
	case slices.Contains(def.Interfaces, "Node") || def.Directives.ForName("key") != nil:
		d.Text, d.Comment = can(p.addOperation(nil, "read_"+policyName(def.Name)), looseType, "site"), "anybody can ask for it by its id, so it is for operators until you choose"
	case p.app.Anybody && ownChecks(def.Directives) == nil:
		d.Text = "@public" // The fields that lead to it are guarded.
	default:
		d.Text = "@signedIn" // The fields that lead to it are guarded.
	}
	p.directives = append(p.directives, d)
}

// shownAs is the type by which the guard judges an entity's rows: its own, or for a link, its target's.
func (p *Plan) shownAs(e *entity) string {
	if _, target := p.ends(e); e.typ == "" && target != nil {
		return p.at(target).typ
	}
	return e.typ
}

func can(op, obj, target string) string {
	if target == "" {
		return fmt.Sprintf("@can(op: %q, obj: %q)", op, obj)
	}
	return fmt.Sprintf("@can(op: %q, obj: %q, target: %q)", op, obj, target)
}

// ownChecks lists those of the app's own directives that may check access.
func ownChecks(directives ast.DirectiveList) (checks ast.DirectiveList) {
	harmless := []string{
		"deprecated", "specifiedby", "oneof", "gomodel", "gofield", "gotag", "goenum", "goextrafield", "inlinearguments",
		"key", "extends", "external", "provides", "requires", "shareable", "inaccessible", "override", "tag", "entityresolver",
		"cachecontrol", "complexity", "cost", "constraint", "validate", "binding", "length", "range",
	}
	for _, d := range directives {
		if !isOurs(d) && !slices.Contains(harmless, source.LooseName(d.Name)) {
			checks = append(checks, d)
		}
	}
	return checks
}

// isRestricted reports whether the app's own directives ask for more than that somebody is signed in.
func isRestricted(directives ast.DirectiveList) bool {
	signedIn := []string{"auth", "authenticated", "isauthenticated", "loggedin", "isloggedin", "requireauth", "requiresauth", "authrequired"}
	return slices.ContainsFunc(ownChecks(directives), func(d *ast.Directive) bool {
		return len(d.Arguments) > 0 || !slices.Contains(signedIn, source.LooseName(d.Name))
	})
}
