package entguard_test

import (
	"slices"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
)

// reference decides as the manual reads, one object at a time. It shares no logic with Canis.
type reference struct {
	rows         map[access.Ref]row
	grants       []canis.Grant
	roles        map[string][]form
	restrictions []limit
	// seen counts what has decided the answers.
	seen map[string]int
}

// asker is a subject, or "everyone" or "anybody".
type asker struct {
	subject access.Ref
	// onlyOwn leaves out the roles of everyone and anybody.
	onlyOwn bool
}

type condition struct {
	name, typ string
	inherit   bool
	holds     func(asker, row) bool
	usesCan   bool
}

// form is a permission with its if, which may be nil.
type form struct {
	permission string
	when       *condition
}

type limit struct {
	permissions []string
	onlyIf      *condition
	unless      string
}

func (r *reference) upward(object access.Ref) (rows []row) {
	for ; object != ""; object = r.rows[object].parent {
		rows = append(rows, r.rows[object])
	}
	return rows
}

func (r *reference) covers(target, object access.Ref) bool {
	return target == "site" || slices.ContainsFunc(r.upward(object), func(above row) bool {
		return target == above.id || string(target) == above.id.Type()+":*"
	})
}

// selves lists a subject and its teams.
func (r *reference) selves(subject access.Ref) []access.Ref {
	selves := []access.Ref{subject}
	for i := 0; i < len(selves); i++ {
		for _, g := range r.grants {
			if g.Subject == selves[i] && g.Permission == "team.member" && !slices.Contains(selves, g.Target) {
				selves = append(selves, g.Target)
			}
		}
	}
	return selves
}

// formsOn lists all that a subject's grants give on an object, before any condition.
func (r *reference) formsOn(who asker, object access.Ref) (forms []form) {
	selves := r.selves(who.subject)
	for _, g := range r.grants {
		if slices.Contains(selves, g.Subject) && r.covers(g.Target, object) {
			forms = append(append(forms, r.roles[g.Role]...), form{permission: g.Permission})
		}
	}
	switch {
	case who.onlyOwn:
	case who.subject == "anybody":
		forms = append(forms, r.roles["visitor"]...)
	case who.subject == "everyone", who.subject.Type() == "user":
		forms = slices.Concat(forms, r.roles["visitor"], r.roles["signed_in"])
	}
	return forms
}

func (r *reference) testedOn(c *condition, object access.Ref) []row {
	return slices.DeleteFunc(r.upward(object), func(above row) bool { return above.id.Type() != c.typ || !c.inherit && above.id != object })
}

func (r *reference) outright(who asker, permission string, object access.Ref) bool {
	_, exists := r.rows[object]
	return exists && slices.Contains(r.formsOn(who, object), form{permission: permission}) && r.unrestricted(who, permission, object)
}

func (r *reference) unrestricted(who asker, permission string, object access.Ref) bool {
	for _, l := range r.restrictions {
		if !slices.Contains(l.permissions, permission) {
			continue
		}
		for _, tested := range r.testedOn(l.onlyIf, object) {
			switch {
			case l.onlyIf.holds(who, tested):
				r.seen["a restriction is met"]++
			case l.unless != "" && r.outright(who, l.unless, tested.id):
				r.seen["an unless exempts"]++
			default:
				r.seen["a restriction denies"]++
				return false
			}
		}
	}
	return true
}

func (r *reference) can(who asker, permission string, object access.Ref) bool {
	forms := slices.DeleteFunc(r.formsOn(who, object), func(f form) bool { return f.permission != permission })
	if len(forms) == 0 {
		r.seen["no grant"]++
		return false
	}
	if slices.Contains(forms, form{permission: permission}) {
		r.seen["a plain grant"]++
		return r.unrestricted(who, permission, object)
	}
	for _, f := range forms {
		if slices.ContainsFunc(r.testedOn(f.when, object), func(tested row) bool { return f.when.holds(who, tested) }) {
			r.seen["an if is met"]++
			return r.unrestricted(who, permission, object)
		}
	}
	r.seen["an if is missed"]++
	return false
}
