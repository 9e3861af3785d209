package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
)

// Questions about the policy alone, whoever asks.

// ReadPermissions lists the permissions of which any one lets a subject read an object of a type.
func ReadPermissions(policy *access.Policy, typ string) []string {
	switch declared, _ := policy.Type(typ); {
	case declared.BuiltIn:
		return []string{typ + ".read"}
	case slices.Contains(declared.Operations, "read"):
		return []string{"resource.read", typ + ".read"}
	}
	return []string{"resource.read"}
}

// CreatePermissions lists the permissions of which any one lets a subject put an object of a type below a parent.
func CreatePermissions(policy *access.Policy, typ string) []string {
	switch declared, _ := policy.Type(typ); {
	case declared.BuiltIn:
		return []string{typ + ".create"}
	case slices.Contains(declared.Operations, "create"):
		return []string{typ + ".create", "resource.create"}
	}
	return []string{"resource.create"}
}

// IsPersonal reports whether a condition may mean other rows for another person, as one with $subject, $request or can does.
func IsPersonal(c access.Condition) bool { return len(c.Reads.Request) > 0 || AsksWho(c) }

// AsksWho is IsPersonal for two people who make the same request.
func AsksWho(c access.Condition) bool {
	if len(c.Reads.Subject) > 0 {
		return true
	}
	for t := range c.Where.Walk() {
		switch t.Kind {
		case access.TestAll, access.TestAny, access.TestNot, access.TestEquals, access.TestUnset, access.TestRange:
		case access.TestVariable, access.TestTrue, access.TestFalse: // Reads has their variables.
		default:
			return true
		}
	}
	return false
}

// FormsForAllRows lists the forms of a permission that ask nothing of a row: itself, and each with an if that has no type.
func FormsForAllRows(policy *access.Policy, permission string) []string {
	forms := []string{permission}
	for _, c := range policy.Conditions() {
		if c.Type == "" {
			forms = append(forms, model.Form(permission, c.Name))
		}
	}
	return forms
}

// LiesBelow reports whether a condition is about no object on a whole path, and may be about one below its target.
func LiesBelow(policy *access.Policy, c access.Condition, path access.Path) bool {
	if c.Type == "" || len(path) == 0 || len(model.ObjectsOf(path, c.Type)) > 0 {
		return false
	}
	return path[0] == access.Site || mayLieAtOrBelow(policy, c.Type, path[0].Type())
}

// RestrictsBySubject reports whether a restriction can pass a row for one subject, and not for another.
func RestrictsBySubject(r access.Restriction) bool { return r.Unless != "" || IsPersonal(r.OnlyIf) }

// mayLieAtOrBelow reports whether the policy lets an object of a type be, or lie below, one of another type.
func mayLieAtOrBelow(policy *access.Policy, typ, above string) bool {
	return typ == above || slices.Contains(policy.Above(typ), above)
}

func nests(policy *access.Policy, typ string) bool { return slices.Contains(policy.Above(typ), typ) }

func isBuiltIn(policy *access.Policy, typ string) bool {
	declared, _ := policy.Type(typ)
	return declared.BuiltIn
}
