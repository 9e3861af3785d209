package access_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
)

// wantLines checks that each line of a file with a comment has one message, which holds the comment, and no other line has any.
func wantLines(t *testing.T, file string, messages []string) {
	t.Helper()
	for i, line := range strings.Split(file, "\n") {
		got := slices.DeleteFunc(slices.Clone(messages), func(message string) bool { return !strings.HasPrefix(message, fmt.Sprintf("canis.yaml:%d: ", i+1)) })
		_, want, commented := strings.Cut(line, " # ")
		if !commented && len(got) > 0 || commented && (len(got) != 1 || !strings.Contains(got[0], want)) {
			t.Errorf("%s\n got %q", line, got)
		}
	}
}

const faultyConditions = `objects:
  doc:
    operations: [read, edit, lift]
    attributes: {status: string, size: int, done: bool, owner: user | team, readers: [user], link: doc}
  a: {attributes: {x: strng}} # unknown kind or type "strng" (did you mean "string"?)
  b: {attributes: {x: [string]}} # only types can be in a set
  c: {attributes: {x: [user, team]}} # needs a kind
  d: {attributes: {not: bool}} # "not" is a word of conditions
  e: {attributes: {Big: bool}} # "Big" is not a valid attribute name
  f: {attributes: {x: grant}} # the type "grant" has no objects
  g: {attributes: {x: }} # needs a kind
  audit: {attributes: {x: bool}} # has no objects in the tree
conditions:
  ok: {type: doc, label: fine, where: {done: true}}
  linked: {type: doc, label: linked, where: {link: {can: doc.read}}}
  deeper: {type: doc, label: x, where: {link: {can: doc.edit}}} # can may not name doc.edit, which is restricted by the condition linked
  c1: {type: dok, label: x, where: {done: true}} # unknown type "dok" (did you mean "doc"?)
  c2: {type: doc, where: {done: true}} # needs the key "label"
  c3: {type: doc, label: x} # needs the key "where"
  c4: {type: doc, label: x, wher: {done: true}} # unknown key "wher" (did you mean "where"?)
  c5: {type: doc, label: x, where: {}} # at least one test
  c6: {type: doc, label: x, where: {statos: a}} # unknown attribute "statos" (did you mean "status"?)
  c7: {type: doc, label: x, where: {status: []}} # must have 1 to 256 values
  c8: {type: doc, label: x, where: {status: [a, null]}} # not nothing
  c9: {type: doc, label: x, where: {status: }} # is blank
  d1: {type: doc, label: x, where: {status: {lt: 3}}} # status is of the kind string
  d2: {type: doc, label: x, where: {status: $subject}} # $subject is for a ref or a set
  d3: {type: doc, label: x, where: {size: 1.5}} # an int is a whole number
  d4: {type: doc, label: x, where: {size: 010}} # no leading zero
  d5: {type: doc, label: x, where: {size: 9223372036854775808}} # of 64 bits
  d6: {type: doc, label: x, where: {size: {gt: 5, lt: 6}}} # no number is in this range
  d7: {type: doc, label: x, where: {size: {gt: 9223372036854775807}}} # no number is in this range
  d8: {type: doc, label: x, where: {size: {le: 5}}} # unknown key "le"
  d9: {type: doc, label: x, where: {size: {}}} # needs at least one of lt
  e1: {type: doc, label: x, where: {done: yes}} # a bool is true or false
  e2: {type: doc, label: x, where: {owner: 'user:ana'}} # its test is $subject, {can: PERMISSION} or null
  e3: {type: doc, label: x, where: {link: {can: doc.raed}}} # unknown permission "doc.raed" (did you mean "doc.read"?)
  e4: {type: doc, label: x, where: {link: {can: doc.read if ok}}} # name a plain permission here
  e5: {type: doc, label: x, where: {not: {any: [{link: {can: doc.read}}]}}} # can may not stand below not
  e6: {type: doc, label: x, where: {any: []}} # must be a list of at least one mapping
  e7: {type: doc, label: x, where: {any: {done: true}}} # must be a list of at least one mapping
  e8: {type: doc, label: x, where: {not: [{done: true}]}} # not must be a mapping
  e9: {type: doc, label: x, where: {done: true, done: false}} # has the key "done" twice
  f1: {type: doc, label: x, inherit: no, where: {done: true}} # a bool is true or false
  f2: {type: doc, label: x, inherit: , where: {done: true}} # a bool is true or false
  f3: {type: doc, label: x, where: {not: {not: {not: {not: {not: {not: {not: {not: {done: true}}}}}}}}}} # limit of 8 maps deep
  f4: {type: doc, label: x, where: {link: {}}} # needs the key "can"
  f5: [ok] # must be a mapping
restrictions:
  - {permissions: [doc.edit], only_if: linked, unless: doc.lift}
  - {permissions: [doc.lift], only_if: ok} # no restriction lists
  - {permissions: [team.member], only_if: ok} # no restriction lists
  - {permissions: [grant.escalate], only_if: ok} # no restriction lists
  - {permissions: [doc.read if ok], only_if: ok} # a restriction lists plain permissions
  - {permissions: [], only_if: ok} # at least one permission
  - {only_if: ok} # needs the key "permissions"
  - {permissions: [doc.read]} # needs the key "only_if"
  - {permissions: [doc.read], only_if: oc} # unknown condition "oc" (did you mean "ok"?)
  - {permissions: [doc.read], only_if: ok, unless: doc.lif} # unknown permission "doc.lif"
  - {permissions: [doc.read], only_if: ok, unless: } # unknown permission ""
  - doc.read # must be a mapping
profiles:
  client: {scope: doc, permissions: [doc.read if ok]}
  p1: {scope: dok} # unknown type "dok"
  p2: {permissions: [grant.escalate if ok]} # grant.escalate never has an if
roles:
  boss: {permissions: [grant.escalate]}
  narrow: {scope: doc}
  r1: {permissions: [doc.read if oc]} # unknown condition "oc" (did you mean "ok"?)
  r2: {permissions: [doc.* if oc]} # unknown condition "oc" (did you mean "ok"?)
  r3: {permissions: [team.member if ok]} # team.member never has an if
  r4: {permissions: [doc.read if ok and linked]} # with one condition
  r5: {permissions: [doc.read IF ok]} # with one condition
  r6: {permissions: [doc.read if]} # with one condition
  r7: {profile: client, permissions: [doc.read if linked]} # a role of the profile client may not hold doc.read if linked
  r8: {profile: client, scope: organization} # has the scope doc, and no other
everyone: boss # must have no profile, no team.member and no grant.escalate
anybody: narrow # is held on the site, but its scope is doc`

func TestFaultsOfConditionsNameTheirLineAndCause(t *testing.T) {
	_, err := access.ParsePolicy("canis.yaml", []byte(faultyConditions))
	wantLines(t, faultyConditions, strings.Split(fmt.Sprint(err), "\n"))
}

func TestAnEmptyRestrictionOrConditionIsAFault(t *testing.T) {
	for _, text := range []string{"restrictions:\n  -\n", "restrictions: [null]", "conditions:\n  empty:\n"} {
		if _, err := access.ParsePolicy("canis.yaml", []byte(text)); !strings.Contains(fmt.Sprint(err), "needs the key") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestAConditionHasALimitedSize(t *testing.T) {
	parse := func(tests int) error {
		list := strings.Repeat("{done: true}, ", tests)
		_, err := access.ParsePolicy("canis.yaml", []byte("objects: {doc: {attributes: {done: bool}}}\nconditions: {c: {type: doc, label: x, where: {any: ["+list+"]}}}"))
		return err
	}
	if err := parse(64); err != nil {
		t.Error(err)
	}
	if err := parse(65); !strings.Contains(fmt.Sprint(err), "canis.yaml:2: the condition c has 65 tests, and the limit is 64") {
		t.Error(err)
	}
}

const doubtfulConditions = `objects:
  folder: {operations: [read, edit, lift], attributes: {private: bool, blocked: [user | team], barred: [user]}}
  doc: {parent: folder, operations: [read, edit]}
conditions:
  public: {type: folder, label: x, where: {private: false}}
  open: {type: folder, label: x, where: {not: {private: true}}}
  either: {type: folder, label: x, where: {any: [{private: null}, {barred: $subject}]}}
  both: {type: folder, label: x, where: {private: null, barred: $subject}}
  itself: {type: folder, label: x, inherit: false, where: {private: false}}
  welcome: {type: folder, label: x, where: {not: {blocked: $subject}}} # a member can get round it by leaving the team
  unbarred: {type: folder, label: x, where: {not: {barred: $subject}}}
restrictions:
  - {permissions: [folder.*], only_if: open, unless: folder.lift} # doc lies below folder, which open restricts, but the restriction does not list doc.read, doc.edit
  - {permissions: [folder.*, doc.read], only_if: public} # does not list doc.edit
  - {permissions: [folder.*, doc.*], only_if: welcome}
  - {permissions: [folder.*], only_if: itself}
roles:
  member: {permissions: [doc.read if open]}
  all: {permissions: [doc.read if public, doc.edit if both]}
  any: {permissions: [doc.read if either]} # no index can find the rows that meet either
  staff: {scope: site, permissions: [doc.* if open]} # no index can find the rows that meet open
everyone: all
anybody: any`

func TestWarnings(t *testing.T) {
	wantLines(t, doubtfulConditions, must(access.ParsePolicy("canis.yaml", []byte(doubtfulConditions))).Warnings())
}

var forms = must(access.ParsePolicy("canis.yaml", []byte(`
objects:
  doc: {parent: organization, operations: [read, read_all, edit, lift], attributes: {owner: user | team, done: bool}}
conditions:
  own: {type: doc, label: x, where: {owner: $subject}}
  done: {type: doc, label: x, where: {done: true}}
restrictions:
  - {permissions: [doc.read_all], only_if: done, unless: doc.lift}
profiles:
  worker: {scope: organization, permissions: [doc.read if own, doc.read if done, doc.read_all, doc.edit]}
roles:
  operator: {permissions: ["*"]}
  hand: {profile: worker, permissions: ["*"]}
  careful: {profile: worker, permissions: [doc.* if own]}`)))

func TestWhatARoleGivesInEachForm(t *testing.T) {
	for held, want := range map[string]string{
		"doc.read":                        "doc.read if done,doc.read if own",
		"doc.read if own":                 "doc.read if own",
		"doc.edit if done,doc.read_all":   "doc.edit if done,doc.read_all",
		"doc.edit if gone,doc.lift":       "",
		"doc.lift if own,doc.edit if own": "doc.edit if own",
	} {
		if got, _ := forms.Gives(access.Role{Profile: "worker", Permissions: strings.Split(held, ",")}); strings.Join(got, ",") != want {
			t.Errorf("%s gives %q, want %s", held, got, want)
		}
	}
	hand, _ := forms.Gives(must(forms.Role("hand")))
	equal(t, "a wildcard", hand, "doc.edit", "doc.read if done", "doc.read if own", "doc.read_all")
	equal(t, "a wildcard with if", must(forms.Role("careful")).Permissions, "doc.edit if own", "doc.read if own", "doc.read_all if own")
	equal(t, "the scope of a profile's role", []string{must(forms.Role("hand")).Scope}, "organization")
	if slices.Contains(must(forms.Role("operator")).Permissions, "doc.lift") {
		t.Error("a wildcard stands for an unless")
	}
	if err := forms.CheckRole(access.Role{Key: "r", Permissions: []string{"doc.* if own"}}); !strings.Contains(fmt.Sprint(err), "wildcards are for the policy file") {
		t.Errorf("a stored wildcard with if: %v", err)
	}
}

func TestPermissionsDifferByTheirFormsAndTeams(t *testing.T) {
	decide := func(form string, teams ...access.Ref) *access.Permissions {
		grant := access.Grant{Role: &access.Role{Permissions: []string{form}}, Target: access.PathOf("organization:a")}
		return forms.Decide(access.Holder{Subject: "user:a", Grants: []access.Grant{grant}, Teams: teams}, time.Now())
	}
	own := decide("doc.read if own", "team:a", "team:b")
	if !own.Equal(decide("doc.read if own", "team:b", "team:a", "team:b")) {
		t.Error("the order of the teams makes a difference")
	}
	for _, other := range []*access.Permissions{
		decide("doc.read if own", "team:a"), decide("doc.read if done", "team:a", "team:b"), decide("doc.edit if own", "team:a", "team:b"),
	} {
		if own.Equal(other) {
			t.Errorf("equal to %+v", other.Filter("doc.read", "doc.edit"))
		}
	}
}

func TestTheNewWordsKeepTheirMeaningAsNames(t *testing.T) {
	for word := range strings.FieldsSeq("everyone anybody if attributes conditions restrictions unless only_if string int bool any all not can where") {
		p := must(access.ParsePolicy("canis.yaml", []byte(strings.ReplaceAll(`
objects: {W: {operations: [W, read]}}
profiles: {W: {permissions: [W.*]}}
roles: {W: {profile: W, scope: W, permissions: ["*"]}}`, "W", word))))
		role, target := must(p.Role(word)), access.PathOf(must(p.ParseObject(word+":1")))
		granted := p.Decide(access.Holder{Subject: "user:a", Grants: []access.Grant{{Role: &role, Target: target}}}, time.Now())
		equal(t, word, granted.On(target), slices.Sorted(slices.Values([]string{word + "." + word, word + ".read"}))...)
		for _, subject := range []access.Ref{"user:b", access.Everyone, access.Anybody} {
			equal(t, string(subject), p.Decide(access.Holder{Subject: subject}, time.Now()).On(access.PathOf(access.Anywhere)))
		}
	}
}
