package adopt

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

func call(method string, arguments ...string) string {
	return method + "(" + strings.Join(model.Map(arguments, strconv.Quote), ", ") + ")"
}

func list(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

func indented(lines []string) []string {
	return model.Map(lines, func(line string) string { return "  " + line })
}

// Policy is a policy file.
func (p *Plan) Policy() string {
	var objects, conditions []string
	for _, e := range p.entities {
		if e.operations == nil {
			continue
		}
		parts, note := []string{"operations: " + list(e.operations)}, "guess: it belongs to no tenant"
		if parents := model.Map(e.parents, func(above parent) string { return above.typ }); len(parents) > 1 {
			parts, note = slices.Insert(parts, 0, "parent: "+list(parents)), "guess: the parents"
		} else if len(parents) == 1 {
			parts, note = slices.Insert(parts, 0, "parent: "+parents[0]), "guess: the parent"
		}
		if e.people == nil {
			objects = append(objects, fmt.Sprintf("%s: {%s} # %s", e.typ, strings.Join(parts, ", "), note))
		} else {
			objects = append(objects, e.typ+": # "+note)
			objects = append(objects, indented(append(parts, attributeLines(e.people)...))...)
		}
		for _, who := range e.people {
			conditions = append(conditions, fmt.Sprintf("%s_%s: {type: %[1]s, label: whose %[3]s they are, where: {%[2]s: $subject}} # guess",
				e.typ, who.attribute, strings.ReplaceAll(who.attribute, "_", " ")))
		}
	}
	if p.undecided {
		objects = append(objects, undecidedType+": {operations: [use]} # Delete it once no directive names it.")
	}
	text := "# The policy, for canis.yaml.\nversion: 2\n"
	for _, section := range []struct {
		key   string
		lines []string
	}{{"objects", objects}, {"conditions", conditions}, {"roles", p.roleLines()}} {
		if section.lines != nil {
			text += section.key + ":\n  " + strings.Join(section.lines, "\n  ") + "\n"
		}
	}
	return text + "self: own_account\n"
}

// attributeLines gives each attribute an entry under changes, without which the app's own writes of it would be refused.
func attributeLines(people []person) []string {
	kinds := model.Map(people, func(p person) string { return p.attribute + ": user" })
	return append([]string{
		"attributes: {" + strings.Join(kinds, ", ") + "}",
		"changes: # How a viewer may set each attribute. With no entry, only the system may.",
	}, indented(model.Map(people, person.changes))...)
}

// The usual names of an edge to whoever has made a row.
var makers = []string{"author", "creator", "created_by", "owner"}

func (p person) changes() string {
	if !slices.Contains(makers, p.attribute) {
		return p.attribute + ": any # guess: whoever may write the row chooses"
	}
	ways := []string{"{creating: true, to: $subject}"}
	if p.optional {
		ways = append(ways, "{creating: true, to: null}")
	}
	return p.attribute + ": " + list(ways) + " # guess: it is whoever creates the row, and never changes"
}

func (p *Plan) roleLines() []string {
	roles := p.roles
	if !slices.ContainsFunc(roles, func(r role) bool { return r.scope == access.Organization }) {
		roles = append(slices.Clip(roles), role{"owner", access.Organization}, role{"member", access.Organization})
	}
	lines := []string{`operator: {scope: site, permissions: ["*", grant.escalate]}`}
	for _, r := range roles {
		permissions := p.reading(r.scope)
		if name := strings.TrimPrefix(r.name, r.scope+"_"); name == "owner" || name == "admin" {
			permissions = []string{`"*"`}
		}
		if r.scope == access.Team {
			permissions = append(permissions, access.Membership)
		}
		lines = append(lines, fmt.Sprintf("%s: {scope: %s, permissions: %s} # guess", r.name, r.scope, list(permissions)))
	}
	return append(lines, fmt.Sprintf("own_account: {scope: user, permissions: %s}", list(p.reading(access.User))))
}

// reading lists the permissions that show a type, and all below it.
func (p *Plan) reading(scope string) []string {
	permissions := []string{scope + ".read"}
	for _, e := range p.entities {
		if e.typ != "" && e.typ != scope && p.liesBelow(e.typ, scope) {
			permissions = append(permissions, e.typ+".read")
		}
	}
	return permissions
}

// Annotations has what to add to each entity.
func (p *Plan) Annotations() string {
	var text strings.Builder
	text.WriteString("# The annotations, for each entity's method Annotations.\n")
	for _, e := range p.entities {
		text.WriteString(e.Name + "\n")
		if e.calls == nil {
			text.WriteString("  // no guess: it has no id of its own, and links no two objects\n")
			continue
		}
		if e.guesses != nil {
			text.WriteString("  // guess: " + strings.Join(e.guesses, "; ") + "\n")
		}
		text.WriteString("  entguard." + strings.Join(e.calls, ".") + ",\n")
		if e.listed {
			text.WriteString("  entgql.QueryField().Directives(entguard.SignedIn()), // In place of its entgql.QueryField().\n")
		}
	}
	return text.String()
}

// Directives has what to add to the GraphQL files that are written by hand.
func (p *Plan) Directives() string {
	var text strings.Builder
	text.WriteString("# The directives, for the GraphQL files.\n")
	for _, d := range slices.SortedStableFunc(slices.Values(p.directives), func(a, b directive) int {
		return cmp.Or(cmp.Compare(a.at.Src.Name, b.at.Src.Name), cmp.Compare(a.at.Line, b.at.Line))
	}) {
		fmt.Fprintf(&text, "%s:%d %s\n  %s # %s\n", d.at.Src.Name, d.at.Line, d.coordinate, d.text, d.note)
	}
	return text.String()
}
