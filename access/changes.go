package access

import "slices"

// Way is one way in which a viewer may change an attribute.
type Way struct {
	// From and To test one value each, and are nil where any will do. A way with From is only for a row that exists.
	From, To *Test
	// Creating says that it is only for a new row.
	Creating bool
	// Needs is a permission, or "".
	Needs string
}

// Version is that of the policy's file. Changes are judged from version 2 on.
func (p *Policy) Version() int { return p.version }

// Ways is an entry of [Type.Changes], with all that depends on the subject and on variables filled in. It is for Canis's own use.
func (p *Permissions) Ways(typ Type, attribute string) []Way {
	if p == nil {
		return nil
	}
	bound := func(test *Test) *Test {
		if test == nil {
			return nil
		}
		return new(p.bind(*test, false))
	}
	ways := slices.Clone(typ.Changes[attribute])
	for i, way := range ways {
		ways[i].From, ways[i].To = bound(way.From), bound(way.To)
	}
	return ways
}
