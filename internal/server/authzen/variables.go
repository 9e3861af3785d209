package authzen

import (
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// requestIn reads the request values among some properties. Each that is named is there, and has no value unless it is of its
// kind: it is then unknown, and still hides one of the same name elsewhere.
func requestIn(policy *access.Policy, properties *source.Node) suppliedValues {
	found := suppliedValues{}
	for _, declared := range policy.Request() {
		n := properties.Get(declared.Name)
		if n == nil {
			continue
		}
		found[declared.Name] = nil
		isOtherLiteral := func(n *source.Node) bool {
			return n.Kind == source.Text && !n.Quoted && !model.TakesLiteral(declared, n.Text)
		}
		if isOtherLiteral(n) || slices.ContainsFunc(n.Items, isOtherLiteral) {
			continue
		}
		var p parser
		texts := p.values("", source.Entry{Value: n}, declared.Kind)
		if value, err := engine.ReadValue(policy, declared, texts); err == nil && p.err == nil && n.Kind != source.Null {
			found[declared.Name] = &value
		}
	}
	return found
}

// suppliedValues has nil for one that is unknown.
type suppliedValues map[string]*access.Value

// requestOf takes those of the context, and those of the action, which come first. It returns nil for none.
func requestOf(ofContext, ofAction suppliedValues) (values access.Attributes) {
	all := suppliedValues{}
	maps.Copy(all, ofContext)
	maps.Copy(all, ofAction)
	for name, value := range all {
		if value == nil {
			continue
		}
		if values == nil {
			values = access.Attributes{}
		}
		values[name] = *value
	}
	return values
}

// request reads the request values of a search.
func (p *parser) request(policy *access.Policy) access.Attributes {
	if len(policy.Request()) == 0 {
		return nil
	}
	return requestOf(requestIn(policy, p.part("context")), requestIn(policy, p.part("action").Get("properties")))
}

// subjectAttributes is nil unless the subject's properties name an attribute that conditions read of a subject.
func (p *parser) subjectAttributes(policy *access.Policy) (attributes access.Attributes) {
	properties := p.part("subject").Get("properties")
	if properties.Empty() || p.err != nil {
		return nil
	}
	user := model.SubjectType(policy)
	for _, entry := range properties.Entries {
		declared, found := engine.AttributeLike(user, entry.Key)
		if !found {
			continue
		}
		if _, repeated := attributes[declared.Name]; repeated {
			p.fail(invalid("subject.properties has %s twice", declared.Name))
		}
		value, err := engine.ReadValue(policy, declared, p.values("subject", entry, declared.Kind))
		if err != nil {
			p.fail(invalid("subject.properties: %v", err))
		}
		if attributes == nil {
			attributes = access.Attributes{}
		}
		attributes[declared.Name] = value
	}
	return attributes
}
