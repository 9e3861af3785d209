package adopt

import (
	"errors"
	"maps"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// dropDirectives removes those of Choices.Drop from the hand-written types and fields that have a rule of Canis's in their place.
func (p *Plan) dropDirectives() error {
	checks := slices.DeleteFunc(slices.Sorted(maps.Keys(p.app.Schema.Directives)), func(name string) bool {
		return ownChecks(ast.DirectiveList{{Name: name}}) == nil
	})
	if unknown := model.Without(p.app.Drop, checks); len(unknown) > 0 {
		declared := slices.DeleteFunc(checks, func(name string) bool { return p.app.Schema.Directives[name].Position.Src.BuiltIn })
		return errors.New("--drop is for a check of the app's own: " + source.Unknown("directive", unknown[0], declared))
	}
	for _, def := range p.definitions() {
		p.dropFrom(def.Directives, "type "+def.Name, false)
		for _, f := range def.Fields {
			p.dropFrom(f.Directives, def.Name+"."+f.Name, def == p.app.Schema.Query && p.returnsRows(rootField{f, def}))
		}
	}
	return nil
}

// dropFrom takes @signedIn for a stand-in only if the app's directive asks no more, or the policy filters what the field returns.
func (p *Plan) dropFrom(directives ast.DirectiveList, coordinate string, isFiltered bool) {
	for _, d := range directives {
		isReplaced := directives.ForName("can") != nil || directives.ForName("is") != nil ||
			directives.ForName("signedIn") != nil && (isFiltered || !isRestricted(ast.DirectiveList{d}))
		if isReplaced && slices.Contains(p.app.Drop, d.Name) && d.Position.Src != p.app.Generated {
			p.directives = append(p.directives, Directive{At: d.Position, Remove: true, Text: "remove @" + d.Name, coordinate: coordinate})
		}
	}
}
