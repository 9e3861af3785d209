package rule

import (
	"cmp"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

// Where attributes matter, subjects cannot be answered in one statement. It selects candidates loosely, and each is then
// judged by its own rule. So a candidate too many costs only time, and one too few is a wrong answer.

// NeedsJudging reports whether the statement can select a subject that does not have the permission.
func (s Subjects) NeedsJudging(policy *access.Policy, env Environment) bool {
	if app.HoldsAccess(env.App) || env.ReachesColleagues(s.AnyOf...) {
		return true
	}
	// With no grants, a rule has only the tests that apply to everybody.
	if _, isPlain := env.For(policy.Decide(access.Holder{}, Forever), s.AnyOf...).(under); !isPlain {
		return true
	}
	return len(policy.Conditions()) > 0 && slices.ContainsFunc(slices.Concat(s.StoredRoles, policy.Roles()), func(role access.Role) bool {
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
	Named []access.Ref
	// Asked are the permissions that a can or an unless asks for.
	Asked []PermissionOn
	// MembersOf is an organization all of whose users count, or the site for all users. It is for a condition that reads the
	// subject's attributes.
	MembersOf access.Ref
}

// PermissionOn is a permission on a whole path.
type PermissionOn struct {
	Permission string
	Path       access.Path
}

// DependsOnSubject reports whether a rule can have any leads. One that it does not know can.
func DependsOnSubject(r Rule) bool {
	tests, err := testsInForce(r)
	return err != nil || slices.ContainsFunc(tests, func(test Rule) bool {
		switch test := test.(type) {
		case onlyIf:
			return IsPersonal(test.Condition)
		case restriction:
			return test.unless != "" || IsPersonal(test.Condition)
		}
		return true
	})
}

// ReadsSubject reports whether any of a rule's conditions reads the subject's attributes.
func ReadsSubject(r Rule) (bool, error) {
	conditions, err := conditionsInForce(r)
	return slices.ContainsFunc(conditions, func(c access.Condition) bool { return len(c.Reads.Subject) > 0 }), err
}

// LeadsOf follows the tests of a rule on some paths. It is complete only once the facts have all that it asks for.
func LeadsOf(r Rule, paths []access.Path, facts Facts) (Leads, error) {
	tests, err := testsInForce(r)
	finder := leadFinder{facts: facts, followed: map[string]bool{}, err: err}
	for _, path := range paths {
		finder.inTests(tests, path)
	}
	return finder.Leads, finder.err
}

type leadFinder struct {
	Leads
	facts    Facts
	followed map[string]bool
	err      error
}

func (f *leadFinder) inTests(tests []Rule, path access.Path) {
	for _, test := range tests {
		switch test := test.(type) {
		case onlyIf:
			f.inCondition(test.condition, "", path)
		case restriction:
			f.inCondition(test.condition, test.unless, path)
		default:
			f.err = cmp.Or(f.err, errUnknownNode(test))
		}
	}
}

// inCondition looks at every object that a condition could be tested on, beyond the end of the path too.
func (f *leadFinder) inCondition(c condition, unless string, path access.Path) {
	if c.isTypeless() {
		f.add(unless, path)
		return
	}
	for met := map[access.Ref]bool{}; len(path) > 1 && !met[path[0]]; {
		met[path[0]] = true
		for i, ref := range path {
			if c.isAbout(ref) {
				f.add(unless, path[i:])
				f.inAttributes(c.test, f.facts.Attributes(ref))
			}
		}
		top := path[len(path)-2]
		if !top.IsObject() || isBuiltIn(c.policy, top.Type()) {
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

func (f *leadFinder) inAttributes(t test, attributes access.Attributes) {
	var parts []test
	switch t := t.(type) {
	case constant:
	case allTests:
		parts = t
	case anyTest:
		parts = t
	case not:
		parts = []test{t.test}
	case ofValue:
		for _, text := range attributes[t.attribute.Name] {
			if ref := access.Ref(text); slices.Contains(t.attribute.Types, ref.Type()) {
				f.inValue(t.valueTest, ref)
			}
		}
	default:
		f.err = cmp.Or(f.err, errUnknownNode(t))
	}
	for _, part := range parts {
		f.inAttributes(part, attributes)
	}
}

func (f *leadFinder) inValue(t valueTest, named access.Ref) {
	switch t := t.(type) {
	case isSet, equals, between:
	case namesSubject:
		f.Named = append(f.Named, named)
	case namesPassing:
		location, _ := f.facts.Locate(named)
		if !f.add(t.permission, location.Path) {
			return
		}
		// Its restrictions count whatever this subject's grants are, since a candidate has others.
		if restricted, isForm := t.rule.(*form); isForm {
			f.inTests(restricted.tests, location.Path)
		} else if _, isPlain := t.rule.(under); !isPlain {
			f.err = cmp.Or(f.err, errUnknownNode(t.rule))
		}
	default:
		f.err = cmp.Or(f.err, errUnknownNode(t))
	}
}

// add reports whether the lead is new.
func (f *leadFinder) add(permission string, path access.Path) bool {
	if permission == "" || len(path) == 0 || f.followed[permission+" "+string(path[0])] {
		return false
	}
	f.followed[permission+" "+string(path[0])] = true
	f.Asked = append(f.Asked, PermissionOn{permission, path})
	return true
}
