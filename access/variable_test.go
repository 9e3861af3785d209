package access_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
)

const faultyVariables = `version: 2
request:
  office: string
  level: int
  methods: [string]
  boss: user
  profile: string # is a setting in AuthZEN's context
  within: string # is a setting in AuthZEN's context
  teams: [team] # no set of refs
objects:
  user: {attributes: {limit: int, tier: {one_of: [a, b]}}}
  a: {attributes: {x: [string]}} # [string] is for request values alone
  b: {attributes: {x: decimal}} # such as whole cents
  c: {attributes: {x: {one_of: []}}} # 1 to 256 values
  d: {attributes: {x: {one_of: [p, p]}}} # has "p" twice
  e: {attributes: {x: tmie}} # did you mean "time"?
  memo: {operations: [read]}
  doc:
    operations: [read, edit]
    attributes: {status: {one_of: [draft, sent]}, total: int, due: time, owner: user, link: doc, f: int, g: int, h: int, i: int, j: doc, k: int}
    changes:
      stauts: any # did you mean "status"?
      status: [{from: draft, to: snet}] # did you mean "sent"?
      total: [{needs: doc.edti}] # did you mean "doc.edit"?
      due: [{creating: true, from: null}] # cannot have both creating and from
      owner: [{to: {not: {can: user.read}}}] # can may not stand below not
      f: [{}] # to allow every way, write f: any
      g: all # must be any, or a list of ways
      h: [{needs: }] # needs is blank
      i: [{too: 1}] # did you mean "to"?
      k: [{creating: false}] # creating can only be true
conditions:
  a: {type: doc, label: x, where: {total: $subject.limt}} # did you mean "limit"?
  b: {type: doc, label: x, where: {total: $request.levle}} # did you mean "level"?
  c: {type: doc, label: x, where: {status: $subjcet.tier}} # did you mean "$subject.tier"?
  d: {type: doc, label: x, where: {total: $request.office}} # cannot be compared
  e: {type: doc, label: x, where: {status: $subject.tier}} # cannot be compared
  f: {type: doc, label: x, where: {link: $request.boss}} # cannot be compared
  g: {type: doc, label: x, where: {total: {lt: $now}}} # cannot be compared
  h: {type: doc, label: x, where: {due: $now}} # its test is a range
  i: {type: doc, label: x, where: {due: {gt: $now - 1w}}} # one offset in s, m, h or d
  j: {type: doc, label: x, where: {due: {gt: $now - 36501d}}} # the limit of 36500 days
  k: {type: doc, label: x, where: {due: {gt: $now, lt: $now - 1s}}} # no time is in this range
  l: {type: doc, label: x, where: {due: {gt: 2031-01-31}}} # seconds and a zone
  m: {type: doc, label: x, where: {status: [draft, $request.office]}} # cannot stand inside a list
  n: {type: doc, label: x, where: {status: drafts}} # did you mean "draft"?
  o: {label: x, where: {$request.office: null}} # a caller who forgot the value would pass
  p: {label: x, where: {$request.boss: $subject}} # cannot be $subject or can
  q: {label: x, where: {$request.boss: {can: user.read}}} # cannot be $subject or can
  r: {label: x, where: {status: draft}} # has no type, so it reads only variables
  s: {label: x, where: {$now: {gt: 2031-01-31T00:00:00Z}}} # can stand on the left
  t: {label: x, inherit: false, where: {$request.level: 1}} # inherit has no place in it
  u: {label: x, where: {$request.office: $100}} # write $$ in place of the $
  rich: {type: user, label: x, where: {limit: {gt: 9}}}
profiles:
  worker: {permissions: [doc.read]}
roles:
  a: {permissions: [doc.read], includes: [raeder]} # did you mean "reader"?
  b: {permissions: [], includes: [c]}
  c: {permissions: [], includes: [b]} # includes itself: b includes c includes b
  d: {permissions: [], includes: [work]} # which has the profile worker
  e: {profile: worker, permissions: [], includes: [editor]} # cannot include editor
  f: {permissions: [memo.read if rich]} # so this gives nothing
  work: {profile: worker, permissions: [doc.read]}
  reader: {permissions: [doc.read]}
  editor: {permissions: [doc.edit]}
restrictions:
  - {permissions: [memo.read], only_if: rich} # so this restricts nothing
  - {permissions: [grant.read], only_if: rich}
`

func TestFaultsOfVersion2(t *testing.T) {
	_, err := access.ParsePolicy("canis.yaml", []byte(faultyVariables))
	wantLines(t, faultyVariables, strings.Split(fmt.Sprint(err), "\n"))
}

func TestWhatIsNewNeedsVersion2(t *testing.T) {
	const file = `request: {office: string} # needs version: 2
objects:
  a: {attributes: {x: time}} # needs version: 2
  b: {attributes: {x: {one_of: [p]}}} # needs version: 2
  c: {operations: [read], attributes: {x: int, y: user}, changes: {x: any}} # needs version: 2
conditions:
  a: {type: c, label: x, where: {x: {lt: $subject.limit}}} # needs version: 2
  b: {type: c, label: x, where: {y: $subject.boss}} # needs version: 2
  c: {type: c, label: x, where: {$subject.limit: 1}} # needs version: 2
  d: {label: x, where: {x: 1}} # "type"
roles:
  a: {permissions: [c.read]}
  b: {permissions: [], includes: [a]} # needs version: 2
`
	_, err := access.ParsePolicy("canis.yaml", []byte(file))
	wantLines(t, file, strings.Split(fmt.Sprint(err), "\n"))
}

func TestADollarMeansWhatItsVersionSays(t *testing.T) {
	const rest = "objects: {doc: {attributes: {price: string}}}\nconditions: {c: {type: doc, label: x, where: {price: [%s]}}}"
	for file, want := range map[string]string{
		fmt.Sprintf(rest, "$now, $$5"):                   "[$now $$5]",
		"version: 2\n" + fmt.Sprintf(rest, "$$now, $$$"): "[$now $$]",
	} {
		if got := fmt.Sprint(must(access.ParsePolicy("canis.yaml", []byte(file))).Conditions()[0].Where.Values); got != want {
			t.Errorf("%s\ncompares with %s", file, got)
		}
	}
}

func TestAWayWithNoBoundOnWhatItsNeedsReadsIsWarnedOf(t *testing.T) {
	const file = `version: 2
objects:
  doc:
    operations: [edit]
    attributes: {total: int, size: int, pages: int}
    changes:
      total: [{needs: doc.edit}] # needs never sees the new value
      size: [{needs: doc.edit, to: {lt: 5}}]
      pages: [{needs: doc.edit}]
conditions:
  small: {type: doc, label: x, where: {total: {lt: 5}, size: {lt: 5}}}
roles:
  editor: {scope: doc, permissions: [doc.edit if small]}
`
	wantLines(t, file, must(access.ParsePolicy("canis.yaml", []byte(file))).Warnings())
}

const variablesFile = `version: 2
request: {methods: [string], level: int}
objects:
  user: {attributes: {limit: int}}
  doc: {parent: organization, operations: [read, edit, pay, lift], attributes: {total: int, due: time, link: doc}}
conditions:
  cheap: {type: doc, label: x, where: {total: {lte: $subject.limit}, due: {lt: $now + 1h}}}
  dear: {type: doc, label: x, where: {not: {total: {lte: $subject.limit}}}}
  linked: {type: doc, label: x, where: {link: {can: doc.pay}}}
  by_key: {label: x, where: {$request.methods: key}}
  not_by_code: {label: x, where: {not: {$request.methods: code}}}
roles:
  reader: {scope: doc, permissions: [doc.read if cheap, doc.read if dear, doc.read if linked]}
  wide: {scope: doc, permissions: ["*"]}
  editor: {scope: organization, includes: [reader], permissions: [doc.edit if not_by_code, doc.pay]}
  chief: {scope: organization, includes: [editor, wide], permissions: []}
restrictions:
  - {permissions: [doc.pay], only_if: by_key, unless: doc.lift}
`

func TestARoleHasWhatItsIncludedRolesHave(t *testing.T) {
	policy := must(access.ParsePolicy("canis.yaml", []byte(variablesFile)))
	chief := strings.Join(must(policy.Role("chief")).Permissions, ",")
	// The wildcard is that of the scope doc, which leaves out organizations.
	if !strings.Contains(chief, "doc.edit,doc.edit if not_by_code,doc.pay,doc.read,doc.read if cheap") || strings.Contains(chief, "organization.") {
		t.Error(chief)
	}
}

func TestAFilterHasNoVariableAndNoConditionWithoutAType(t *testing.T) {
	policy := must(access.ParsePolicy("canis.yaml", []byte(variablesFile)))
	editor, now := must(policy.Role("editor")), time.UnixMicro(1_000_000)
	grants := []access.Grant{{Role: &editor, Target: access.Path{"organization:a", access.Site}}}
	holding := func(variables access.Variables, more ...access.Grant) *access.Permissions {
		return policy.Decide(access.Holder{Subject: "user:ana", Grants: append(more, grants...)}, now).With(variables)
	}
	known := holding(access.Variables{Now: now, Subject: access.Attributes{"limit": {"7"}}}).Filter("doc.read")
	if tests := known.Branches[0].If.Where.Tests; tests[0].Max != 7 || tests[1].Max != 3_600_999_999 || known.Branches[1].If.Where.Kind != access.TestNot {
		t.Errorf("%+v", known)
	}
	// Unknown denies, also below not.
	if unknown := holding(access.Variables{Now: now}).Filter("doc.read"); unknown.Branches[0].If.Where.Kind != access.TestFalse || unknown.Branches[1].If.Where.Kind != access.TestFalse {
		t.Errorf("%+v", unknown)
	}
	for methods, want := range map[string]string{"unknown": "false false", "": "true false", "key": "true true", "code key": "false true"} {
		variables := access.Variables{Request: access.Attributes{"methods": strings.Fields(methods)}}
		if methods == "unknown" {
			variables.Request = nil
		}
		p := holding(variables)
		edit, pay := p.Filter("doc.edit").Branches, p.Filter("doc.pay").Branches
		anywhere := access.PathOf(access.Anywhere)
		if fmt.Sprint(len(edit) == 1 && edit[0].If == nil, len(pay) == 1 && pay[0].Restrictions == nil) != want || fmt.Sprint(p.Can("doc.edit", anywhere), p.Can("doc.pay", anywhere)) != want {
			t.Errorf("with %q: %+v and %+v", methods, edit, pay)
		}
	}
	// A query that knows only conditions with a type must still meet the restriction, below a can too.
	exempt := holding(access.Variables{}, access.Grant{Permission: "doc.lift", Target: access.Path{"doc:1", access.Site}})
	for _, filter := range []access.Filter{exempt.Filter("doc.pay"), exempt.Filter("doc.read").Branches[2].If.Where.Passing} {
		restrictions := filter.Branches[0].Restrictions
		last := restrictions[len(restrictions)-1]
		if last.OnlyIf.Type != "doc" || last.OnlyIf.Inherit || last.OnlyIf.Where.Kind != access.TestFalse || fmt.Sprint(last.Exempt.Objects) != "[doc:1]" {
			t.Errorf("%+v", restrictions)
		}
	}
}
