package app

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

const (
	// Bytes is the kind of a column whose Go type stores itself as raw bytes. No ref can be made of those.
	Bytes Kind = "bytes"
	// StringInUUID is that of a string field whose column is declared as a uuid on PostgreSQL. Settled replaces it.
	StringInUUID Kind = "string-in-uuid"
)

// Columns yields each column that Canis compares with ids or values, with the name of its table.
func Columns(s *Schema) iter.Seq2[string, *Column] {
	type located struct {
		table  string
		column *Column
	}
	var all []located
	for i := range s.Tables {
		t := &s.Tables[i]
		if t.Type != "" {
			all = append(all, located{t.Name, &t.ID})
		}
		for j := range t.Parents {
			all = append(all, located{t.Name, &t.Parents[j].Column})
		}
		for j := range t.Ends {
			all = append(all, located{t.Name, &t.Ends[j].Column})
		}
		for j, b := range t.bindings {
			all = append(all, located{cmp.Or(b.Link, t.Name), &t.bindings[j].Column})
		}
	}
	for i := range s.grants {
		g := &s.grants[i]
		all = append(all, located{g.Name, &g.Subject.Column}, located{g.TableAt(g.TargetAt), &g.Target.Column})
		for j := range g.Joins {
			all = append(all, located{g.Joins[j].Table, &g.Joins[j].To})
		}
	}
	return func(yield func(string, *Column) bool) {
		for _, one := range all {
			if !yield(one.table, one.column) {
				return
			}
		}
	}
}

// Settled returns a copy that shares none of its Columns, and has a kind in place of StringInUUID.
func Settled(s *Schema, kind Kind) *Schema {
	clone := *s
	clone.Tables, clone.grants = slices.Clone(s.Tables), slices.Clone(s.grants)
	for i := range clone.Tables {
		t := &clone.Tables[i]
		t.Parents, t.Ends, t.bindings = slices.Clone(t.Parents), slices.Clone(t.Ends), slices.Clone(t.bindings)
	}
	for i := range clone.grants {
		clone.grants[i].Joins = slices.Clone(clone.grants[i].Joins)
	}
	for _, column := range Columns(&clone) {
		if column.Kind == StringInUUID {
			column.Kind = kind
		}
	}
	return &clone
}

func (s *Schema) checkNoBytes() error {
	for table, column := range Columns(s) {
		if column.Kind == Bytes {
			return fmt.Errorf("the table %s: its column %s holds raw bytes, which Canis cannot compare with an id: "+
				"give the field a type whose Value method returns a string", table, column.Name)
		}
	}
	return nil
}
