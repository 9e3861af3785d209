package adopt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/policyschema"
)

func list(items []string) string { return "[" + strings.Join(items, ", ") + "]" }

func indented(lines []string) []string {
	return model.Map(lines, func(line string) string { return "  " + line })
}

// wrap parts items by commas, in lines that start with first and then with next.
func wrap(first, next string, items []string, end string) []string {
	const width = 110
	lines := []string{first}
	for i, item := range items {
		last := &lines[len(lines)-1]
		switch {
		case i == 0:
			*last += item
		case len(*last)+len(item) > width:
			*last += ","
			lines = append(lines, next+item)
		default:
			*last += ", " + item
		}
	}
	lines[len(lines)-1] += end
	return lines
}

// Policy is a policy file, after a line for whoever saves it by hand.
func (p *Plan) Policy() string {
	var objects, conditions []string
	for _, e := range p.entities {
		if e.typ != "" {
			objects = append(objects, p.objectLines(e)...)
			conditions = append(conditions, e.conditionLines()...)
		}
	}
	if p.loose != nil {
		objects = append(objects, looseType+": # What belongs to no entity. Only operators hold these.")
		objects = append(objects, wrap("  operations: [", "    ", p.loose, "]")...)
	}
	text := "# The policy, for canis.yaml. Beside it, run: canis schema --json-schema > " + policyschema.File + "\n" + policyschema.Pointer + "version: 2\n"
	if p.app.TenantHeader != "" {
		text += "request: {" + TenantValue + ": organization} # From the header " + p.app.TenantHeader + ".\n"
	}
	for _, section := range []struct {
		key   string
		lines []string
	}{{"objects", objects}, {"conditions", conditions}, {"roles", p.roleLines()}} {
		if section.lines != nil {
			text += section.key + ":\n  " + strings.Join(section.lines, "\n  ") + "\n"
		}
	}
	text += p.everyoneLines()
	if p.app.Anybody {
		text += "anybody: visitor\n"
	}
	return text + "self: own_account\n"
}

func (p *Plan) objectLines(e *entity) []string {
	var parts []string
	operations, note := e.own, ""
	if !e.isBuiltIn() {
		operations, note = slices.Concat(standard, e.own), " # guess: it belongs to nobody"
		if parents := model.Map(e.parents, func(above parent) string { return above.typ }); len(parents) > 1 {
			parts, note = append(parts, "parent: "+list(parents)), " # guess: the parents"
		} else if len(parents) == 1 {
			parts, note = append(parts, "parent: "+parents[0]), " # guess: the parent"
		}
	}
	if operations != nil {
		parts = append(parts, "operations: "+list(operations))
	}
	// Below a tenant, a creator's role would outlast their membership.
	switch head := p.head(e.typ); {
	case head != "" && e.typ == access.Organization && p.asked["organization.create"] != nil:
		parts, note = append(parts, "creator: "+head), " # guess"
	case head != "":
		note += " # Perhaps add creator: " + head
	}
	switch attributes := e.attributeLines(); {
	case attributes != nil:
		return append([]string{e.typ + ":" + note}, indented(append(parts, attributes...))...)
	case parts != nil:
		return []string{fmt.Sprintf("%s: {%s}%s", e.typ, strings.Join(parts, ", "), note)}
	}
	return nil
}

// attributeLines gives each attribute an entry under changes, without which the app's own writes of it would be refused.
func (e *entity) attributeLines() []string {
	kinds := model.Map(e.people, func(who person) string { return who.attribute + ": user" })
	changes := model.Map(e.people, person.changes)
	if e.flag != "" {
		kinds, changes = append(kinds, e.flag+": bool"), append(changes, e.flag+anyChange)
	}
	if len(kinds) == 0 {
		return nil
	}
	return append([]string{"attributes: {" + strings.Join(kinds, ", ") + "}", "changes:"}, indented(changes)...)
}

const anyChange = ": any # guess: whoever may write the row chooses"

func (who person) changes() string {
	if !maker.MatchString(who.attribute) {
		return who.attribute + anyChange
	}
	ways := []string{"{creating: true, to: $subject}"}
	if who.optional {
		ways = append(ways, "{creating: true, to: null}")
	}
	return who.attribute + ": " + list(ways) + " # guess: it is whoever creates the row, and never changes"
}

// conditionLines name conditions that no role uses yet.
func (e *entity) conditionLines() (lines []string) {
	for _, who := range e.people {
		lines = append(lines, fmt.Sprintf("%s_%s: {type: %[1]s, label: whose %[3]s they are, where: {%[2]s: $subject}}",
			e.typ, who.attribute, strings.NewReplacer("created_by", "creator", "_", " ").Replace(who.attribute)))
	}
	if e.flag != "" {
		lines = append(lines, fmt.Sprintf("%s_%s: {type: %[1]s, label: that are %[3]s, where: {%[2]s: true}}", e.typ, e.flag, strings.TrimPrefix(e.flag, "is_")))
	}
	return lines
}
