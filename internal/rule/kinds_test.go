package rule

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// role is where a kind of node stands in the tree that For makes.
type role int

const (
	aWay role = iota
	aTest
	// notFromFor is a node that callers add afterwards. The functions over the tree are not for it.
	notFromFor
)

type sample struct {
	node Rule
	role role
}

var kindsPolicy = func() *access.Policy {
	policy, err := access.ParsePolicy("canis.yaml", []byte(`
objects:
  doc: {parent: organization, operations: [read, update], attributes: {draft: bool, locked: bool}}
conditions:
  draft: {type: doc, label: in draft, where: {draft: true}}
  unlocked: {type: doc, label: not locked, where: {locked: false}}
roles:
  editor: {scope: organization, permissions: [doc.read, doc.update if draft, user.read]}
restrictions:
  - {permissions: [doc.update], only_if: unlocked}`))
	if err != nil {
		panic(err)
	}
	return policy
}()

func editorOf(organization access.Ref) *access.Permissions {
	editor, _ := kindsPolicy.Role("editor")
	return kindsPolicy.Decide(access.Holder{Subject: "user:ana", Grants: []access.Grant{{Role: &editor, Target: access.PathOf(organization)}}}, Forever)
}

// samples has a node of each kind.
func samples() []sample {
	ana := editorOf("organization:a")
	env := Environment{App: &app.Schema{Tables: []app.Table{{Name: "users", Type: access.User, Colleagues: true}}}}
	ifDraft := env.ForForm(ana, "doc.update if draft").(*form)
	return []sample{
		{Under("organization:a"), aWay},
		{env.For(ana, "doc.read"), aWay},
		{ifDraft, aWay},
		{env.For(ana, "doc.update"), aWay},
		{env.For(ana, "user.read").(either)[1], aWay},
		{ifDraft.tests[0], aTest},
		{ifDraft.tests[1], aTest},
		{notDeleted{types: []string{"doc"}}, notFromFor},
		{env.ForLinks(ana, LinkEnds{}), notFromFor},
		{All(Everything, Everything), notFromFor},
		{Except(Everything, Nothing), notFromFor},
		{refuse(Nothing), notFromFor},
	}
}

// kindsInSource lists the types that have the method Judge.
func kindsInSource(t *testing.T) (kinds []string) {
	files, _ := filepath.Glob("*.go")
	for _, name := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range file.Decls {
			if method, ok := declaration.(*ast.FuncDecl); ok && method.Recv != nil && method.Name.Name == "Judge" {
				receiver := method.Recv.List[0].Type
				if pointer, ok := receiver.(*ast.StarExpr); ok {
					receiver = pointer.X
				}
				kinds = append(kinds, receiver.(*ast.Ident).Name)
			}
		}
	}
	slices.Sort(kinds)
	return kinds
}

func kindOf(node Rule) string { return reflect.Indirect(reflect.ValueOf(node)).Type().Name() }

func TestEachKindOfNodeHasASample(t *testing.T) {
	sampled := map[string]bool{}
	for _, s := range samples() {
		sampled[kindOf(s.node)] = true
	}
	if got, want := slices.Sorted(maps.Keys(sampled)), kindsInSource(t); !slices.Equal(got, want) {
		t.Errorf("samples has %q, and the package %q", got, want)
	}
}

var doc = access.Path{"doc:1", "organization:a", access.Site}

// knownFacts has no attributes, and the paths of some objects.
type knownFacts map[access.Ref]access.Path

func (knownFacts) Attributes(access.Ref) access.Attributes       { return nil }
func (knownFacts) Organizations(access.Ref) ([]access.Ref, bool) { return nil, true }

func (k knownFacts) Locate(object access.Ref) (Location, bool) {
	path, known := k[object]
	return Location{Path: path}, known
}

func hasRefusal(r Rule) bool { return strings.Contains(r.String(), "refusal(") }

func refusesSearch(field, rows Rule) bool {
	return slices.ContainsFunc(Searching(field, rows), func(d Demand) bool { return hasRefusal(d.Rule) })
}

// refuses says, for each function over the tree, whether it refuses a rule.
var refuses = map[string]func(Rule) bool{
	"PlacesOnly":          func(r Rule) bool { return hasRefusal(PlacesOnly(r)) },
	"WithoutIfs":          func(r Rule) bool { return hasRefusal(WithoutIfs(r)) },
	"WithoutRestrictions": func(r Rule) bool { return hasRefusal(WithoutRestrictions(r)) },
	"RestrictionsOnly":    func(r Rule) bool { return hasRefusal(RestrictionsOnly(r)) },
	"Searching a field":   func(r Rule) bool { return refusesSearch(r, Everything) },
	"Searching rows":      func(r Rule) bool { return refusesSearch(Everything, r) },
	"DependsOnSubject":    DependsOnSubject, // No sample does.
	"TermsOf":             func(r Rule) bool { _, err := TermsOf(r); return err != nil },
	"Explain":             func(r Rule) bool { _, err := Explain(r, doc, knownFacts{}); return err != nil },
	"LeadsOf":             func(r Rule) bool { _, err := LeadsOf(r, []access.Path{doc}, knownFacts{}); return err != nil },
}

func asTest(node Rule) Rule {
	return &form{permission: "doc.update", places: under{"organization:a"}, tests: []Rule{node}}
}

func TestEachFunctionKnowsEachNodeThatForMakes(t *testing.T) {
	for _, s := range samples() {
		if s.role == notFromFor {
			continue
		}
		r := s.node
		if s.role == aTest {
			r = asTest(r)
		}
		for name, refused := range refuses {
			if refused(r) {
				t.Errorf("%s does not know the kind %s", name, kindOf(s.node))
			}
		}
		if hasRefusal(WithoutColleagues(r)) {
			t.Errorf("WithoutColleagues does not know the kind %s", kindOf(s.node))
		}
	}
}

// stranger is a kind that passes every row, and that no function has been told of.
type stranger struct{ under }

func TestEachFunctionRefusesAnyOtherNode(t *testing.T) {
	for _, s := range append(samples(), sample{stranger{under(Site)}, notFromFor}) {
		if s.role != notFromFor {
			continue
		}
		for name, refused := range refuses {
			if !refused(Any(Under("doc:2"), s.node)) || !refused(asTest(s.node)) {
				t.Errorf("%s does not refuse the kind %s", name, kindOf(s.node))
			}
		}
		if !hasRefusal(WithoutColleagues(s.node)) {
			t.Errorf("WithoutColleagues does not refuse the kind %s", kindOf(s.node))
		}
	}
}

func TestARefusalPassesNoRowEvenWhereItIsNegated(t *testing.T) {
	refused := PlacesOnly(stranger{under(Site)})
	for _, r := range []Rule{refused, Except(Everything, refused)} {
		q := &Query{Statement: sqltree.NewStatement(sqltree.SQLite), Policy: kindsPolicy}
		if _, err := q.Write(q.Select(r, "doc")); err == nil || r.Judge(doc, knownFacts{}) >= Yes {
			t.Errorf("%v: the verdict is %d, and the statement's error %v", r, r.Judge(doc, knownFacts{}), err)
		}
	}
}

func TestRulesThatDifferHaveDifferentTexts(t *testing.T) {
	texts := map[string]bool{}
	for _, s := range samples() {
		texts[s.node.String()] = true
	}
	// The second sample has the places of the first, and the fourth has no more than the third.
	if len(texts) != len(samples())-2 {
		t.Errorf("%d samples have the texts %q", len(samples()), slices.Collect(maps.Keys(texts)))
	}
	here, there := Environment{}.For(editorOf("organization:a"), "doc.update"), Environment{}.For(editorOf("organization:b"), "doc.update")
	if here.String() == there.String() {
		t.Errorf("both are %v", here)
	}
}

func TestAnObjectThatLooksMissingIsNotPresent(t *testing.T) {
	r := withTest(Under("organization:a"), notDeleted{types: []string{"doc"}})
	for want, facts := range map[Verdict]knownFacts{Yes: {"doc:1": doc}, No: {"doc:1": nil}, Unknown: {}} {
		if got := r.Judge(doc, facts); got != want {
			t.Errorf("with %v: got %d, want %d", facts, got, want)
		}
	}
}
