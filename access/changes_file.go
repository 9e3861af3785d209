package access

import "github.com/canis-graphql/canis/internal/source"

const maxWays = 64 // Of one attribute.

func (r *policyReader) readChanges(entry source.Entry) {
	typ, n := r.declared(entry.Key), entry.Value.Get("changes")
	if typ == nil || n == nil || !r.requireVersion2(n.Position, "the key changes") {
		return
	}
	typ.Changes = map[string][]Way{}
	for _, listed := range r.Entries(n, "changes") {
		attribute, err := typ.Attribute(listed.Key)
		if r.Check(listed.Position, err) && attribute.Kind != "" {
			ways := testReader{policyReader: r, what: "a way to change " + attribute.Name, typ: *typ}
			typ.Changes[attribute.Name] = ways.readWays(listed, tested{attribute, typ.Name})
		}
	}
}

func (r *testReader) readWays(entry source.Entry, attribute tested) (ways []Way) {
	switch n := entry.Value; {
	case n.Kind == source.Text && n.Text == "any":
		return []Way{{}}
	case n.Kind != source.List:
		r.Addf(entry.Position, "the changes of %s must be any, or a list of ways such as [{from: draft, to: sent, needs: PERMISSION}]", attribute.Name)
	case len(n.Items) > maxWays:
		r.Addf(n.Items[maxWays].Position, "an attribute has at most %d ways to change", maxWays)
	}
	for _, item := range entry.Value.Items {
		if item.Kind != source.Map || len(item.Entries) == 0 {
			r.Addf(item.Position, "%s must be a mapping with from, to, creating or needs; to allow every way, write %s: any", r.what, attribute.Name)
			continue
		}
		way := r.readWay(r.FixKeys(item, r.what, "from", "to", "creating", "needs"), attribute)
		if way.To == nil && way.Needs != "" && !way.Creating {
			r.unbounded = append(r.unbounded, unboundedWay{item.Position, attribute, way.Needs})
		}
		ways = append(ways, way)
	}
	return ways
}

func (r *testReader) readWay(n *source.Node, attribute tested) Way {
	way := Way{From: r.readSide(n.Get("from"), attribute), To: r.readSide(n.Get("to"), attribute), Creating: r.flag(n, "creating", false)}
	switch creating := n.Get("creating"); {
	case creating != nil && !way.Creating:
		r.Addf(creating.Position, "creating can only be true: a way with from is for the rows that exist, and one with neither is for all")
	case way.Creating && way.From != nil:
		r.Addf(n.Position, "%s cannot have both creating and from, since a new row has no old value", r.what)
	}
	if needs := n.Get("needs"); needs != nil {
		way.Needs = r.limit(needs, "needs")
		if way.Needs != "" {
			r.Check(needs.Position, r.CheckPermissions(way.Needs))
		}
	}
	return way
}

// readSide reads from or to. It returns nil for one that is left out.
func (r *testReader) readSide(n *source.Node, attribute tested) *Test {
	if n == nil {
		return nil
	}
	negated := n.Get("not")
	if negated == nil {
		test := r.readTest(n, attribute)
		r.reads = r.reads.union(test.reads())
		return &test
	}
	r.Keys(n, "a test with not", "not")
	if negated.Get("not") != nil {
		r.Addf(negated.Position, "not may not stand below not here: write the test itself")
		return &Test{}
	}
	test := r.readSide(negated, attribute)
	if test.Kind == TestCan {
		r.Addf(negated.Position, "can may not stand below not: a grant would then take access away")
	}
	either := Test{Kind: TestAny, Tests: []Test{{Kind: TestUnset, Attribute: attribute.Attribute}, *test}}
	return &Test{Kind: TestNot, Tests: []Test{either}}
}
