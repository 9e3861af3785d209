package diff_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/diff"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const expenses = `version: 2
objects:
  folder: {parent: organization, operations: [read, see_private], attributes: {private: bool}}
  report:
    parent: [organization, folder]
    operations: [read, approve]
    attributes: {total: int, status: {one_of: [draft, sent]}, note: string, barred: [user]}
    changes:
      note: any
      status:
        - {creating: true, to: draft}
        - {from: draft, to: sent, needs: report.approve}
conditions:
  small: {type: report, label: up to the limit, where: {total: {lte: 500}}}
  open: {type: folder, label: not private, where: {not: {private: true}}}
  welcome: {type: report, label: that do not bar them, where: {not: {barred: $subject}}}
restrictions:
  - {permissions: [folder.read, report.read], only_if: open, unless: folder.see_private}
profiles:
  staff: {permissions: [report.read, report.approve if small]}
roles:
  approver: {profile: staff, scope: organization, permissions: [report.*]}
  reader: {permissions: [report.read]}
  author: {scope: report, permissions: [report.read]}
  member: {scope: team, permissions: [team.member]}
`

// edited takes pairs of an old and a new text.
func edited(t *testing.T, text string, edits ...string) string {
	t.Helper()
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			t.Fatalf("there is no %q to replace", edits[i])
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return text
}

func TestARaisedLimitIsToldInFull(t *testing.T) {
	got := diff.Policies(apitest.Policy(t, expenses), apitest.Policy(t, edited(t, expenses, "500", "50000"))).Text()
	const want = `Wider:
- The condition small is wider.
    It was met by each report where total is at most 500.
    It is now met by each report where total is at most 50000.
- The profile staff gains report.approve if small in more cases.
- The role approver gains report.approve if small in more cases.

3 changes are wider.
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestEachKindOfChangeHasItsSentence(t *testing.T) {
	const wider, narrower, neither = true, false, false
	for _, c := range []struct {
		edits  []string
		widens bool
		want   string
	}{
		{[]string{"500", "50"}, narrower, "The role approver loses report.approve if small in some cases."},
		{[]string{"lte: 500", "gte: 100"}, wider, "The condition small is different, and may be wider."},
		{[]string{"small:", "minor:", "if small", "if minor"}, narrower, "The condition small is gone"},
		{[]string{"report.approve if small", "report.approve"}, wider, "The role approver gains report.approve (it had report.approve if small)."},
		{[]string{"reader: {permissions: [report.read", "reader: {permissions: [report.read if small"}, narrower, "loses report.read (it now has report.read if small)."},
		{[]string{"total: int", "total: int, paid: bool"}, neither, "The attribute report.paid is new. Only the system may set it."},
		{[]string{"total: int", "total: int, paid: bool", "note: any", "note: any\n      paid: any"}, wider, "The attribute report.paid is new. It may be set by whoever may write the row."},
		{[]string{"objects:", "objects:\n  tag: {parent: organization, upstream: reader}"}, wider, "whoever has a grant on an object of the type tag gains report.read."},
		{[]string{"objects:", "objects:\n  tag: {}"}, wider, "The type tag is new, and grants reach it from the site."},
		{[]string{"{not: {barred: $subject}}", "{barred: null}"}, narrower, "whoever has a permission under it, and grant.create, can give that on."},
		{[]string{"barred: [user]", "barred: user"}, wider, "but what it reads is declared in another way."},
		{[]string{"[read, approve]", "[read, approve, void]"}, wider, "It is now possible to grant report.void."},
		{[]string{"roles:", "roles:\n  clerk: {scope: site, permissions: []}"}, wider, "The role clerk is new. It gives nothing, on the site."},
		{[]string{"profiles:", "profiles:\n  guest: {permissions: [report.read]}"}, wider, "The profile guest is new. Its roles may hold report.read."},
		{[]string{"staff: {", "staff: {scope: organization, "}, narrower, "now has its roles given on objects of the type organization, not on any target."},
		{[]string{"author: {scope: report, ", "author: {"}, wider, "The role author now counts on any target, not on objects of the type report."},
		{[]string{"reader: {", "reader: {profile: staff, "}, wider, "The role reader now counts under the profile staff, and lets its holders act as that."},
		{[]string{"roles:", "anybody: reader\nroles:"}, wider, "On the whole site, a request with no credentials gains report.read."},
		{[]string{"roles:", "self: reader\nroles:"}, wider, "On their own account, every user gains report.read."},
		{[]string{"folder: {", "folder: {upstream: reader, "}, wider, "whoever has a grant on an object of the type folder gains report.read."},
		{[]string{"  report:\n", "  report:\n    creator: author\n"}, wider, "Whoever creates an object of the type report gains report.read."},
		{[]string{"parent: organization", "parent: [organization, team]"}, wider, "The type folder may now lie below team"},
		{[]string{"[organization, folder]", "[folder]"}, narrower, "The type report no longer lies below organization"},
		{[]string{", unless: folder.see_private", ""}, narrower, "The restrictions on folder.read and report.read are tighter."},
		{[]string{"[folder.read, report.read]", "[folder.read]"}, wider, "The restrictions on report.read are looser."},
		{[]string{"to: sent, needs: report.approve", "to: sent"}, wider, `It may now be set by whoever may write the row, if the old value is "draft" and the new value is "sent".`},
		{[]string{"note: any", "note: [{needs: report.read}]"}, narrower, "What a write may do to report.note is narrower."},
		{[]string{"note: string, ", "", "      note: any\n", ""}, neither, "Nobody gains or loses anything."},
		{[]string{"[team.member]", "[]"}, narrower, "The role member loses team.member."},

		// Each of these only takes something out of the file.
		{[]string{"label: not private,", "label: not private, inherit: false,", "[folder.read, report.read]", "[folder.read]"}, wider, "The restrictions on folder.read are looser."},
		{[]string{"        - {creating: true, to: draft}\n", ""}, wider, "anybody may leave it unset in a new row."},
		{[]string{"[organization, folder]", "[organization]"}, wider, "its rows may escape the restriction to open."},
		{[]string{"barred: [user]", "barred: [user | team]", "[team.member]", "[]"}, wider, "The role member makes fewer people members of teams."},
		{[]string{"total: int, ", "", "{total: {lte: 500}}", "{note: x}"}, wider, "The attribute report.total is gone"},
		{[]string{"profile: staff, ", "", "  staff: {permissions: [report.read, report.approve if small]}\n", ""}, wider, "The policy has no profiles any more"},
	} {
		report := diff.Policies(apitest.Policy(t, expenses), apitest.Policy(t, edited(t, expenses, c.edits...)))
		if text := report.Text(); report.Widens() != c.widens || !strings.Contains(text, c.want) {
			t.Errorf("%q: wider should be %t, with %q:\n%s", c.edits, c.widens, c.want, text)
		}
	}
}

func TestChangesOfSmallPolicies(t *testing.T) {
	const profiles = "\nprofiles: {a: {permissions: []}, b: {permissions: []}}"
	const restricted = "conditions: {c: {type: doc, label: c, where: {open: true}}}\nobjects: {doc: {attributes: {open: bool}, operations: ["
	for _, c := range []struct{ old, now, want string }{
		{"version: 2", "version: 1", "Wider:\n- The policy goes back to version 1"},
		{"version: 1", "version: 2", "Narrower:\n- The policy moves to version 2"},
		{"objects: {user: {operations: [view_as]}}", "version: 2", "The permission user.view_as was your own, and is now built in."},
		{"objects: {doc: {operations: [read, delete]}}", "objects: {doc: {operations: [read]}}", "Wider:\n- With doc.delete gone"},
		{"objects: {doc: {operations: [read, create]}}", "objects: {doc: {operations: [read]}}", "Nothing is wider."},
		{restricted + "create]}}\nrestrictions: [{permissions: [doc.create], only_if: c}]", restricted + "]}}", "Wider:\n- With doc.create gone"},
		{"version: 2\nrequest: {at: organization}", "version: 2\nrequest: {at: organization | user}", "Wider:\n- The request value at may now name an object of the type user"},
		{profiles, strings.NewReplacer("a:", "b:", "b:", "a:").Replace(profiles), "Neither wider nor narrower:\n- The order of the profiles is now b and a."},
	} {
		if text := diff.Policies(apitest.Policy(t, c.old), apitest.Policy(t, c.now)).Text(); !strings.Contains(text, c.want) {
			t.Errorf("no %q in\n%s", c.want, text)
		}
	}
}
