package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Where attributes matter, subjects cannot be answered in one statement. It selects candidates loosely, and each is then
// judged by its own rule. So a candidate too many costs only time, and one too few is a wrong answer.

// NeedsJudging reports whether the statement can select a subject that does not have the permission.
func (s Subjects) NeedsJudging(policy *access.Policy, schema *app.Schema) bool {
	if app.HoldsAccess(schema) || ReachesColleagues(schema, s.AnyOf...) {
		return true
	}
	if len(policy.Conditions()) == 0 {
		return false
	}
	for _, permission := range s.AnyOf {
		if len(RestrictionsOn(policy, permission)) > 0 {
			return true
		}
	}
	return slices.ContainsFunc(slices.Concat(s.StoredRoles, policy.Roles()), func(role access.Role) bool {
		gives, _ := policy.Gives(role)
		return slices.ContainsFunc(gives, func(form string) bool {
			permission, condition := model.SplitForm(form)
			return condition != "" && slices.Contains(s.AnyOf, permission)
		})
	})
}

// Leads are all that a question's conditions can ask about a subject: whether an attribute names them, and whether they
// hold what a can or an unless asks for. For access.Everyone, they lead to the users who may have a permission by the
// everyone and anybody roles, though not every user has it.
type Leads struct {
	// Named are users, and teams whose members count.
	Named   []access.Ref
	Holders []Held
}

// Held is a permission on a whole path.
type Held struct {
	Permission string
	Path       access.Path
}

// AsksAboutSubject reports whether the conditions on a subject's forms of some permissions can have any leads.
func AsksAboutSubject(held *access.Permissions, anyOf ...string) bool {
	return slices.ContainsFunc(held.Branches(anyOf...), func(b access.Branch) bool {
		return b.If != nil && IsPersonal(*b.If) || slices.ContainsFunc(b.Restrictions, RestrictsBySubject)
	})
}

// RestrictsBySubject reports whether a restriction can pass a row for one subject, and not for another.
func RestrictsBySubject(r access.Restriction) bool { return r.Unless != "" || IsPersonal(r.OnlyIf) }

// FindLeads follows the forms that a subject holds, and their restrictions, on some paths. It is complete only once the facts
// have all that it asks for.
func FindLeads(held *access.Permissions, anyOf []string, paths []access.Path, facts Facts) Leads {
	finder := leadFinder{held: held, facts: facts, followed: map[string]bool{}}
	for _, b := range held.Branches(anyOf...) {
		for _, path := range paths {
			if b.If != nil {
				finder.inCondition(*b.If, "", path)
			}
			finder.inRestrictions(b.Restrictions, path)
		}
	}
	return finder.Leads
}

type leadFinder struct {
	Leads
	held     *access.Permissions
	facts    Facts
	followed map[string]bool
}

func (f *leadFinder) inRestrictions(all []access.Restriction, path access.Path) {
	for _, r := range all {
		f.inCondition(r.OnlyIf, r.Unless, path)
	}
}

// inCondition looks at every object that a condition could be tested on, beyond the end of the path too.
func (f *leadFinder) inCondition(c access.Condition, unless string, path access.Path) {
	for met := map[access.Ref]bool{}; len(path) > 1 && !met[path[0]]; {
		met[path[0]] = true
		for i, ref := range path {
			if ref.Type() == c.Type && ref.IsObject() {
				f.add(unless, path[i:])
				f.inTests(c.Where, f.facts.Attributes(ref))
			}
		}
		top := path[len(path)-2]
		if !top.IsObject() || isBuiltIn(f.held.Policy(), top.Type()) {
			return
		}
		location, _ := f.facts.Locate(top)
		if location.Beyond == "" {
			return
		}
		location, _ = f.facts.Locate(location.Beyond)
		path = location.Path
	}
}

func (f *leadFinder) inTests(where access.Test, attributes access.Attributes) {
	for t := range where.Walk() {
		for _, text := range attributes[t.Attribute.Name] {
			switch ref := access.Ref(text); {
			case !slices.Contains(t.Attribute.Types, ref.Type()):
			case t.Kind == access.TestSubject:
				f.Named = append(f.Named, ref)
			case t.Kind == access.TestCan:
				location, _ := f.facts.Locate(ref)
				if f.add(t.Permission, location.Path) {
					f.inRestrictions(f.held.Branch(t.Permission, "").Restrictions, location.Path)
				}
			}
		}
	}
}

// add reports whether the lead is new.
func (f *leadFinder) add(permission string, path access.Path) bool {
	if permission == "" || len(path) == 0 || f.followed[permission+" "+string(path[0])] {
		return false
	}
	f.followed[permission+" "+string(path[0])] = true
	f.Holders = append(f.Holders, Held{permission, path})
	return true
}
