package source

import "slices"

// Kind is the shape of a Node.
type Kind uint8

// The shapes. Numbers and booleans are kept as they were written.
const (
	Null Kind = iota
	Text
	List
	Map
)

func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a mapping"}[k]
}

// Node is a value of a YAML or JSON file. A nil Node is a value that was left out.
type Node struct {
	Position
	Kind Kind
	// Blank marks a null that was not spelled out, as after a YAML key with no value.
	Blank bool
	// Quoted marks a JSON string, as opposed to a number or a boolean.
	Quoted  bool
	Text    string
	Items   []*Node
	Entries []Entry
}

type Entry struct {
	Position
	Key   string
	Value *Node
}

// Get returns the value of a key, or nil.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	for _, entry := range n.Entries {
		if entry.Key == key {
			return entry.Value
		}
	}
	return nil
}

// Empty reports whether the value was left out or is null.
func (n *Node) Empty() bool { return n == nil || n.Kind == Null }

func (f *Faults) is(n *Node, what string, kind Kind) bool {
	if !n.Empty() && n.Kind != kind {
		f.Addf(n.Position, "%s must be %s, not %s", what, kind, n.Kind)
	}
	return n != nil && n.Kind == kind
}

// Text reads a single value; an empty node gives "".
func (f *Faults) Text(n *Node, what string) string {
	if !f.is(n, what, Text) {
		return ""
	}
	return n.Text
}

// Version reads that of a file, which is 1 if it is left out. After a fault it is the newest.
func (f *Faults) Version(n *Node, what string) int {
	switch version, _ := WholeNumber(f.Text(n, "version")); {
	case n == nil, version == 1:
		return 1
	case version != 2:
		f.Addf(n.Position, "this release reads versions 1 and 2 of %s, not %q", what, n.Text)
	}
	return 2
}

// List reads a list; an empty node gives no items.
func (f *Faults) List(n *Node, what string) []*Node {
	if !f.is(n, what, List) {
		return nil
	}
	return n.Items
}

// Texts reads a list of single values, or one value as a list of one.
func (f *Faults) Texts(n *Node, what string) []*Node {
	if n != nil && n.Kind == Text {
		return []*Node{n}
	}
	var texts []*Node
	for _, item := range f.List(n, what) {
		if item.Kind == Text {
			texts = append(texts, item)
		} else {
			f.Addf(item.Position, "each item of %s must be %s, not %s", what, Text, item.Kind)
		}
	}
	return texts
}

// Strings is Texts without the positions. It is never nil.
func (f *Faults) Strings(n *Node, what string) []string {
	texts := []string{}
	for _, item := range f.Texts(n, what) {
		texts = append(texts, item.Text)
	}
	return texts
}

// Entries reads a mapping whose keys the writer chooses.
func (f *Faults) Entries(n *Node, what string) []Entry {
	if !f.is(n, what, Map) {
		return nil
	}
	first := make(map[string]int, len(n.Entries))
	return slices.DeleteFunc(slices.Clone(n.Entries), func(entry Entry) bool {
		line, repeated := first[entry.Key]
		if repeated {
			f.Addf(entry.Position, "%s has the key %s twice (first on line %d)", what, Quote(entry.Key), line)
		} else {
			first[entry.Key] = entry.Line
		}
		return repeated
	})
}

// Keys checks that n is empty or a mapping with no keys but these, and reports whether it is worth reading on.
func (f *Faults) Keys(n *Node, what string, known ...string) bool {
	for _, entry := range f.Entries(n, what) {
		if !slices.Contains(known, entry.Key) {
			f.Addf(entry.Position, "%s: %s", what, Unknown("key", entry.Key, known))
		}
	}
	return n.Empty() || n.Kind == Map
}

// FixKeys is Keys, but returns n with each misspelled key corrected, so that it is not also reported as missing.
// It returns nil if n is no mapping.
func (f *Faults) FixKeys(n *Node, what string, known ...string) *Node {
	before := len(*f)
	if !f.Keys(n, what, known...) {
		return nil
	}
	if len(*f) == before {
		return n
	}
	fixed := *n
	fixed.Entries = slices.Clone(n.Entries)
	for i, entry := range n.Entries {
		if slices.Contains(known, entry.Key) {
			continue
		}
		if meant, ok := Meant(entry.Key, known); ok && n.Get(meant) == nil {
			fixed.Entries[i].Key = meant
		}
	}
	return &fixed
}
