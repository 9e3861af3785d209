package together_test

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// This part of the reference says what a test makes of values and variables, and which writes a policy's changes allow.

// A truth has three values. A greater one is nearer to yes.
type truth int

const (
	no truth = iota
	unknown
	yes
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (r *reference) passes(who asker, t test, o object) bool { return r.judge(who, t, o, yes) == yes }

// missesEverywhere reports whether a condition has no type, and is not met.
func (r *reference) missesEverywhere(who asker, c *condition) bool {
	return c.typ == "" && !r.passes(who, c.where, object{})
}

// judge is told which answer would be in the asker's favour.
func (r *reference) judge(who asker, t test, o object, favourable truth) truth {
	switch t.kind {
	case "all":
		return slices.Min(each(t.parts, func(part test) truth { return r.judge(who, part, o, favourable) }))
	case "any":
		return slices.Max(each(t.parts, func(part test) truth { return r.judge(who, part, o, favourable) }))
	case "not":
		return yes - r.judge(who, t.parts[0], o, yes-favourable)
	}
	values, others, known := o.attributes[t.attribute], t.values, true
	for _, name := range filter(append([]string{t.attribute}, t.values...), isVariable) {
		value, isKnown := r.variable(who, name)
		if !isKnown && who.anyRequest && strings.HasPrefix(name, "$request") {
			return favourable
		}
		known = known && (isKnown || t.kind == "unset" && r.attributesOf(who) != nil)
		if name == t.attribute {
			values = value
		} else {
			others = value
		}
	}
	if !known && !r.unknownFails {
		return unknown
	}
	return truthOf(known && r.compare(who, t.kind, values, others))
}

// Numbers have one digit, and times one width, so they compare as text.
func (r *reference) compare(who asker, kind string, values, others []string) bool {
	switch kind {
	case "is":
		return slices.ContainsFunc(values, func(value string) bool { return slices.Contains(others, value) })
	case "unset":
		return len(values) == 0
	case "below":
		return len(values) > 0 && values[0] < others[0]
	case "atLeast":
		return len(values) > 0 && values[0] >= others[0]
	case "subject":
		return slices.ContainsFunc(r.selves(who.subject), func(self string) bool { return slices.Contains(values, self) })
	case "can":
		return slices.ContainsFunc(values, func(named string) bool { return r.hasOutright(who, others[0], named) })
	}
	panic("no such test: " + kind)
}

// attributesOf is nil for an asker that is no user.
func (r *reference) attributesOf(who asker) map[string][]string {
	user := who.subject
	if who.attributesOf != "" {
		user = who.attributesOf
	}
	attributes := map[string][]string{}
	switch o := r.object(user); {
	case user == everyone:
	case o == nil, typeOf(user) != "user":
		return nil
	default:
		maps.Copy(attributes, o.attributes)
	}
	return attributes
}

func (r *reference) variable(who asker, name string) (value []string, known bool) {
	if attribute, ofSubject := strings.CutPrefix(name, "$subject."); ofSubject {
		value = r.attributesOf(who)[attribute]
		return value, len(value) > 0
	}
	if key, ofRequest := strings.CutPrefix(name, "$request."); ofRequest {
		value, known = requests[who.request][key]
		return value, known
	}
	now := time.Now().UTC()
	if name != "$now" {
		now = now.AddDate(0, 0, -7300)
	}
	return []string{now.Format(timeLayout)}, true
}

// A write gives some values to an object, or to a new one. It has nil for one that it unsets.
type write struct {
	// target is type:* for a new object.
	target string
	to     map[string][]string
	// parent is that of a new object, or the one to which the write also moves its target.
	parent string
}

func (w write) isNew() bool { return idOf(w.target) == "*" }

// canSet judges by changes alone.
func (r *reference) canSet(who asker, w write) bool {
	if !r.mayWrite(who) || !r.exists(w.target) || w.parent != "" && !r.exists(w.parent) {
		return false
	}
	before, parents := object{ref: typeOf(w.target) + ":new", attributes: map[string][]string{}}, []string{w.parent}
	if !w.isNew() {
		before = *r.object(w.target)
		parents = append(filter(parents, func(parent string) bool { return parent != "" }), before.parent)
	}
	after := before
	after.attributes = map[string][]string{}
	maps.Copy(after.attributes, before.attributes)
	maps.Copy(after.attributes, w.to)
	for _, before.parent = range parents {
		after.parent = before.parent
		for _, attribute := range attributesOf(typeOf(w.target), true) {
			for _, step := range r.stepsOf(w, attribute, before.attributes[attribute], after.attributes[attribute]) {
				if !r.mayTake(who, step, w.isNew(), before, after) {
					return false
				}
			}
		}
	}
	return true
}

func (r *reference) mayWrite(who asker) bool {
	return who.subject != anybody && r.isActive(who.subject)
}

// A step is the change of one value, or of one item of a set.
type step struct {
	attribute string
	from, to  []string
}

func (r *reference) stepsOf(w write, attribute string, from, to []string) (steps []step) {
	if attribute != "readers" {
		mustBeSet := w.isNew() && slices.ContainsFunc(r.policy.changes[typeOf(w.target)][attribute], func(w way) bool { return w.creating })
		if mustBeSet || !slices.Equal(from, to) {
			return []step{{attribute, from, to}}
		}
		return nil
	}
	for _, item := range filter(to, func(item string) bool { return !slices.Contains(from, item) }) {
		steps = append(steps, step{attribute, nil, []string{item}})
	}
	for _, item := range filter(from, func(item string) bool { return !slices.Contains(to, item) }) {
		steps = append(steps, step{attribute, []string{item}, nil})
	}
	return steps
}

func (r *reference) mayTake(who asker, s step, isNew bool, before, after object) bool {
	matches := func(side *test, value []string) bool {
		isNullBelowNot := side != nil && side.kind == "not" && len(value) == 0
		return side == nil || !isNullBelowNot && r.passes(who, *side, object{attributes: map[string][]string{s.attribute: value}})
	}
	withOldValue := after
	withOldValue.attributes = maps.Clone(after.attributes)
	withOldValue.attributes[s.attribute] = before.attributes[s.attribute]
	return slices.ContainsFunc(r.policy.changes[typeOf(before.ref)][s.attribute], func(w way) bool {
		has := func(row object) bool {
			return w.needs == "" || r.describing(row).canWithoutColleagues(who, w.needs, row.ref)
		}
		switch {
		case !matches(w.from, s.from), !matches(w.to, s.to):
			return false
		case isNew:
			return w.from == nil && has(after)
		}
		return !w.creating && has(before) && (w.from == nil && w.to == nil || has(withOldValue))
	})
}

// choicesOf lists the tags to which a way leads from the one that an object has.
func (r *reference) choicesOf(who asker, ref string) []string {
	o := *r.object(ref)
	return filter(tags, func(tag string) bool {
		return r.mayWrite(who) && r.exists(ref) && r.mayTake(who, step{"tag", o.attributes["tag"], []string{tag}}, false, o, o)
	})
}
