package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/source"
)

// Operation is how a permission is put to people.
type Operation struct {
	// Label is a verb: "Pay". If BuiltIn is set, it has its object too: "See people".
	Label string
	// Description is a sentence, or "".
	Description string
	// Dangerous marks a permission to think twice about giving.
	Dangerous bool
	// BuiltIn is set for the permissions that every policy has, which are about managing access.
	BuiltIn bool
}

// Operation returns the words for a permission. One that the policy does not word is labelled by its name.
func (p *Policy) Operation(permission string) Operation {
	if worded, ok := p.operations[permission]; ok {
		return worded
	}
	_, name, _ := strings.Cut(permission, ".")
	return Operation{Label: labelFor(name)}
}

func builtInOperations() map[string]Operation {
	plain := func(label, description string) Operation {
		return Operation{Label: label, Description: description, BuiltIn: true}
	}
	dangerous := func(label, description string) Operation {
		return Operation{Label: label, Description: description, BuiltIn: true, Dangerous: true}
	}
	return map[string]Operation{
		"organization.read":   plain("See the organization", "Its name, and its pages in the console."),
		"organization.create": plain("Add organizations", "Make departments or branches inside it."),
		"organization.update": plain("Rename the organization", "On the whole site, also choose which profiles each may use."),
		"organization.delete": dangerous("Delete the organization", "With its roles, and everybody's access to it."),
		"team.read":           plain("See teams", "Their names."),
		"team.create":         plain("Add teams", "A new team has no members and no roles."),
		"team.update":         plain("Rename teams", "Members and roles stay as they are."),
		"team.delete":         dangerous("Delete teams", "The members lose all that the team gave them."),
		Membership:            plain("Be a member of the team", "Have every role that the team has."),
		"user.read":           plain("See people", "The names of those who have access."),
		"user.read_email":     plain("See email addresses", "Those of the people whom they can see."),
		"user.create":         plain("Add accounts", "It counts only on the whole site."),
		"user.update":         dangerous("Change accounts", "Rename one. On the whole site, also change addresses and make sign-in links."),
		"user.delete":         dangerous("Delete accounts", "It counts only on the whole site, or on one account."),
		"role.read":           plain("See roles", "What each role lets people do."),
		"role.create":         plain("Make roles", "Only from what they may do themselves."),
		"role.update":         dangerous("Change roles", "That changes the access of everybody who has the role."),
		"role.delete":         dangerous("Delete roles", "A role that is in use must be taken away first."),
		"resource.read":       plain("Browse records", "List the app's records, to choose where a role applies."),
		"resource.create":     plain("Add records", "Tell Canis about a new record of the app."),
		"resource.update":     plain("Rename records", "On the whole site, also set the details that conditions read."),
		"resource.delete":     dangerous("Delete records", "All access to a record ends with it."),
		"grant.read":          plain("See who has access", "Who has which role, and why somebody may do something."),
		"grant.create":        dangerous("Give access", "Invite people and give roles, up to what they may do themselves."),
		"grant.delete":        dangerous("Take access away", "End roles and remove people, up to what they may do themselves."),
		Escalation:            dangerous("Give more than they have", "Hand out and take away any role, and so give themselves anything."),
		"audit.read":          plain("See the audit log", "Every change of access, with names and email addresses."),
	}
}

// addSignInPermissions returns those that it has added. In version 1 an app may have its own with these names.
func (r *policyReader) addSignInPermissions() []string {
	if r.version < 2 {
		return nil
	}
	user := r.declared(User)
	user.Operations = append(user.Operations, "create_token", "view_as")
	r.operations[createToken] = Operation{
		Label: "Make API tokens", BuiltIn: true, Dangerous: true,
		Description: "A token acts as them without signing in. It counts only on the whole site, or on their own account.",
	}
	r.operations[viewAs] = Operation{
		Label: "View as another person", BuiltIn: true, Dangerous: true,
		Description: "See all that a member sees in the organization, and change nothing. The audit log shows it.",
	}
	return []string{createToken, viewAs}
}

// readOperations takes a list of names, or a mapping from each name to its words.
func (r *policyReader) readOperations(typ *Type, n *source.Node) {
	var entries []source.Entry
	if n != nil && n.Kind == source.Map {
		entries = r.Entries(n, "operations")
	} else {
		for _, name := range r.Texts(n, "operations") {
			entries = append(entries, source.Entry{Position: name.Position, Key: name.Text})
		}
	}
	for _, entry := range entries {
		if !r.Check(entry.Position, checkName("operation", entry.Key)) {
			continue
		}
		if !slices.Contains(typ.Operations, entry.Key) {
			typ.Operations = append(typ.Operations, entry.Key)
		}
		r.Keys(entry.Value, "the operation "+entry.Key, "label", "description", "dangerous")
		permission := typ.Name + "." + entry.Key
		worded := r.Operation(permission)
		worded.Label = cmp.Or(r.Text(entry.Value.Get("label"), "label"), worded.Label)
		worded.Description = cmp.Or(r.Text(entry.Value.Get("description"), "description"), worded.Description)
		worded.Dangerous = r.flag(entry.Value, "dangerous", false) || worded.Dangerous
		r.operations[permission] = worded
	}
}

// labelFor turns line_item into "Line item".
func labelFor(name string) string {
	if name == "" {
		return ""
	}
	return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "_", " ")
}

// pluralOf guesses at English. A policy can say better.
func pluralOf(label string) string {
	endsIn := func(endings ...string) bool {
		return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(label, ending) })
	}
	switch {
	case endsIn("ss", "us", "x", "z", "ch", "sh"):
		return label + "es"
	case endsIn("s"):
		return label
	case endsIn("y") && !endsIn("ay", "ey", "oy", "uy"):
		return strings.TrimSuffix(label, "y") + "ies"
	}
	return label + "s"
}
