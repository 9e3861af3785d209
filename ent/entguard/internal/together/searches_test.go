package together_test

import (
	"fmt"
	"slices"
	"strings"
)

// A search filters or orders a type's rows by a guarded field.
type search struct {
	typ, permission, arguments string
	finds                      func(object) bool
}

// checkSearches allows Canis some doubt. It judges a search by the caller's grants and not row by row, so it may refuse one
// that would have shown nothing hidden. It must refuse one that would, and pass one that the grants plainly allow.
func checkSearches(v *visit) {
	searches := []search{{"user", "user.read_email", `where: {emailHasPrefix: "u"}`, func(o object) bool { return strings.HasPrefix(emailOf(o.ref), "u") }}}
	for _, typ := range sizedTypes {
		searches = append(searches, pick(v.dice,
			search{typ, typ + ".read_size", "where: {sizeGT: 2}", func(o object) bool { return strings.Join(o.attributes["size"], "") > "2" }},
			search{typ, typ + ".read_size", "orderBy: SIZE", func(object) bool { return true }}))
	}
	for _, s := range searches {
		v.ask(fmt.Sprintf("%s(%s) { id }", entityOf(s.typ).field, s.arguments), func(a answer) { v.checkSearch(a, s) })
	}
	v.send(appPath)
}

func (v *visit) checkSearch(a answer, s search) {
	expected := func(r *reference, me asker) any {
		rows := r.rowsOf(me, s.typ)
		if slices.ContainsFunc(rows, func(ref string) bool { return !r.passesInApp(me, s.permission, ref) }) {
			return refused
		}
		return filter(rows, func(ref string) bool { return s.finds(*r.object(ref)) })
	}
	switch {
	case wording(expected(v.reference, v.me())) == refused:
		v.seen.add(searchHadToFail)
	case v.reference.plainlyMaySearch(v.me(), s):
		v.seen.add(searchHadToPass)
	case a.failure == refused:
		return
	}
	v.want(a.question, a.unlessFailed(refsIn(a, s.typ)), expected)
}

// plainlyMaySearch reports whether each grant that shows rows comes with one of the field's permission, on the same target or
// on the site, with no if or with the same one, and whether the field has no restriction.
func (r *reference) plainlyMaySearch(who asker, s search) bool {
	if slices.Contains(r.reportOnly, s.typ) {
		return true
	}
	held := r.holdings(who)
	showing := filter(held, func(h holding) bool { return h.permission == s.typ+".read" })
	isMatched := func(rows holding) bool {
		// What is held on an organization reaches its members only for the address, and only as far as any if lets it.
		showsMembers := r.colleagues && s.typ == "user" && typeOf(rows.target) != "user"
		return slices.ContainsFunc(held, func(field holding) bool {
			switch {
			case field.permission != s.permission:
				return false
			case field.target == site && field.when == nil:
				return true
			case showsMembers && (s.permission != "user.read_email" || field.when != nil):
				return false
			}
			return field.target == rows.target && (field.when == nil || field.when == rows.when)
		})
	}
	return len(showing) > 0 && len(filter(showing, isMatched)) == len(showing) && len(r.restrictionsOn(s.permission)) == 0
}
