package together_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// A description is what a question says of its target.
type description struct {
	question
	// parent is "" if it is left out.
	parent string
	// attributes has nil for one that is said to be unset.
	attributes map[string][]string
}

func attributesOf(typ string, withTimes bool) []string {
	if typ == "share" {
		return nil
	}
	names := []string{"tag", "size", "owner"}
	if withTimes {
		names = append(names, "due")
	}
	if typ == "folder" {
		names = append(names, "readers")
	}
	return names
}

// drawDescription describes a target as it is, or as it is not. One that Canis does not keep is described in full.
func (v *visit) drawDescription() description {
	d := description{question: v.drawQuestion(), attributes: map[string][]string{}}
	if typeOf(d.target) == "folder" && v.chance(25) {
		d.target = unkeptFolder
	}
	stored, truthful := v.world.object(d.target), v.chance(40)
	for _, name := range attributesOf(typeOf(d.target), v.world.policy.hasVariables) {
		switch {
		case stored != nil && v.chance(30):
		case stored != nil && truthful:
			d.attributes[name] = stored.attributes[name]
		default:
			d.attributes[name] = v.drawValue(v.world, name)
		}
	}
	switch {
	case stored == nil, !truthful && typeOf(d.target) == "folder" && v.chance(50):
		parents := filter(v.world.refs("organization", "folder"), func(ref string) bool {
			return v.reference.exists(ref) && !v.reference.isWithin(ref, d.target)
		})
		d.parent = pick(v.dice, append(parents, site)...)
	case len(d.attributes) == 0 || v.chance(60):
		d.parent = cmp.Or(stored.parent, site)
	}
	return d
}

// checkDescribed asks can about targets that the question describes.
func checkDescribed(v *visit) {
	rounds := 1
	if v.reference.mayAskAbout(v.me(), site) {
		rounds = 24
	}
	for range rounds {
		d := v.drawDescription()
		v.ask(fmt.Sprintf("can(%s)", d.arguments()), func(a answer) {
			v.want(a.question, a.one(""), d.expectCan)
			if a.failure == "" && d.expectCan(v.reference, v.me()) != d.question.expectCan(v.reference, v.me()) {
				v.seen.add(descriptionMattered)
			}
			if d.target == unkeptFolder && a.text("") == "true" {
				v.seen.add(unkeptRowAllowed)
			}
		})
	}
	v.send(canisPath)
}

func (d description) arguments() string {
	return d.question.arguments() + argument("parent", d.parent) + valuesArgument("attributes", d.attributes)
}

// valuesArgument words a list of AttributeInput, unless it is empty.
func valuesArgument(argument string, values map[string][]string) string {
	if len(values) == 0 {
		return ""
	}
	return ", " + argument + ": " + bracketed(each(slices.Sorted(maps.Keys(values)), func(name string) string {
		return fmt.Sprintf("{name: %q, values: %s}", name, apitest.JSON(append([]string{}, values[name]...)))
	}))
}

func (d description) expectCan(r *reference, me asker) any {
	if !r.mayAskAbout(me, site) || !r.mayAskAbout(me, d.target) {
		return refused
	}
	target := object{ref: d.target, attributes: map[string][]string{}}
	if stored := r.object(d.target); stored != nil {
		target.parent = stored.parent
		maps.Copy(target.attributes, stored.attributes)
	}
	target.parent = cmp.Or(d.parent, target.parent)
	maps.Copy(target.attributes, d.attributes)
	return r.describing(target).canAny(d.asker(), d.anyOf, d.target)
}
