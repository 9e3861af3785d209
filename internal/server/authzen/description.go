package authzen

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/source"
)

// description is nil unless the resource's properties name its parent or one of its type's attributes.
func (p *parser) description(ctx context.Context, policy *access.Policy, typeName string) *engine.Description {
	properties := p.part("resource").Get("properties")
	if properties.Empty() || p.err != nil {
		return nil
	}
	typ, err := policy.Type(typeName)
	if err != nil {
		return nil
	}
	var d engine.Description
	for _, entry := range properties.Entries {
		p.fail(ctx.Err())
		if p.err != nil {
			return nil
		}
		if attribute, found := engine.AttributeLike(typ, entry.Key); found {
			d.Attributes = append(d.Attributes, engine.Property{Name: entry.Key, Values: p.values("resource", entry, attribute.Kind)})
		} else if source.LooseName(entry.Key) == "parent" {
			if d.Parent != nil {
				p.fail(invalid("resource.properties has the parent twice"))
			}
			d.Parent = new(p.parent(entry))
		}
	}
	if d.Parent == nil && d.Attributes == nil {
		return nil
	}
	return &d
}

func (p *parser) parent(property source.Entry) string {
	values := p.values("resource", property, access.KindRef)
	if len(values) == 0 {
		return string(access.Site)
	}
	if len(values) > 1 {
		p.fail(invalid("resource.properties.%s must be one id", property.Key))
	}
	return values[0]
}

// values reads null, one value or a list of them, each as text.
func (p *parser) values(part string, property source.Entry, kind access.AttributeKind) (values []string) {
	items := property.Value.Items
	if shape := property.Value.Kind; shape != source.List && shape != source.Null {
		items = []*source.Node{property.Value}
	}
	for _, item := range items {
		text, err := textOf(item, kind)
		if err != nil {
			p.fail(invalid("%s.properties.%s: %v", part, property.Key, err))
			return nil
		}
		values = append(values, text)
	}
	return values
}

// textOf reads one value of an attribute.
func textOf(n *source.Node, kind access.AttributeKind) (string, error) {
	if n.Kind != source.Text {
		return "", errors.New("it must be a string, a number, a boolean, a list of those, or null")
	}
	if _, isBool := source.Bool(n.Text); n.Quoted || isBool || kind == access.KindInt || kind == access.KindBool {
		return n.Text, nil
	}
	if kind == access.KindTime {
		return source.TimeInSeconds(n.Text), nil
	}
	if kind != access.KindString && kind != access.KindStrings {
		return source.NumericID(n.Text)
	}
	if number, whole := source.WholeNumber(n.Text); whole && strconv.FormatInt(number, 10) != n.Text {
		return "", fmt.Errorf("it is compared as text, and the number %s has several spellings: send it as a string", source.Quote(n.Text))
	}
	return n.Text, nil
}
