package access_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
)

const testedPolicy = `version: 2
request: {size: int, tag: {one_of: [a, b]}, tags: [string]}
objects:
  user: {attributes: {size: int, tag: string}}
  doc: {operations: [read], attributes: {size: int, tag: string, open: bool, due: time, owner: user}}
roles:
  reader: {permissions: [doc.read if c]}
everyone: reader
conditions:
  c: {type: doc, label: tested, where: %s}
`

func policyWhere(t *testing.T, where string) *access.Policy {
	t.Helper()
	policy, err := access.ParsePolicy("policy.yaml", fmt.Appendf(nil, testedPolicy, where))
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

func testOf(t *testing.T, where string) access.Test {
	t.Helper()
	return policyWhere(t, where).Conditions()[0].Where
}

func TestImplies(t *testing.T) {
	const narrower, same, apart = "narrower", "the same", "apart"
	for _, c := range []struct{ a, relation, b string }{
		{"{size: {lte: 500}}", narrower, "{size: {lte: 50000}}"},
		{"{size: {lt: 501}}", same, "{size: {lte: 500}}"},
		{"{size: [1, 2, 3]}", same, "{size: {gt: 0, lt: 4}}"},
		{"{size: {gt: 5}}", narrower, "{not: {size: {lte: 5}}}"},
		{"{any: [{size: {gt: 5}}, {size: null}]}", same, "{not: {size: {lte: 5}}}"},
		{"{size: {gte: 9223372036854775807}}", narrower, "{size: {gte: -9223372036854775808}}"},
		{"{tag: a}", narrower, "{tag: [b, a]}"},
		{"{tag: [a, b]}", narrower, "{not: {tag: c}}"},
		{"{open: false}", narrower, "{not: {open: true}}"},
		{"{open: [true, false]}", same, "{not: {open: null}}"},
		{"{owner: $subject}", narrower, "{not: {owner: null}}"},
		{"{owner: {can: user.read}}", apart, "{owner: {can: user.update}}"},
		{"{due: {gte: $now - 7d}}", narrower, "{due: {gte: $now - 30d}}"},
		{"{due: {gte: $now - 24h}}", same, "{due: {gte: $now - 1d}}"},
		{"{due: {gte: $now}}", apart, "{due: {gte: 2020-01-01T00:00:00Z}}"},
		{"{size: {lt: $subject.size}}", narrower, "{size: {lte: $subject.size}}"},
		{"{size: $subject.size}", narrower, "{size: {lte: $subject.size}}"},
		{"{size: {lte: $subject.size}}", apart, "{size: {lte: $request.size}}"},
		{"{$subject.size: 1}", apart, "{size: 1}"},
		{"{$request.tags: a}", apart, "{not: {$request.tags: b}}"},
		{"{$request.tag: a}", same, "{not: {$request.tag: b}}"},
		// An unknown value meets neither side.
		{"{open: true}", apart, "{any: [{$subject.size: 1}, {not: {$subject.size: 1}}]}"},
		{"{not: {size: {gte: 5, lte: $subject.size}}}", apart, "{not: {size: {gte: 5}}}"},
		{"{not: {any: [{tag: a}, {open: true}]}}", same, "{all: [{not: {open: true}}, {not: {tag: a}}]}"},
		{"{open: true, any: [{tag: a}, {size: 1}]}", same, "{any: [{open: true, tag: a}, {size: 1, open: true}]}"},
	} {
		a, b := testOf(t, c.a), testOf(t, c.b)
		if a.Implies(b) != (c.relation != apart) || b.Implies(a) != (c.relation == same) {
			t.Errorf("%s and %s should be %s: the first implies the second %t, and follows from it %t", c.a, c.b, c.relation, a.Implies(b), b.Implies(a))
		}
	}
}

func TestALargeConditionInAnotherOrderIsTheSame(t *testing.T) {
	var pairs []string
	for i := range 32 {
		pairs = append(pairs, fmt.Sprintf("{$request.tags: t%d, size: {lte: %d}}", i, i))
	}
	a := testOf(t, "{any: ["+strings.Join(pairs, ", ")+"]}")
	slices.Reverse(pairs)
	if b := testOf(t, "{any: ["+strings.Join(pairs, ", ")+"]}"); !a.Implies(b) || !b.Implies(a) {
		t.Error("they are not proved the same")
	}
	if b := testOf(t, "{any: ["+strings.Join(pairs[1:], ", ")+"]}"); a.Implies(b) || !b.Implies(a) {
		t.Error("one with a branch less is not proved narrower")
	}
}

func drawWhere(dice *rand.Rand, depth int) string {
	one := func(among ...string) string { return among[dice.IntN(len(among))] }
	if depth > 0 && dice.IntN(3) > 0 {
		if kind := one("any", "all", "not"); kind != "not" {
			return fmt.Sprintf("{%s: [%s, %s]}", kind, drawWhere(dice, depth-1), drawWhere(dice, depth-1))
		}
		return "{not: " + drawWhere(dice, depth-1) + "}"
	}
	bound := one("lt", "lte", "gt", "gte") + ": " + one("1", "2", "$subject.size")
	return one("{size: {"+bound+"}}", "{size: {"+bound+"}}", "{$request.size: {"+bound+"}}", "{size: {gte: 2, lte: $subject.size}}", "{size: $subject.size}",
		"{size: [1, 3]}", "{size: null}", "{$subject.size: null}", "{$subject.size: 2}", "{tag: a}", "{tag: $request.tags}", "{$request.tags: [a, b]}")
}

// meets judges a test whose variables have been filled in, as the manual reads.
func meets(t access.Test, row access.Attributes) bool {
	value := row[t.Attribute.Name]
	switch t.Kind {
	case access.TestAll:
		return !slices.ContainsFunc(t.Tests, func(part access.Test) bool { return !meets(part, row) })
	case access.TestAny:
		return slices.ContainsFunc(t.Tests, func(part access.Test) bool { return meets(part, row) })
	case access.TestNot:
		return !meets(t.Tests[0], row)
	case access.TestUnset:
		return len(value) == 0
	case access.TestEquals:
		return len(value) > 0 && slices.Contains(t.Values, value[0])
	case access.TestRange:
		number, isSet := t.Attribute.Number(strings.Join(value, ""))
		return isSet && t.Min <= number && number <= t.Max
	}
	return t.Kind == access.TestTrue
}

// answersOf has one for each of the same few thousand cases.
func answersOf(policy *access.Policy) (answers []bool) {
	sizes := []access.Value{nil, {"0"}, {"1"}, {"2"}, {"3"}}
	subjects := []access.Attributes{nil}
	for _, size := range sizes {
		subjects = append(subjects, access.Attributes{"size": size})
	}
	held := policy.Decide(access.Holder{Subject: "user:1"}, time.Time{})
	for _, subject := range subjects {
		for _, asked := range sizes {
			for _, request := range []access.Attributes{{}, {"tags": {}}, {"tags": {"a"}}, {"tags": {"b", "c"}}} {
				request["size"] = asked
				where := held.With(access.Variables{Subject: subject, Request: request}).Branch("doc.read", "c").If.Where
				for _, size := range sizes {
					for _, tag := range []access.Value{nil, {"a"}, {"c"}} {
						answers = append(answers, meets(where, access.Attributes{"size": size, "tag": tag}))
					}
				}
			}
		}
	}
	return answers
}

func TestWhatIsProvedHoldsInEveryCase(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	var tests []access.Test
	var answers [][]bool
	for range 200 {
		policy := policyWhere(t, drawWhere(dice, 3))
		tests, answers = append(tests, policy.Conditions()[0].Where), append(answers, answersOf(policy))
	}
	proved := 0
	for i, a := range tests {
		for j, b := range tests {
			if i == j || !a.Implies(b) {
				continue
			}
			proved++
			for k := range answers[i] {
				if answers[i][k] && !answers[j][k] {
					t.Fatalf("%s does not imply %s", a, b)
				}
			}
		}
	}
	if t.Log(proved, "pairs were proved"); proved < 1000 {
		t.Error("that is too few to tell")
	}
}

func TestATestInWords(t *testing.T) {
	for where, want := range map[string]string{
		"{size: {lte: 500}}":                              "size is at most 500",
		"{size: {gte: 11, lte: 99}}":                      "size is at least 11 and at most 99",
		"{size: {gt: 10, lt: 500}}":                       "size is above 10 and below 500",
		"{size: {gte: 1, lte: $subject.size}}":            "size is at least 1 and at most $subject.size",
		"{due: {lt: 2030-01-01T00:00:00Z}}":               "due is before 2030-01-01T00:00:00Z",
		"{due: {gte: $now - 720h, lt: $now + 90s}}":       "due is no earlier than $now - 30d and before $now + 90s",
		`{tag: ["a\nb", c], open: true}`:                  `tag is one of "a\nb", "c" and open is true`,
		"{$request.tags: a, tag: $subject.tag}":           `$request.tags has "a" and tag matches $subject.tag`,
		"{not: {any: [{owner: $subject}, {size: null}]}}": "not (owner names $subject or size is unset)",
		"{open: true, any: [{owner: {can: user.read}}, {$subject.tag: null}]}": "open is true and " +
			"(owner names an object on which the subject has user.read or $subject.tag is unset)",
	} {
		if got := testOf(t, where).String(); got != want {
			t.Errorf("%s\n got %s\nwant %s", where, got, want)
		}
	}
}
