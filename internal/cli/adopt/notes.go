package adopt

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

// Notes are paragraphs on what the plan leaves to the app's developer.
func (p *Plan) Notes() (notes []string) {
	if p.of(access.Organization) == nil && p.app.Tenant == "" {
		notes = append(notes, "No table of memberships was found, so no entity is the tenant. If one is, name it with --tenant.")
	}
	if checks := p.checksToMove(); checks != nil {
		notes = append(notes, "Still to move. These checks of the app's stay in force. Remove one only when the policy says the same:\n"+
			strings.Join(checks, "\n"))
	}
	if p.untargeted != nil {
		notes = append(notes, "No argument names the tenant of these, so only operators pass their rules. If a header names it,\n"+
			"undo these edits and give --tenant-header:\n"+strings.Join(wrap("  ", "  ", p.untargeted, ""), "\n"))
	}
	if p.signIns != nil {
		notes = append(notes, fmt.Sprintf("Only operators may use %s. To open one, give it @public, do its ent calls with\n"+
			"canis.AsSystem(ctx), and call canis.SignIn(ctx, canis.Identity{UserID: id}) before it returns the user.", strings.Join(p.signIns, ", ")))
	}
	if p.joins != nil {
		notes = append(notes, fmt.Sprintf("Only operators may use %s. To open one, give it @signedIn, keep its resolver's check of who may\n"+
			"join, and write the membership with canis.AsSystem(ctx).", strings.Join(p.joins, ", ")))
	}
	return notes
}

// UsesPrivacy reports whether any entity has privacy rules.
func (p *Plan) UsesPrivacy() bool {
	return p.find(func(e *entity) bool { return e.NumPolicy() > 0 }) != nil
}

// checksToMove lists the app's own directives with where they stand, and the entities that have privacy rules.
func (p *Plan) checksToMove() (lines []string) {
	places := map[string][]string{}
	note := func(directives ast.DirectiveList, place string) {
		for _, d := range ownChecks(directives) {
			if slices.ContainsFunc(p.directives, func(gone Directive) bool { return gone.Remove && gone.At == d.Position }) {
				continue
			}
			var arguments []string
			for _, arg := range d.Arguments {
				arguments = append(arguments, arg.Name+": "+arg.Value.String())
			}
			text := strings.TrimSuffix("@"+d.Name+"("+strings.Join(arguments, ", ")+")", "()")
			places[text] = append(places[text], place)
		}
	}
	for _, def := range p.definitions() {
		note(def.Directives, def.Name)
		for _, f := range def.Fields {
			note(f.Directives, def.Name+"."+f.Name)
			for _, arg := range f.Arguments {
				note(arg.Directives, def.Name+"."+f.Name+"("+arg.Name+":)")
			}
		}
	}
	for _, e := range p.entities {
		if e.NumPolicy() > 0 {
			places["ent privacy"] = append(places["ent privacy"], e.Name)
		}
	}
	for _, check := range slices.Sorted(maps.Keys(places)) {
		lines = append(lines, wrap("  "+check+" on ", "    ", places[check], "")...)
	}
	return lines
}
