package sqltree

import "strings"

// Flatten returns a fragment that writes the same as a tree, with less work and less memory. It is for one that is kept.
func Flatten(tree Fragment) Fragment {
	var f flattening
	tree.write(&f)
	return joined{parts: append(f.parts, Trusted(f.pending.String()))}
}

type flattening struct {
	parts   []Fragment
	pending strings.Builder
}

func (f *flattening) text(text string) { f.pending.WriteString(text) }

func (f *flattening) argument(a *argument) {
	f.parts = append(f.parts, Trusted(f.pending.String()), a)
	f.pending.Reset()
}
