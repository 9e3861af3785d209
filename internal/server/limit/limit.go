// Package limit bounds what one request, caller or address can make a server do.
package limit

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// Limits is canis.Limits, which describes each.
type Limits struct {
	BodyBytes, QueryTokens, QueryDepth, QueryCost, Aliases, Batch, TreeDepth int
	Subscriptions, SubscriptionsPerCaller                                    int
	FailedSignInsPerMinute, RequestsPerSecond                                int
	Timeout                                                                  time.Duration
}

// Defaults are well above real use.
var Defaults = Limits{
	BodyBytes: 4 << 20, QueryTokens: 15_000, QueryDepth: 30, QueryCost: 5_000_000, Aliases: 500, Batch: 10_000,
	TreeDepth: engine.DefaultMaxDepth, Subscriptions: 10_000, SubscriptionsPerCaller: 100, FailedSignInsPerMinute: 100,
	Timeout: 30 * time.Second,
}

func (l *Limits) counts() map[string]*int {
	return map[string]*int{
		"BodyBytes": &l.BodyBytes, "QueryTokens": &l.QueryTokens, "QueryDepth": &l.QueryDepth, "QueryCost": &l.QueryCost,
		"Aliases": &l.Aliases, "Batch": &l.Batch, "TreeDepth": &l.TreeDepth, "Subscriptions": &l.Subscriptions,
		"SubscriptionsPerCaller": &l.SubscriptionsPerCaller, "FailedSignInsPerMinute": &l.FailedSignInsPerMinute,
		"RequestsPerSecond": &l.RequestsPerSecond,
	}
}

// Filled gives each zero its default.
func (l Limits) Filled() (Limits, error) {
	defaults := Defaults.counts()
	for name, value := range l.counts() {
		*value = cmp.Or(*value, *defaults[name])
		if *value < 0 {
			return l, fmt.Errorf("the limit %s must not be negative", name)
		}
	}
	l.Timeout = cmp.Or(l.Timeout, Defaults.Timeout)
	if l.Timeout < 0 {
		return l, fmt.Errorf("the timeout %s must not be negative", l.Timeout)
	}
	return l, nil
}

func exceeded(what string, limit int) error {
	return access.Errorf(access.LimitExceeded, "this passes the limit of %d on %s", limit, what)
}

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
		total.depth = max(total.depth, part.depth)
		total.fields += part.fields
		total.aliases += part.aliases
		m.judge(total)
		for name, count := range part.repeats {
			total.repeats[name] += count
			if total.repeats[name] > m.limits.Aliases && m.err == nil {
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
		s.depth++
		s.fields++
		s.repeats = map[string]int{selection.Alias: 1}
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
