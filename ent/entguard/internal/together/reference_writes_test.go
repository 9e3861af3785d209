package together_test

import "slices"

// This part of the reference says what an ent write needs. With checked, the app checks writes.

// isWriter is false for whoever is refused every write to an object.
func isWriter(who asker) bool { return who.subject != anybody && !who.isViewed }

// mayUpdate is what any update of a row needs.
func (r *reference) mayUpdate(who asker, ref string, checked bool) bool {
	return isWriter(who) && r.seesRow(who, ref) && (!checked || r.passesInApp(who, typeOf(ref)+".update", ref))
}

// passesChanges is canSet for a write in the app.
func (r *reference) passesChanges(who asker, w write) bool {
	return !r.policy.hasVariables || slices.Contains(r.reportOnly, typeOf(w.target)) || r.canSet(who, w)
}

// passesSetWith asks on the row for each field that a write names. For a new row it asks on the parent, and not for a default.
func (r *reference) passesSetWith(who asker, w write) bool {
	return !slices.ContainsFunc(r.rules, func(rule writeRule) bool {
		value, named := w.to[rule.name]
		switch {
		case !named, rule.typ != typeOf(w.target):
			return false
		case w.isNew():
			return len(value) > 0 && value[0] != "" && !r.passesInApp(who, rule.permission, w.parent)
		}
		return !r.passesInApp(who, rule.permission, w.target)
	})
}

// mayAssign takes a write that sets fields, and moves nothing. No policy here has folder.create.
func (r *reference) mayAssign(who asker, w write, checked bool) bool {
	mayTouch := r.mayUpdate(who, w.target, checked)
	if w.isNew() {
		mayTouch = isWriter(who) && r.seesRow(who, w.parent) && (!checked || slices.Contains(r.reportOnly, "folder"))
	}
	return mayTouch && r.passesSetWith(who, w) && r.passesChanges(who, w)
}

// passesRulesOn asks those of an edge's rules that are about one of its ends.
func (r *reference) passesRulesOn(who asker, e edge, ref string, removing bool) bool {
	return !slices.ContainsFunc(r.rules, func(rule writeRule) bool {
		return e.has(rule) && (removing || !rule.removes) && typeAskedBy(rule.permission) == typeOf(ref) && !r.passesInApp(who, rule.permission, ref)
	})
}

// isReferredTo reports whether a ReferWith takes the place of read on a far row, and is met.
func (r *reference) isReferredTo(who asker, e edge, far string) bool {
	refers := func(rule writeRule) bool {
		return e.has(rule) && rule.refers && !rule.removes && typeAskedBy(rule.permission) == typeOf(far)
	}
	return slices.ContainsFunc(r.rules, refers) && r.passesRulesOn(who, e, far, false)
}

// mayName is for a far row. Callers may also name themselves, and the members of an organization on which they have user.read.
func (r *reference) mayName(who asker, e edge, far string) bool {
	isKnownIn := func(organization string) bool {
		return r.isMember(far, organization) && r.can(who, "user.read", organization)
	}
	return r.seesRow(who, far) || r.isReferredTo(who, e, far) || far == who.subject ||
		typeOf(far) == "user" && slices.ContainsFunc(r.refs("organization"), isKnownIn)
}

// starsAfter returns the far rows of a row's stars after a write, or refused. A link to a row that may not be named stays.
func (r *reference) starsAfter(who asker, w starWrite) any {
	if !r.mayUpdate(who, w.row, w.checked) || !r.passesRulesOn(who, starEdge, w.row, w.add == nil) {
		return refused
	}
	before := r.starsOf(w.row)
	removed := filter(before, func(far string) bool {
		return (w.clears || slices.Contains(w.remove, far)) && r.mayName(who, starEdge, far)
	})
	for _, far := range slices.Concat(w.add, removed) {
		if !r.mayName(who, starEdge, far) || !r.passesRulesOn(who, starEdge, far, w.add == nil) {
			return refused
		}
	}
	return append(filter(before, func(far string) bool { return !slices.Contains(removed, far) }), w.add...)
}

// A verdict is what must come of a write of a seat.
type verdict string

const (
	mustHappen    verdict = "it happens"
	mustNotHappen verdict = "it does not happen"
	// mayHappen is for a write that turns on the rules for giving, which the reference knows only in part.
	mayHappen verdict = "it may happen"
)

func (r *reference) verdictOn(who asker, w seatWrite) verdict {
	if !isWriter(who) || !r.passesRulesOn(who, seatEdge, w.user, !w.adds) || !r.passesRulesOn(who, seatEdge, w.other, !w.adds) ||
		w.through != "" && !r.mayUpdate(who, w.end(w.through), w.checked) {
		return mustNotHappen
	}
	// Whom a grant may name is enforced in report-only mode too.
	reaches := func(ref string) bool {
		isFar := typeOf(ref) != w.through && (w.through != "" || w.adds)
		return r.can(who, typeOf(ref)+".read", ref) || isFar && r.isReferredTo(who, seatEdge, ref) && !slices.Contains(r.reportOnly, typeOf(ref))
	}
	givesAnything := !slices.ContainsFunc([]string{"grant.create", "grant.delete", escalation}, func(permission string) bool {
		return !r.hasOutright(who, permission, w.other)
	})
	changesNoGrant := w.gives == "" && (!w.checked || r.can(who, "organization.update", w.other))
	// An owner may be the last.
	if reaches(w.user) && reaches(w.other) && (changesNoGrant || givesAnything && w.gives != "owner") {
		return mustHappen
	}
	return mayHappen
}

// mayWriteChild judges the change of each owner by the world as it was.
func (r *reference) mayWriteChild(who asker, w childWrite) bool {
	if who.isViewed || w.updates != "" && !r.mayUpdate(who, w.updates, w.checked) || w.names != "" && !r.seesRow(who, w.names) {
		return false
	}
	for owner, size := range w.sizes {
		if !slices.Equal(size, r.object(owner).attributes["size"]) && !r.passesChanges(who, write{target: owner, to: map[string][]string{"size": size}}) {
			return false
		}
	}
	return true
}
