package access_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
)

func TestAPolicyReadsEachSpellingOfAValue(t *testing.T) {
	const file = `version: ONE
objects: {doc: {attributes: {done: bool, size: int, code: string}}}
conditions:
  a: {type: doc, label: x, inherit: YES, where: {done: YES, size: [SIZE, ONE], code: [True, 1.0]}}
  b: {type: doc, label: x, inherit: NO, where: {done: NO, size: {gt: ONE, lte: SIZE}}}`
	parse := func(yes, no, one, size string) []access.Condition {
		policy, err := access.ParsePolicy("canis.yaml", []byte(strings.NewReplacer("YES", yes, "NO", no, "ONE", one, "SIZE", size).Replace(file)))
		if err != nil {
			t.Error(err)
		}
		return policy.Conditions()
	}
	want := parse("true", "false", "1", "1100")
	if got := want[0].Where.Tests[2].Values; !slices.Equal(got, access.Value{"True", "1.0"}) {
		t.Errorf("a string is no longer as it was written: %q", got)
	}
	for _, words := range [][4]string{{"True", "False", "1.0", "1100.0"}, {"TRUE", "FALSE", "+1", "1.1e+3"}, {`"true"`, "false", "1.", "11000E-1"}} {
		if got := parse(words[0], words[1], words[2], words[3]); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v", words, got)
		}
	}
}

const mistakenPolicy = `objects:
  user: {operations: [coach], attributes: {staff: bool}}
  folder: {parent: organization, operations: [read], attributes: {open: bool}}
  doc: {parent: folder, operations: [read], attributes: {status: string, size: int}}
  memo: {operations: [read, edit]}
conditions:
  staff: {type: user, label: x, where: {staff: true}}
  open: {type: folder, label: x, where: {open: true}}
  a: {type: doc, label: x, where: {not: {status: $subjet}}} # "$subjet" is no variable
  b: {type: doc, label: x, where: {status: [sent, $subject.status]}} # "$subject.status" is no variable
  c: {type: doc, label: "$5 ! or more", where: {status: [US$, $$, "! draft"]}}
  d: {type: doc, label: x, where: {status: ! draft}} # YAML drops a ! that stands alone
  e: {type: doc, label: é🐕, where: {status: &late ! [draft, sent]}} # YAML drops a !
  f: {type: doc, label: "a&b", where: {! status: draft}} # YAML drops a !
  g:
    type: doc
    label: Stop ! Look
    where: ! # YAML drops a !
      status: draft
  h: {type: doc, label: x, where: {size: {lt: 5.000}}} # 5.000 is read as 5
  i: {type: doc, label: x, where: {size: [5.0, 1100.000]}}
  j: {type: doc, label: x, where: {not: {status: "draft\u00a0"}}} # "draft\u00a0" starts or ends with a character that does not show
restrictions:
  - {permissions: [memo.read], only_if: staff} # the condition staff is about the type user, which lies neither at, above nor below memo, so this restricts nothing
  - {permissions: [memo.*], only_if: open} # so this restricts nothing
  - {permissions: [memo.read, user.coach], only_if: staff}
  - {permissions: [grant.create], only_if: staff}
  - {permissions: [doc.read], only_if: open}
profiles:
  writer: {permissions: [memo.edit if c]} # so this gives nothing
roles:
  r1: {permissions: [memo.* if open]} # the condition open is about the type folder
  r2: {permissions: [user.coach if open]} # so this gives nothing
  r3: {permissions: ["* if open", doc.read if open, folder.read if c, user.read if open, grant.read if c]}`

func TestMistakesAreWarnedOfAndKeepTheirMeaning(t *testing.T) {
	policy := must(access.ParsePolicy("canis.yaml", []byte(mistakenPolicy)))
	wantLines(t, mistakenPolicy, policy.Warnings())
	for name, want := range map[string]access.Value{"b": {"sent", "$subject.status"}, "c": {"US$", "$$", "! draft"}, "d": {"draft"}} {
		if got := must(policy.Condition(name)).Where; got.Kind != access.TestEquals || !slices.Equal(got.Values, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
