package access

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/canis-graphql/canis/internal/source"
)

// Warnings lists, with file and line, what is valid in the policy but is seldom what was meant. canis lint prints them,
// and a site logs them when it opens.
func (p *Policy) Warnings() []string { return p.warnings }

func (r *policyReader) findWarnings() []string {
	warnings := r.doubts
	for _, condition := range r.conditions {
		r.warnOfLeavingTeams(&warnings, condition)
	}
	for i, restricted := range r.restrictions {
		r.warnOfTypesBelow(&warnings, restricted, r.restrictionPositions[i])
	}
	for _, way := range r.unbounded {
		r.warnOfUnboundedWay(&warnings, way)
	}
	for _, role := range r.roles {
		if role.Key == r.everyone || role.Key == r.anybody || Ref(role.Scope) == Site {
			r.warnOfScans(&warnings, role)
		}
	}
	return warnings.Lines()
}

// thousands matches a whole number that is another where a dot sets off the thousands.
var thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}\.000$`)

// isPastedBlank reports a character such as a no-break or a zero-width space, which YAML does not trim.
func isPastedBlank(c rune) bool { return c > unicode.MaxASCII && unicode.In(c, unicode.Zs, unicode.Cf) }

// warnOfValue takes what an attribute is compared with, as it was written and as it has been read.
func (r *policyReader) warnOfValue(at source.Position, written, read string, attribute Attribute) {
	switch {
	case strings.HasPrefix(written, "$") && !strings.HasPrefix(written, "$$"):
		r.doubts.Addf(at, "%s is no variable, so %s is compared with that very text; in version 1 the only variable is %s, which is for a ref or a set",
			source.Quote(written), attribute.Name, subjectWord)
	case strings.TrimFunc(written, isPastedBlank) != written:
		r.doubts.Addf(at, "%+q starts or ends with a character that does not show, and is compared too", written)
	case attribute.Kind == KindInt && thousands.MatchString(written):
		r.doubts.Addf(at, "%s is read as %s; write thousands with no dot", written, read)
	}
}

// checkRelatedIf takes the forms that one item of a role or a profile stands for.
func (r *policyReader) checkRelatedIf(at source.Position, forms []string) {
	if len(forms) == 0 {
		return
	}
	_, name, conditional := strings.Cut(forms[0], ifWord)
	if !conditional {
		return
	}
	condition, _ := r.Condition(name)
	if fault := r.unrelated(condition, forms); fault != "" {
		r.mistake(at, "%s, so this gives nothing", fault)
	}
}

// unrelated says why a condition is tested for none of some permissions, or returns "". A permission may be asked on a type
// above or below its own, and a built-in one on any type.
func (r *policyReader) unrelated(condition Condition, forms []string) string {
	if condition.Type == "" {
		return ""
	}
	var types []string
	for _, form := range forms {
		permission, _, _ := strings.Cut(form, ifWord)
		typ, _, _ := strings.Cut(permission, ".")
		if r.Operation(permission).BuiltIn || typ == condition.Type || slices.Contains(r.Above(typ), condition.Type) || slices.Contains(r.Above(condition.Type), typ) {
			return ""
		}
		types = append(types, typ)
	}
	if len(types) == 0 {
		return ""
	}
	return fmt.Sprintf("the condition %s is about the type %s, which lies neither at, above nor below %s",
		condition.Name, condition.Type, strings.Join(slices.Compact(types), " or "))
}

func (r *policyReader) warnOfLeavingTeams(warnings *source.Faults, condition Condition) {
	for _, not := range condition.Where.ofKind(TestNot) {
		for _, test := range not.ofKind(TestSubject) {
			if slices.Contains(test.Attribute.Types, Team) {
				warnings.Addf(r.positions["the condition "+condition.Name],
					"the condition %s has %s below not, and %s can name a team: a member can get round it by leaving the team",
					condition.Name, subjectWord, test.Attribute.Name)
			}
		}
	}
}

// warnOfTypesBelow looks for a type below a restricted one that has none of its permissions restricted by the same
// condition, or not the one with the same operation.
func (r *policyReader) warnOfTypesBelow(warnings *source.Faults, restricted restriction, at source.Position) {
	if !restricted.OnlyIf.Inherit || restricted.OnlyIf.Type == "" {
		return
	}
	var listed []string
	for _, other := range r.restrictions {
		if other.OnlyIf.Name == restricted.OnlyIf.Name {
			listed = append(listed, r.names(other.permissions)...)
		}
	}
	for _, below := range r.types {
		// To list a type's permissions does nothing if the condition is tested on none of its rows.
		isTested := below.Name == restricted.OnlyIf.Type || slices.Contains(r.Above(below.Name), restricted.OnlyIf.Type)
		if !isTested || below.Name == Team && !r.mayUseTeams() {
			continue
		}
		var unlisted []string
		for _, operation := range below.Operations {
			permission := below.Name + "." + operation
			if !slices.Contains(listed, permission) && !slices.Contains(r.spelledOut, permission) {
				unlisted = append(unlisted, permission)
			}
		}
		noneListed := !slices.ContainsFunc(listed, func(permission string) bool { return strings.HasPrefix(permission, below.Name+".") })
		for _, permission := range r.names(restricted.permissions) {
			typ, operation, _ := strings.Cut(permission, ".")
			suspect := noneListed || slices.Contains(unlisted, below.Name+"."+operation)
			if suspect && len(unlisted) > 0 && slices.Contains(r.Above(below.Name), typ) {
				warnings.Addf(at, "%s lies below %s, which %s restricts, but the restriction does not list %s",
					below.Name, typ, restricted.OnlyIf.Name, strings.Join(unlisted, ", "))
			}
		}
	}
}

// mayUseTeams is false if the policy adds nothing to teams, and none of its roles or profiles gives a way to their permissions.
// A wildcard is such a way: Canis's own API lets its holder make and delete teams, even if the app has none.
func (r *policyReader) mayUseTeams() bool {
	isWay := func(form string) bool { return form == Escalation || strings.HasPrefix(form, Team+".") }
	isBelow := func(typ Type) bool { return slices.Contains(typ.Parents, Team) }
	return r.declaresTeams || slices.ContainsFunc(r.types, isBelow) || slices.ContainsFunc(r.listedForms(), isWay)
}

// listedForms has those of all roles and profiles, with the wildcards expanded.
func (r *policyReader) listedForms() (forms []string) {
	for _, role := range r.roles {
		forms = append(forms, role.Permissions...)
	}
	for _, profile := range r.profiles {
		forms = append(forms, profile.Permissions...)
	}
	return forms
}

func (r *policyReader) warnOfScans(warnings *source.Faults, role Role) {
	for _, form := range role.Permissions {
		_, name, _ := strings.Cut(form, ifWord)
		if condition, err := r.Condition(name); err == nil && readsRow(condition.Where) && !indexable(condition.Where) {
			warnings.Addf(r.positions["the role "+role.Key],
				"the role %s is held on the whole site, and no index can find the rows that meet %s: each way to meet it should test for a value",
				role.Key, name)
		}
	}
}

func indexable(test Test) bool {
	switch test.Kind {
	case TestAll:
		return slices.ContainsFunc(test.Tests, indexable)
	case TestAny:
		return !slices.ContainsFunc(test.Tests, func(part Test) bool { return readsRow(part) && !indexable(part) }) && readsRow(test)
	}
	return test.Kind != TestNot && test.Kind != TestUnset && readsRow(test)
}

func readsRow(test Test) bool {
	return slices.ContainsFunc(slices.Collect(test.Walk()), func(part Test) bool { return part.Attribute.Name != "" })
}

// unboundedWay is a way to change an attribute that has needs, and no to.
type unboundedWay struct {
	source.Position
	attribute tested
	needs     string
}

// warnOfUnboundedWay looks among the conditions that the policy itself puts on the way's permission.
func (r *policyReader) warnOfUnboundedWay(warnings *source.Faults, way unboundedWay) {
	var names []string
	for _, restriction := range r.RestrictionsOn(way.needs) {
		names = append(names, restriction.OnlyIf.Name)
	}
	forms := r.listedForms()
	for _, condition := range r.conditions {
		applies := slices.Contains(names, condition.Name) || slices.Contains(forms, way.needs+ifWord+condition.Name)
		if applies && condition.reads(way.attribute) {
			warnings.Addf(way.Position, "%s can depend on %s, by the condition %s, but needs never sees the new value: bound that with to",
				way.needs, way.attribute.Name, condition.Name)
		}
	}
}

func (c Condition) reads(attribute tested) bool {
	isIt := func(test Test) bool { return test.Attribute.Name == attribute.Name }
	return c.Type == attribute.of && slices.ContainsFunc(slices.Collect(c.Where.Walk()), isIt) ||
		attribute.of == User && slices.Contains(c.Reads.Subject, attribute.Name)
}

// literal is a text that the policy takes an attribute to be able to have.
type literal struct {
	source.Position
	// use is how a message about it starts.
	use                   string
	typ, attribute, value string
}

// ValuesOutside names, with file and line, each value that the policy has for an attribute, and that an enum lacks. No row
// has such a value, so every row passes a test of it below not. It is for Canis's own use.
func (p *Policy) ValuesOutside(enum []string, typ, attribute string) []string {
	var found source.Faults
	for _, l := range p.literals {
		if l.typ == typ && l.attribute == attribute && !slices.Contains(enum, l.value) {
			found.Addf(l.Position, "%s %s, which its enum lacks (did you mean %q?)", l.use, source.Quote(l.value), source.Nearest(l.value, enum))
		}
	}
	return found.Lines()
}
