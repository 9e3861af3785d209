package together_test

import "slices"

// This part of the reference says what an app shows.

// passesInApp is can for the app's own rows and fields, where nothing of a type that is only reported on is withheld.
func (r *reference) passesInApp(who asker, permission, target string) bool {
	return slices.Contains(r.reportOnly, typeAskedBy(permission)) || r.can(who, permission, target)
}

func (r *reference) seesRow(who asker, ref string) bool {
	return r.passesInApp(who, typeOf(ref)+".read", ref)
}

func (r *reference) rowsOf(who asker, typ string) []string {
	return filter(r.refs(typ), func(ref string) bool { return r.seesRow(who, ref) })
}

// seesSeat shows a link to those who see both of its ends. Since it is a grant, grant.read on its target will do for its subject.
func (r *reference) seesSeat(who asker, seat grant) bool {
	manages := r.can(who, "grant.read", seat.target) && r.exists(seat.subject)
	return (!seat.deleted || r.withDeleted) && r.seesRow(who, seat.target) && (r.seesRow(who, seat.subject) || manages)
}

// visibleKeys lists the rows of an entity that a viewer sees.
func (r *reference) visibleKeys(who asker, e entity) []string {
	if e.typ != "" {
		return r.rowsOf(who, e.typ)
	}
	seats := filter(r.seats(), func(seat grant) bool { return r.seesSeat(who, seat) })
	return each(seats, func(seat grant) string { return seatKey(seat.subject, seat.target) })
}
