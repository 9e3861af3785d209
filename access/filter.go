package access

import "slices"

// Filter says which rows a subject may see, as plain data for a query. A row passes if All is set, if it or one of its
// ancestors is among Objects or has one of Types, or if it passes one of Branches. The zero Filter passes nothing.
// A query that leaves out the branches finds too few rows, and never too many.
type Filter struct {
	All     bool
	Types   []string
	Objects []Ref
	// Branches are for the permissions that depend on attributes.
	Branches []Branch
}

// Branch is one form in which a subject holds a permission. A row passes if it passes all three parts.
type Branch struct {
	Permission string
	// Granted says which rows the grants of this form cover. It has no branches.
	Granted Filter
	// If, unless it is nil, must be met by some object that it is tested on.
	If           *Condition
	Restrictions []Restriction
}

// Passes reports whether the first target of a path passes the filter by All, Types or Objects, which must be sorted.
// A path has no attributes, so it passes no branch.
func (f Filter) Passes(path Path) bool {
	return slices.ContainsFunc(path, func(ref Ref) bool {
		_, object := slices.BinarySearch(f.Objects, ref)
		return f.All || object || slices.Contains(f.Types, ref.Type())
	})
}

// Filter returns the filter for the objects on which the subject has any of the permissions. Its lists are sorted.
// With All set they still say where else the permissions are held.
func (p *Permissions) Filter(anyOf ...string) Filter {
	if p == nil || !known(p.policy.CheckPermissions(anyOf...)) {
		return Filter{}
	}
	filter := p.plain.filter(p.policy.setOf(anyOf...).without(p.policy.restricted))
	filter.Branches = p.withoutTypeless(p.Branches(anyOf...))
	return filter
}

// withoutTypeless settles the conditions that have no type, so that a query need not know of them, and cannot pass over one.
func (p *Permissions) withoutTypeless(branches []Branch) (left []Branch) {
	isMissed := func(c Condition) bool { return c.Type == "" && c.Where.Kind != TestTrue }
	withholdsAll := func(r Restriction) bool {
		return isMissed(r.OnlyIf) && !r.Exempt.All && len(r.Exempt.Types)+len(r.Exempt.Objects) == 0
	}
	for _, b := range branches {
		if b.If != nil && isMissed(*b.If) || slices.ContainsFunc(b.Restrictions, withholdsAll) {
			continue
		}
		settled := Branch{Permission: b.Permission, Granted: b.Granted}
		if b.If != nil && b.If.Type != "" {
			settled.If = b.If
			p.settleCans(&settled.If.Where)
		}
		for _, r := range b.Restrictions {
			p.settleCans(&r.OnlyIf.Where)
			if r.OnlyIf.Type != "" {
				settled.Restrictions = append(settled.Restrictions, r)
			} else if isMissed(r.OnlyIf) {
				settled.Restrictions = append(settled.Restrictions, p.policy.onEachType(r)...)
			}
		}
		left = append(left, settled)
	}
	return left
}

// settleCans is withoutTypeless for the filters within a test that bind has made.
func (p *Permissions) settleCans(test *Test) {
	test.Passing.Branches = p.withoutTypeless(test.Passing.Branches)
	for i := range test.Tests {
		p.settleCans(&test.Tests[i])
	}
}

// onEachType says a restriction with no type as one on the target alone, for each type that a target can have.
func (p *Policy) onEachType(r Restriction) (restrictions []Restriction) {
	for _, typ := range p.types {
		if typ.InTree() {
			r.OnlyIf.Type, r.OnlyIf.Inherit = typ.Name, false
			restrictions = append(restrictions, r)
		}
	}
	return restrictions
}

// Branches is the field of that name in [Permissions.Filter], with the conditions that have no type. It is for Canis's own use.
func (p *Permissions) Branches(anyOf ...string) (branches []Branch) {
	if p == nil || len(p.policy.conditions) == 0 {
		return nil
	}
	for _, permission := range anyOf {
		bit, exists := p.policy.bit[permission]
		if !exists {
			return nil
		}
		if p.policy.restricted.has(bit) && p.plain.anywhere.has(bit) {
			branches = append(branches, p.Branch(permission, ""))
		}
		if p.plain.site.has(bit) {
			continue // No form with an if can add to that.
		}
		for _, form := range p.conditional {
			if form.anywhere.has(bit) {
				branches = append(branches, p.Branch(permission, form.condition))
			}
		}
	}
	return branches
}

// Branch returns the branch of one form of a permission, whether or not the subject holds it. The condition is "" for
// the form with no if. It is for Canis's own use.
func (p *Permissions) Branch(permission, condition string) Branch {
	branch := Branch{Permission: permission}
	if p == nil {
		return branch
	}
	wanted := p.policy.setOf(permission)
	if condition == "" {
		branch.Granted = p.plain.filter(wanted)
	} else if found, err := p.policy.Condition(condition); err == nil {
		found.Where = p.bind(found.Where, false)
		branch.If = &found
	}
	for _, form := range p.conditional {
		if form.condition == condition {
			branch.Granted = form.filter(wanted)
		}
	}
	for _, r := range p.policy.restrictions {
		if r.permissions.meets(wanted) {
			r.OnlyIf.Where = p.bind(r.OnlyIf.Where, false)
			r.Exempt = p.plain.filter(p.policy.setOf(r.Unless))
			branch.Restrictions = append(branch.Restrictions, r.Restriction)
		}
	}
	return branch
}

// bind returns a test with all that depends on the subject and on variables filled in. It is told whether an odd number of nots
// stands above the test. The policy has no recursion through can.
func (p *Permissions) bind(test Test, negated bool) Test {
	switch test.Kind {
	case TestVariable:
		return test.unfolded.fold(p.variables, negated)
	case TestSubject:
		for _, ref := range append(slices.Clip(p.teams), p.subject) {
			if slices.Contains(test.Attribute.Types, ref.Type()) {
				test.Values = append(test.Values, string(ref))
			}
		}
		slices.Sort(test.Values)
	case TestCan:
		outright := p.Branch(test.Permission, "")
		test.Passing = outright.Granted
		if len(outright.Restrictions) > 0 {
			test.Passing = Filter{Branches: []Branch{outright}}
		}
	}
	test.Tests = slices.Clone(test.Tests)
	for i, part := range test.Tests {
		test.Tests[i] = p.bind(part, negated != (test.Kind == TestNot))
	}
	return withoutConstants(test)
}

func (h *bitSets) filter(wanted set) Filter {
	if !h.anywhere.meets(wanted) {
		return Filter{}
	}
	filter := Filter{All: h.site.meets(wanted)}
	for typ, held := range h.classes {
		if held.meets(wanted) {
			filter.Types = append(filter.Types, typ)
		}
	}
	for ref, held := range h.objects.all() {
		if held.meets(wanted) {
			filter.Objects = append(filter.Objects, ref)
		}
	}
	slices.Sort(filter.Types)
	return filter
}
