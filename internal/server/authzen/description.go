package authzen

import (
	"context"
	"regexp"
	"strconv"
	"strings"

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
			d.Attributes = append(d.Attributes, engine.Property{Name: entry.Key, Values: p.values(entry, attribute.Kind)})
		} else if strings.EqualFold(strings.ReplaceAll(entry.Key, "_", ""), "parent") {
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
	values := p.values(property, access.KindRef)
	if len(values) == 0 {
		return string(access.Site)
	}
	if len(values) > 1 {
		p.fail(invalid("resource.properties.%s must be one id", property.Key))
	}
	return values[0]
}

// values reads null, one value or a list of them, each as text.
func (p *parser) values(property source.Entry, kind access.AttributeKind) (values []string) {
	items := property.Value.Items
	if shape := property.Value.Kind; shape != source.List && shape != source.Null {
		items = []*source.Node{property.Value}
	}
	for _, item := range items {
		text, problem := textOf(item, kind)
		if problem != "" {
			p.fail(invalid("resource.properties.%s %s", property.Key, problem))
			return nil
		}
		values = append(values, text)
	}
	return values
}

// oneSpelling matches the JSON values that every program writes alike, as far as they are no strings.
var oneSpelling = regexp.MustCompile(`^(true|false|0|-?[1-9]\d*)$`)

// largestExact is the largest whole number that a float tells apart from its neighbours.
const largestExact = 1<<53 - 1

// textOf reads one value of an attribute. A program that keeps numbers as floats writes the id 42 as 42.0 or 4.2E1. Taken for
// another id, that would pass a test with not.
func textOf(n *source.Node, kind access.AttributeKind) (text, problem string) {
	if n.Kind != source.Text {
		return "", "must be a string, a number, a boolean, a list of those, or null"
	}
	if n.Quoted || kind == access.KindInt || kind == access.KindBool || oneSpelling.MatchString(n.Text) {
		return n.Text, ""
	}
	number, whole := source.WholeNumber(n.Text)
	switch {
	case kind == access.KindString && whole:
		return "", "is compared as text, and the number " + source.Quote(n.Text) + " has several spellings: send it as a string"
	case kind == access.KindString:
		return n.Text, ""
	case !whole || number > largestExact || number < -largestExact:
		return "", "is an id, and the number " + source.Quote(n.Text) + " is not whole, or may have lost digits: send it as a string"
	}
	return strconv.FormatInt(number, 10), ""
}
