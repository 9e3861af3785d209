package limit

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
)

// CheckDocument runs before validation, some of whose rules take time that grows with the square of a query's size,
// or worse. A query that does not parse passes, to be refused there.
func (l Limits) CheckDocument(query string) error {
	doc, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: query}, l.QueryTokens)
	if err != nil && strings.Contains(err.Error(), "exceeded token limit") {
		return exceeded("tokens in a query", l.QueryTokens)
	} else if err != nil {
		return nil //nolint:nilerr // See above.
	}
	m := measurer{limits: l, fragments: map[string]*ast.FragmentDefinition{}, measured: map[string]shape{}}
	for _, fragment := range doc.Fragments {
		if m.fragments[fragment.Name] == nil {
			m.fragments[fragment.Name] = fragment
		}
	}
	// Validation also walks the fragments that nothing uses.
	for _, fragment := range doc.Fragments {
		m.judge(m.measure(fragment.SelectionSet))
	}
	for _, operation := range doc.Operations {
		m.judge(m.measure(operation.SelectionSet))
	}
	return m.err
}

// shape is the size of a selection with its fragments expanded.
type shape struct {
	depth, fields, aliases int
	// repeats counts each response name at the top, and the fragments there under "...". Validation compares every
	// pair that shares one.
	repeats map[string]int
}

type measurer struct {
	limits    Limits
	fragments map[string]*ast.FragmentDefinition
	measured  map[string]shape
	err       error
}

func (m *measurer) judge(s shape) {
	l := m.limits
	switch {
	case m.err != nil:
	case s.depth > l.QueryDepth:
		m.err = exceeded("the depth of a query", l.QueryDepth)
	case s.fields > l.QueryCost:
		m.err = exceeded("the cost of a query, with its fragments expanded", l.QueryCost)
	case s.aliases > l.Aliases:
		m.err = exceeded("aliases", l.Aliases)
	}
}

func (m *measurer) measure(selections ast.SelectionSet) shape {
	total := shape{repeats: map[string]int{}}
	for _, selection := range selections {
		if m.err != nil {
			break
		}
		part := m.part(selection)
		total.depth, total.fields, total.aliases = max(total.depth, part.depth), total.fields+part.fields, total.aliases+part.aliases
		m.judge(total)
		for name, count := range part.repeats {
			if total.repeats[name] += count; total.repeats[name] > m.limits.Aliases && m.err == nil {
				m.err = exceeded("aliases, which is also that on repeats of a field or of fragments in one selection", m.limits.Aliases)
			}
		}
	}
	return total
}

func (m *measurer) part(selection ast.Selection) (s shape) {
	switch selection := selection.(type) {
	case *ast.Field:
		s = m.measure(selection.SelectionSet)
		s.depth, s.fields, s.repeats = s.depth+1, s.fields+1, map[string]int{selection.Alias: 1}
		if selection.Alias != selection.Name {
			s.aliases++
		}
	case *ast.InlineFragment:
		s = m.measure(selection.SelectionSet)
	case *ast.FragmentSpread:
		fragment := m.fragments[selection.Name]
		if _, seen := m.measured[selection.Name]; !seen && fragment != nil {
			// A cycle meets the empty shape, and is refused in validation.
			m.measured[selection.Name] = shape{}
			expanded := m.measure(fragment.SelectionSet)
			expanded.repeats["..."]++
			m.measured[selection.Name] = expanded
		}
		s = m.measured[selection.Name]
	}
	return s
}
